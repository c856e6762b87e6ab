// Every wait for a peripheral is bounded.
#ifndef WAIT_H
#define WAIT_H

#include <stdbool.h>

#include "registers.h"

// Waits until the masked bits have this value. It gives up after 10 ms or more at 168 MHz, and 100 ms at 16 MHz.
bool wait_for(const reg32 *status, uint32_t mask, uint32_t value);

// The same, but it gives up after 10 µs or more at 168 MHz.
bool wait_briefly_for(const reg32 *status, uint32_t mask, uint32_t value);

// Waits for at least so many clocks of the core.
void wait_clocks(uint32_t clocks);

#endif
