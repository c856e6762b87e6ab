// The cycle on a Teensy 4.0 or 4.1: its timer, its watchdog, its UARTs, and the board link on its USB port.
#pragma once

#include "NAME_arduino.h"

#if !defined(__IMXRT1062__)
#error "This header is for a Teensy 4.0 or 4.1. On another board, use NAME_arduino.h with a timer and a watchdog of your own."
#endif

namespace NAME_firmware {

// One of Serial1 to Serial8, whose own buffers are too small for a driver's messages.
class Teensy4Uart : public StreamChannel<decltype(Serial1)> {
public:
    using StreamChannel::StreamChannel;

    bool open(int32_t baud) override
    {
        _port.begin(baud);
        _port.addMemoryForRead(_received, sizeof(_received));
        _port.addMemoryForWrite(_unsent, sizeof(_unsent));
        return true;
    }

private:
    uint8_t _received[1024] = {};
    uint8_t _unsent[256] = {};
};

// The RTWDOG, which has a clock of its own and resets the chip.
class Teensy4Watchdog : public Watchdog {
public:
    bool open() override
    {
        CCM_CCGR5 |= CCM_CCGR5_WDOG3(CCM_CCGR_ON);

        // Once unlocked, it takes its settings only for a moment.
        noInterrupts();
        unlock();
        wait_for(WDOG_CS_ULK);
        WDOG3_WIN = 0;
        WDOG3_TOVAL = timeout_counts;
        WDOG3_CS = WDOG_CS_EN | WDOG_CS_CLK(low_power_clock) | WDOG_CS_CMD32EN | WDOG_CS_UPDATE;
        interrupts();
        wait_for(WDOG_CS_RCS);
        return (WDOG3_CS & WDOG_CS_EN) != 0 && WDOG3_TOVAL == timeout_counts;
    }

    void feed() override { WDOG3_CNT = refresh_key; }

private:
    static constexpr uint32_t unlock_key = 0xD928C520;
    static constexpr uint32_t refresh_key = 0xB480A602;
    static constexpr uint32_t low_power_clock = 1;
    static constexpr double counts_per_microsecond = 0.032768;

    // An amplifier has no watchdog of its own, and holds its current until this one acts.
    static constexpr double spare_microseconds = wiring::has_amplifiers ? 5000 : 50000;
    static constexpr double timeout_microseconds = spare_microseconds + 2 * wiring::period_microseconds;
    static constexpr uint32_t timeout_counts = static_cast<uint32_t>(timeout_microseconds * counts_per_microsecond);
    static constexpr int most_polls = 100000;

    static_assert(timeout_counts <= UINT16_MAX, "The spec's rate_hz is too low for the watchdog.");

    // Until it is told to take a whole word, it takes the key's halves, the lower one first.
    static void unlock()
    {
        if ((WDOG3_CS & WDOG_CS_CMD32EN) != 0) {
            WDOG3_CNT = unlock_key;
        } else {
            WDOG3_CNT = unlock_key & UINT16_MAX;
            WDOG3_CNT = unlock_key >> 16;
        }
    }

    // If the flag never comes, open finds that the settings were not taken.
    static void wait_for(uint32_t flag)
    {
        for (int polls = 0; polls < most_polls; polls++) {
            if ((WDOG3_CS & flag) != 0) {
                return;
            }
        }
    }
};

// The timer's interrupt only counts. The cycle runs in loop(), where it may use USB.
class Teensy4 {
public:
    // Releases the drives, and starts the watchdog and the timer. Call it last in setup().
    void begin(Devices devices)
    {
        devices.watchdog = &_watchdog;
        _clock.start();
        Opening opening = _cycle.open(_clock, _usb, devices);
        if (opening == Opening::device_missing) {
            _problem = "@NAME@ has not started: the spec names a device that setup() does not give.";
        } else if (opening == Opening::device_failed) {
            _problem = "@NAME@ has not started: a device or the watchdog did not take its settings.";
        } else {
            // Should the timer not start, no cycle feeds the watchdog.
            _timer.begin(count_tick, wiring::period_microseconds);
            _problem = nullptr;
        }
    }

    // Runs a cycle if one is due, and then answers at most one message. Call it from loop(), as often as possible.
    void run()
    {
        if (_problem != nullptr) {
            Serial.println(_problem);
            delay(milliseconds_between_complaints);
            return;
        }
        _cycle.poll();
        uint32_t ticks = _ticks;
        if (ticks == _ticks_served) {
            return;
        }
        _cycle.run(static_cast<int32_t>(ticks - _ticks_served));
        _ticks_served = ticks;
        _cycle.serve_host();
    }

    // For a switch of your own: an enabled loop latches HostLost, and goes to its safe state.
    void abandon()
    {
        if (_problem == nullptr) {
            _cycle.abandon();
        }
    }

    // For a lamp of your own: one of NAME_LOOP_STATE_*.
    int32_t state() { return _problem == nullptr ? _cycle.state() : static_cast<int32_t>(NAME_LOOP_STATE_DISABLED); }

private:
    static constexpr uint32_t milliseconds_between_complaints = 1000;

    static void count_tick() { _ticks = _ticks + 1; }

    static inline volatile uint32_t _ticks = 0;

    uint32_t _ticks_served = 0;
    const char *_problem = "@NAME@ has not started: setup() does not call begin.";
    ArduinoClock _clock;
    StreamChannel<decltype(Serial)> _usb{Serial};
    Teensy4Watchdog _watchdog;
    IntervalTimer _timer;
    Cycle _cycle;
};

}  // namespace NAME_firmware
