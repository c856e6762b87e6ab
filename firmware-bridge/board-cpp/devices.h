// What a board gives the cycle. Only open and close may wait. All are called from the cycle's thread.
#pragma once

#include <stdint.h>

#include "NAME_board.h"
#include "NAME_wiring.h"

namespace NAME_firmware {

class Clock {
public:
    // It never goes back.
    virtual int64_t microseconds() = 0;

    // Called again and again while a driver waits.
    virtual void idle() {}

protected:
    ~Clock() = default;
};

// Turns the torque off, by a reset or by a wire, unless it is fed.
class Watchdog {
public:
    virtual bool open() = 0;
    virtual void close() {}
    virtual void feed() = 0;

protected:
    ~Watchdog() = default;
};

class ByteChannel {
public:
    virtual bool open(int32_t baud) = 0;
    virtual void close() {}

    // Takes at most count of the bytes that have arrived, and returns how many.
    virtual int32_t read(uint8_t *bytes, int32_t count) = 0;

    // Queues all the bytes, or none and returns false.
    virtual bool write(const uint8_t *bytes, int32_t count) = 0;

protected:
    ~ByteChannel() = default;
};

struct CanFrame {
    static constexpr int32_t most_bytes = wiring::can_data_bit_rate == 0 ? 8 : 64;

    uint32_t id;
    bool is_extended;
    bool is_remote;
    bool is_fd;
    uint8_t length;
    uint8_t data[most_bytes];
};

// Frames must leave in the order in which they were queued.
class CanBus {
public:
    // Room for the frames of a cycle and of a release.
    static constexpr int queue_frames = 8 + 8 * wiring::joint_count;

    // At the bit rates in NAME_wiring.h.
    virtual bool open() = 0;
    virtual void close() {}

    // Moves frames between the queues and the controller, where no interrupt does.
    virtual void poll() {}

    virtual bool is_bus_off() = 0;

    // A full queue means that no node has listened for some cycles. It must then be emptied and false returned, so that old
    // torques cannot keep a release out.
    virtual bool send(const CanFrame &frame) = 0;

    virtual bool receive(CanFrame &frame) = 0;

protected:
    ~CanBus() = default;
};

// The chip of a link_encoder table. It needs the one method of its bus.
class LinkEncoder {
public:
    static constexpr int32_t spi_failed = -1;

    virtual bool open(int32_t clock_hz) = 0;
    virtual void close() {}

    // Exchanges 16 bits in SPI mode 1, highest first, and then deselects the chip for 350 ns. Returns the bits that came.
    virtual int32_t exchange_spi(int32_t /* word */) { return spi_failed; }

    // Writes the register's number, and reads after a repeated start. Returns false if the chip does not acknowledge.
    virtual bool read_i2c(int32_t /* address */, int32_t /* first_register */, uint8_t * /* bytes */, int32_t /* count */)
    {
        return false;
    }

protected:
    ~LinkEncoder() = default;
};

// One joint's amplifier, counters and load cells.
class Amplifier {
public:
    // Sets the pins up, with the amplifier disabled, and sets the encoders' counters to zero. The joint is then taken to be at
    // its start position.
    virtual bool open() = 0;
    virtual void close() {}

    // The raw value of a counter or an ADC. The input is one of NAME_COUNT_INPUT_*.
    virtual int32_t read_counts(int32_t input) = 0;

    virtual bool has_fault() = 0;

    // The raw code of the DAC or the PWM.
    virtual void set_command(int32_t command) = 0;

    virtual void set_enabled(bool is_enabled) = 0;

protected:
    ~Amplifier() = default;
};

// Fill in those that the spec names. Joints are counted from 0.
struct Devices {
    ByteChannel *drive = nullptr;
    CanBus *can = nullptr;
    ByteChannel *joint_sensor[wiring::joint_count] = {};
    ByteChannel *external_sensor[wiring::joint_count] = {};
    LinkEncoder *link_encoder[wiring::joint_count] = {};
    Amplifier *amplifier[wiring::joint_count] = {};

    // Amplifiers need one, since they have none of their own.
    Watchdog *watchdog = nullptr;
};

// Not safe between threads by itself.
class FrameQueue {
public:
    bool is_empty() const { return _count == 0; }

    bool is_full() const { return _count == CanBus::queue_frames; }

    const CanFrame &oldest() const { return _frames[_first]; }

    void clear() { _count = 0; }

    void remove_oldest()
    {
        _first = (_first + 1) % CanBus::queue_frames;
        _count--;
    }

    // A full queue loses its oldest frame.
    void add(const CanFrame &frame)
    {
        if (is_full()) {
            remove_oldest();
        }
        _frames[(_first + _count) % CanBus::queue_frames] = frame;
        _count++;
    }

    // As CanBus::send asks.
    bool add_or_clear(const CanFrame &frame)
    {
        if (is_full()) {
            clear();
            return false;
        }
        add(frame);
        return true;
    }

    bool take(CanFrame &frame)
    {
        if (is_empty()) {
            return false;
        }
        frame = oldest();
        remove_oldest();
        return true;
    }

private:
    CanFrame _frames[CanBus::queue_frames] = {};
    int _first = 0;
    int _count = 0;
};

}  // namespace NAME_firmware
