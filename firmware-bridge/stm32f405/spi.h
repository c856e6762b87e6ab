// The link encoders' SPI bus, with a chip select for each joint.
#ifndef SPI_H
#define SPI_H

#include <stdint.h>

void spi_start(void);

// Exchanges 16 bits in mode 1, and waits while they pass. Returns the bits that came, or -1 if the bus is stuck.
int32_t spi_exchange(int joint, uint16_t word);

#endif
