// Stands in for Arduino's SPI library, with a chip that is selected by pin 10.
#pragma once

#include "Arduino.h"

enum { MSBFIRST = 1, SPI_MODE1 = 4 };

struct SPISettings {
    SPISettings(int32_t = 0, int = 0, int = 0) {}
};

struct SPIClass {
    void begin() {}
    void beginTransaction(SPISettings) {}
    void endTransaction() {}
    uint16_t transfer16(uint16_t word) { return selected_pin == 10 ? static_cast<uint16_t>(world(Call::exchange_spi, word)) : 0; }
};

inline SPIClass SPI;
