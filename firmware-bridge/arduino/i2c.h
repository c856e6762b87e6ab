// A link encoder on an Arduino's I2C bus.
#pragma once

#include <Wire.h>

#include "NAME_devices.h"

namespace NAME_firmware {

class I2cEncoder : public LinkEncoder {
public:
    explicit I2cEncoder(TwoWire &bus) : _bus(bus) {}

    bool open(int32_t clock_hz) override
    {
        _bus.begin();
        _bus.setClock(clock_hz);
        return true;
    }

    bool read_i2c(int32_t address, int32_t first_register, uint8_t *bytes, int32_t count) override
    {
        const bool sends_stop = false;
        _bus.beginTransmission(static_cast<uint8_t>(address));
        _bus.write(static_cast<uint8_t>(first_register));
        if (_bus.endTransmission(sends_stop) != 0) {
            return false;
        }
        if (_bus.requestFrom(static_cast<uint8_t>(address), static_cast<uint8_t>(count)) != count) {
            return false;
        }
        for (int32_t index = 0; index < count; index++) {
            bytes[index] = static_cast<uint8_t>(_bus.read());
        }
        return true;
    }

private:
    TwoWire &_bus;
};

}  // namespace NAME_firmware
