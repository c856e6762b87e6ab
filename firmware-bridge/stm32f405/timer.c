#include "timer.h"

#include "clock.h"
#include "registers.h"
#include "settings.h"

enum { CLOCKS_PER_MICROSECOND = CORE_HZ / 1000000 };

static volatile uint32_t ticks;
static uint32_t ticks_taken;

// When the present period began: whole microseconds, and the clocks beyond them.
static volatile int64_t began_microseconds;
static volatile uint32_t began_clocks;

// SysTick loads the next period's length by itself, as the present one ends.
static volatile uint32_t present_clocks = PERIOD_CLOCKS;
static uint32_t next_clocks = PERIOD_CLOCKS;

// The part of a clock, in units of 2^-32, by which the periods so far have been too short.
static uint32_t owed_fraction;

void timer_start(void)
{
    SysTick.LOAD = PERIOD_CLOCKS - 1;
    SysTick.VAL = 0;
    SysTick.CTRL = SysTick_CTRL_ENABLE | SysTick_CTRL_TICKINT | SysTick_CTRL_CLKSOURCE;
}

void timer_interrupt(void)
{
    const uint32_t clocks = began_clocks + present_clocks;
    began_microseconds += clocks / CLOCKS_PER_MICROSECOND;
    began_clocks = clocks % CLOCKS_PER_MICROSECOND;
    present_clocks = next_clocks;

    // Some periods are a clock longer, so that the mean rate is exactly the spec's.
    const uint32_t owed_before = owed_fraction;
    owed_fraction += PERIOD_FRACTION;
    const uint32_t carry = owed_fraction < owed_before ? 1 : 0;
    next_clocks = PERIOD_CLOCKS + carry;
    SysTick.LOAD = next_clocks - 1;
    ticks++;
}

// It polls, because a sleeping core wakes with more jitter, and a debugger cannot attach to it.
int32_t timer_await_ticks(void)
{
    while (ticks == ticks_taken) {
    }

    const uint32_t count = ticks - ticks_taken;
    ticks_taken += count;
    return (int32_t)count;
}

void timer_drop_ticks(void)
{
    ticks_taken = ticks;
}

int64_t timer_microseconds(void)
{
    for (;;) {
        const uint32_t ticks_before = ticks;
        const int64_t whole = began_microseconds;
        const uint32_t clocks_at_end = began_clocks + present_clocks;
        const uint32_t clocks_left = SysTick.VAL;

        // The parts belong together only if no tick came between them, and none is about to be served.
        const uint32_t pending = SCB.ICSR & SCB_ICSR_PENDSTSET;
        if (pending == 0 && ticks == ticks_before) {
            return whole + (clocks_at_end - clocks_left) / CLOCKS_PER_MICROSECOND;
        }
    }
}
