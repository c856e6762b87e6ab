// SysTick paces the cycle, and keeps the time.
#ifndef TIMER_H
#define TIMER_H

#include <stdint.h>

void timer_start(void);

// Waits until the timer has ticked since the last call, and returns how often it has.
int32_t timer_await_ticks(void);

// Forgets the ticks that have come, so that the next cycle begins on a tick.
void timer_drop_ticks(void);

// The time since the start. It must not be called from an interrupt, or with interrupts masked.
int64_t timer_microseconds(void);

void timer_interrupt(void);

#endif
