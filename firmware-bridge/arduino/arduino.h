// The clock and the serial ports of any Arduino core.
#pragma once

#include <Arduino.h>

#include "NAME_cycle.h"

namespace NAME_firmware {

// Extends micros(), which wraps after 71 minutes. Every cycle reads it.
class ArduinoClock : public Clock {
public:
    void start() { _last = micros(); }

    int64_t microseconds() override
    {
        uint32_t now = micros();
        int32_t passed = static_cast<int32_t>(now - _last);
        if (passed > 0) {
            _total += passed;
            _last = now;
        }
        return _total;
    }

private:
    uint32_t _last = 0;
    int64_t _total = 0;
};

// A Stream waits when its buffer is full, so a message is written only if all of it fits.
template <typename SerialPort> class StreamChannel : public ByteChannel {
public:
    explicit StreamChannel(SerialPort &port) : _port(port) {}

    bool open(int32_t baud) override
    {
        _port.begin(baud);
        return true;
    }

    int32_t read(uint8_t *bytes, int32_t count) override
    {
        int32_t taken = 0;
        while (taken < count) {
            int next = _port.read();
            if (next < 0) {
                break;
            }
            bytes[taken] = static_cast<uint8_t>(next);
            taken++;
        }
        return taken;
    }

    bool write(const uint8_t *bytes, int32_t count) override
    {
        if (_port.availableForWrite() < count) {
            return false;
        }
        size_t written = _port.write(bytes, static_cast<size_t>(count));
        return written == static_cast<size_t>(count);
    }

protected:
    SerialPort &_port;
};

}  // namespace NAME_firmware
