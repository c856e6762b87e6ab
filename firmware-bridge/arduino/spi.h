// A link encoder on an Arduino's SPI bus.
#pragma once

#include <SPI.h>

#include "NAME_devices.h"

namespace NAME_firmware {

class SpiEncoder : public LinkEncoder {
public:
    SpiEncoder(SPIClass &bus, uint8_t select_pin) : _bus(bus), _select_pin(select_pin) {}

    bool open(int32_t clock_hz) override
    {
        _settings = SPISettings(clock_hz, MSBFIRST, SPI_MODE1);
        pinMode(_select_pin, OUTPUT);
        digitalWrite(_select_pin, HIGH);
        _bus.begin();
        return true;
    }

    // The chip needs 350 ns after each edge of its select, and half a clock period before it is deselected.
    int32_t exchange_spi(int32_t word) override
    {
        _bus.beginTransaction(_settings);
        digitalWrite(_select_pin, LOW);
        delayMicroseconds(1);
        uint16_t reply = _bus.transfer16(static_cast<uint16_t>(word));
        delayMicroseconds(1);
        digitalWrite(_select_pin, HIGH);
        _bus.endTransaction();
        delayMicroseconds(1);
        return reply;
    }

private:
    SPIClass &_bus;
    uint8_t _select_pin;
    SPISettings _settings;
};

}  // namespace NAME_firmware
