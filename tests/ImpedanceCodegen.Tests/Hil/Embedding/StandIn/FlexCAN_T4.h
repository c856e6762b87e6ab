// Stands in for the CAN library, with one mailbox that is busy for a while after each frame. Every frame meets
// the erratum ERR005829, and leaves only once the first usable mailbox has been marked inactive twice.
#pragma once

#include <string.h>

#include <functional>

#include "Arduino.h"

enum CAN_DEV_TABLE { CAN1, CAN2, CAN3 };
enum FLEXCAN_MAILBOX { MB0 = 0, MB7 = 7, MB8 = 8, MB9 = 9 };
enum FLEXCAN_RXTX { TX, RX };
enum FLEXCAN_IDE { STD };
enum { CLK_60MHz = 60, FLEXCAN_MB_CODE_TX_INACTIVE = 8, FLEXCAN_MB_CODE_TX_ONCE = 12 };

template <int Bytes> struct StandInMessage {
    uint32_t id = 0;
    struct {
        bool extended = false, remote = false;
    } flags;
    bool edl = Bytes > 8, brs = Bytes > 8, seq = false;
    uint8_t len = 8;
    uint8_t buf[Bytes] = {};
};

using CAN_message_t = StandInMessage<8>;
using CANFD_message_t = StandInMessage<64>;

struct CANFD_timings_t {
    int clock;
    double baudrate, baudrateFD, sample;
};

class StandInMailbox {
public:
    int first_usable = MB0;

    int code()
    {
        if (_marks_due == 0 && _busy_looks > 0 && world(Call::is_can_blocked) == 0) {
            _busy_looks--;
        }
        return _busy_looks == 0 ? FLEXCAN_MB_CODE_TX_INACTIVE : FLEXCAN_MB_CODE_TX_ONCE;
    }

    template <int Bytes> int write(int number, const StandInMessage<Bytes> &message)
    {
        // The real library would queue the frame, or wait.
        if (_busy_looks != 0) {
            has_waited = true;
            return 0;
        }
        int format = message.flags.extended * extended_format + message.flags.remote * remote_format + message.edl * fd_format;
        _send = [message, format] { world(Call::send_can, message.id, format, message.buf, message.len); };
        _number = number;
        _marks_due = 2;
        _busy_looks = 2;
        return 1;
    }

    void mark(int number, int code)
    {
        if (_marks_due == 0 || number != first_usable || number == _number || code != FLEXCAN_MB_CODE_TX_INACTIVE) {
            return;
        }
        _marks_due--;
        if (_marks_due == 0) {
            _send();
        }
    }

private:
    std::function<void()> _send;
    int _number = 0;
    int _marks_due = 0;
    int _busy_looks = 0;
};

inline StandInMailbox stand_in_mailbox;

struct StandInStatus {
    int number;

    operator int() const { return stand_in_mailbox.code(); }
    void operator=(int code) const { stand_in_mailbox.mark(number, code); }
};

#define FLEXCAN_ESR_FLT_CONF(state) ((state) << 4)
#define FLEXCANb_ESR1(controller) (world(Call::is_bus_off) != 0 ? FLEXCAN_ESR_FLT_CONF(3) : 0)
#define FLEXCANb_MBn_CS(controller, mailbox) (StandInStatus{mailbox})
#define FLEXCAN_MB_CS_CODE(code) (code)
#define FLEXCAN_get_code(status) (status)

template <int Bytes> int read_frame(StandInMessage<Bytes> &message)
{
    ReceivedFrame frame = {};
    if (world(Call::receive_can, 0, 0, &frame) == 0) {
        return 0;
    }
    message.id = frame.id;
    message.flags.extended = (frame.format & extended_format) != 0;
    message.flags.remote = (frame.format & remote_format) != 0;
    message.edl = (frame.format & fd_format) != 0;
    message.len = static_cast<uint8_t>(frame.length);
    memcpy(message.buf, frame.data, Bytes);
    return 1;
}

template <CAN_DEV_TABLE> struct FlexCAN_T4 {
    void begin() {}
    void setBaudRate(int32_t rate) { world(Call::open_can, rate); }
    void enableFIFO() { stand_in_mailbox.first_usable = MB8; }
    int readFIFO(CAN_message_t &message) { return read_frame(message); }
    int write(FLEXCAN_MAILBOX number, const CAN_message_t &message) { return stand_in_mailbox.write(number, message); }
};

template <CAN_DEV_TABLE> struct FlexCAN_T4FD {
    void begin() {}
    void setRegions(int) {}
    bool setMB(FLEXCAN_MAILBOX, FLEXCAN_RXTX, FLEXCAN_IDE = STD) { return true; }
    int read(CANFD_message_t &message) { return read_frame(message); }

    bool setBaudRate(const CANFD_timings_t &timings)
    {
        world(Call::open_can, static_cast<int32_t>(timings.baudrate), static_cast<int32_t>(timings.baudrateFD));
        return true;
    }

    int write(FLEXCAN_MAILBOX number, const CANFD_message_t &message)
    {
        if (stand_in_mailbox.code() != FLEXCAN_MB_CODE_TX_INACTIVE && message.seq) {
            return 0;
        }
        return stand_in_mailbox.write(number, message);
    }
};
