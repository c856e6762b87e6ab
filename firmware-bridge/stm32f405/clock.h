// The core runs at 168 MHz from the board's crystal, or the cycle does not run.
#ifndef CLOCK_H
#define CLOCK_H

#include <stdbool.h>

#include "registers.h"

enum { INTERNAL_HZ = 16000000, CORE_HZ = 168000000, APB1_HZ = CORE_HZ / 4, APB2_HZ = CORE_HZ / 2 };

// Returns NULL, or what is wrong. The chip then still runs on its internal oscillator.
const char *clock_start(void);

// After that has failed, this gives 168 MHz from the internal oscillator, or returns false. It is good to about 1%,
// which will do for a last message to the drives but not for the cycle.
bool clock_start_without_crystal(void);

// The present clock of the bus that the host's serial port is on.
uint32_t clock_apb2_hz(void);

// Gives peripherals their clock.
static inline void clock_enable(reg32 *enables, uint32_t peripherals)
{
    *enables |= peripherals;

    // A peripheral ignores what is written to it in the first clocks, which this read lets pass.
    (void)*enables;
}

#endif
