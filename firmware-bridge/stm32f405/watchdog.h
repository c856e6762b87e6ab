// The independent watchdog has an oscillator of its own. Once started, only a reset stops it.
#ifndef WATCHDOG_H
#define WATCHDOG_H

#include <stdbool.h>

// Returns false if the watchdog does not take its timeout.
bool watchdog_start(void);

// It does nothing before the start.
void watchdog_feed(void);

#endif
