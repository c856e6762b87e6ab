// Stands in for Arduino's I2C library.
#pragma once

#include "Arduino.h"

class TwoWire {
public:
    void begin() {}
    void setClock(int32_t) {}
    void beginTransmission(uint8_t) {}
    void write(uint8_t first_register) { _first_register = first_register; }
    int endTransmission(bool sends_stop) { return sends_stop ? 1 : 0; }
    int read() { return _bytes[_taken++]; }

    uint8_t requestFrom(uint8_t address, uint8_t count)
    {
        _taken = 0;
        return world(Call::read_i2c, address, _first_register, _bytes, count) != 0 ? count : 0;
    }

private:
    uint8_t _first_register = 0;
    uint8_t _bytes[32] = {};
    int _taken = 0;
};

inline TwoWire Wire;
