// A Teensy 4's CAN controllers, through the library FlexCAN_T4 that comes with Teensyduino.
//
// Frames leave through one mailbox, because several would send them in the order of their ids. The library's own queue is
// not used: it would keep old torques while the cable is out. Only the frame in the mailbox outlasts that, and the next
// one follows it at once.
//
// By NXP's erratum ERR005829, a frame that is written just as the bus falls idle waits for other traffic. The cure is to
// leave the first usable mailbox empty, and to mark it inactive twice after each write.
#pragma once

#include <FlexCAN_T4.h>
#include <string.h>

#include "NAME_devices.h"

namespace NAME_firmware {

// What the classic and the FD controller share.
template <CAN_DEV_TABLE Controller, FLEXCAN_MAILBOX FirstMailbox> class PolledCan : public CanBus {
public:
    void poll() override
    {
        CanFrame frame = {};
        for (int count = 0; count < queue_frames; count++) {
            if (!read_controller(frame)) {
                break;
            }
            _received.add(frame);
        }
        fill_mailbox();
    }

    // The controller rejoins the bus by itself. The fault stays latched in the loop.
    bool is_bus_off() override { return (FLEXCANb_ESR1(Controller) & bus_off_flag) != 0; }

    bool send(const CanFrame &frame) override
    {
        bool is_queued = _unsent.add_or_clear(frame);
        fill_mailbox();
        return is_queued;
    }

    bool receive(CanFrame &frame) override
    {
        if (_received.is_empty()) {
            poll();
        }
        return _received.take(frame);
    }

protected:
    ~PolledCan() = default;

    virtual bool read_controller(CanFrame &frame) = 0;

    // Returns false at once if the mailbox is busy.
    virtual bool write_mailbox(const CanFrame &frame) = 0;

private:
    static constexpr uint32_t bus_off_flag = FLEXCAN_ESR_FLT_CONF(2);

    void fill_mailbox()
    {
        if (_unsent.is_empty()) {
            return;
        }
        if (write_mailbox(_unsent.oldest())) {
            FLEXCANb_MBn_CS(Controller, FirstMailbox) = FLEXCAN_MB_CS_CODE(FLEXCAN_MB_CODE_TX_INACTIVE);
            FLEXCANb_MBn_CS(Controller, FirstMailbox) = FLEXCAN_MB_CS_CODE(FLEXCAN_MB_CODE_TX_INACTIVE);
            _unsent.remove_oldest();
        }
    }

    FrameQueue _received;
    FrameQueue _unsent;
};

// CAN1 sends on pin 22 and receives on 23, CAN2 on 1 and 0, and CAN3 on 31 and 30.
template <CAN_DEV_TABLE Controller> class ClassicCan : public PolledCan<Controller, MB8> {
public:
    bool open() override
    {
        // The library would leave the controller silent, and not say so.
        if (wiring::can_data_bit_rate != 0 || !divides_clock(wiring::can_bit_rate)) {
            return false;
        }
        _controller.begin();
        _controller.setBaudRate(wiring::can_bit_rate);
        _controller.enableFIFO();
        return true;
    }

private:
    static constexpr int32_t clock_hz = 24000000;

    // The receiving FIFO takes the first eight.
    static constexpr FLEXCAN_MAILBOX mailbox = MB9;

    static bool divides_clock(int32_t bit_rate) { return bit_rate != 0 && clock_hz % bit_rate == 0; }

    bool read_controller(CanFrame &frame) override
    {
        CAN_message_t message;
        if (_controller.readFIFO(message) == 0) {
            return false;
        }
        frame.id = message.id;
        frame.is_extended = message.flags.extended;
        frame.is_remote = message.flags.remote;
        frame.is_fd = false;
        frame.length = message.len;
        memcpy(frame.data, message.buf, sizeof(message.buf));
        return true;
    }

    bool write_mailbox(const CanFrame &frame) override
    {
        if (FLEXCAN_get_code(FLEXCANb_MBn_CS(Controller, mailbox)) != FLEXCAN_MB_CODE_TX_INACTIVE) {
            return false;
        }
        CAN_message_t message;
        message.id = frame.id;
        message.flags.extended = frame.is_extended;
        message.flags.remote = frame.is_remote;
        message.len = frame.length;
        memcpy(message.buf, frame.data, sizeof(message.buf));
        return _controller.write(mailbox, message) == 1;
    }

    FlexCAN_T4<Controller> _controller;
};

// CAN3, the only controller with FD, which sends on pin 31 and receives on 30.
class FdCan : public PolledCan<CAN3, MB0> {
public:
    bool open() override
    {
        if (wiring::can_data_bit_rate == 0) {
            return false;
        }
        CANFD_timings_t timings;
        timings.clock = CLK_60MHz;
        timings.baudrate = wiring::can_bit_rate;
        timings.baudrateFD = wiring::can_data_bit_rate;
        timings.sample = sample_point_percent;
        _controller.begin();
        _controller.setRegions(sizeof(CANFD_message_t::buf));
        if (!_controller.setBaudRate(timings)) {
            return false;
        }

        // Another mailbox receives in place of the first, which the erratum takes.
        return _controller.setMB(MB0, TX) && _controller.setMB(MB8, RX, STD);
    }

private:
    // That of a moteus.
    static constexpr double sample_point_percent = 66.7;

    // There are 14 mailboxes of 64 bytes, and the first 7 receive.
    static constexpr FLEXCAN_MAILBOX mailbox = MB7;

    bool read_controller(CanFrame &frame) override
    {
        CANFD_message_t message;
        if (_controller.read(message) == 0) {
            return false;
        }
        frame.id = message.id;
        frame.is_extended = message.flags.extended;
        frame.is_remote = false;
        frame.is_fd = message.edl;
        frame.length = message.len;
        memcpy(frame.data, message.buf, sizeof(frame.data));
        return true;
    }

    bool write_mailbox(const CanFrame &frame) override
    {
        CANFD_message_t message;
        message.id = frame.id;
        message.flags.extended = frame.is_extended;
        message.edl = frame.is_fd;
        message.brs = frame.is_fd;
        message.len = frame.length;
        memcpy(message.buf, frame.data, sizeof(frame.data));

        // Without this, the library waits 100 ms for a busy mailbox.
        message.seq = true;
        return _controller.write(mailbox, message) == 1;
    }

    FlexCAN_T4FD<CAN3> _controller;
};

}  // namespace NAME_firmware
