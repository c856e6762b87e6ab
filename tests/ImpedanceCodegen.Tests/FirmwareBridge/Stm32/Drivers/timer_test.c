// The spec's rate is 900 Hz, at which a period is 186,666 2/3 clocks.
#include "chip.h"
#include "settings.h"
#include "timer.h"
#include "watchdog.h"

static void check_timer(void)
{
    timer_start();
    CHECK(SysTick.CTRL == 7);
    int64_t clocks = 0;
    uint32_t counted = SysTick.LOAD + 1;
    for (int tick = 0; tick < 100 * 900; tick++) {
        SysTick.VAL = counted - 1000;
        CHECK(timer_microseconds() == (clocks + 1000) / 168);

        // The counter takes its next length before the interrupt runs.
        clocks += counted;
        counted = SysTick.LOAD + 1;
        CHECK(counted == 186666 || counted == 186667);
        timer_interrupt();
        CHECK(timer_await_ticks() == 1);
    }

    CHECK(llabs(clocks - 100 * 168000000LL) <= 2);

    timer_interrupt();
    timer_interrupt();
    CHECK(timer_await_ticks() == 2);
    timer_interrupt();
    timer_drop_ticks();
    timer_interrupt();
    CHECK(timer_await_ticks() == 1);
}

static void check_watchdog(void)
{
    CHECK(watchdog_start());
    const double least_seconds = IWDG.RLR * (4 << IWDG.PR) / 47e3;
    CHECK(3 / 900.0 + 0.005 <= least_seconds && least_seconds < 0.0085);
    CHECK(IWDG.KR == 0xAAAA);

    // What a debugger sets as it attaches.
    DBGMCU.APB1FZ = 0x1800;
    watchdog_feed();
    CHECK(DBGMCU.APB1FZ == 0);

    IWDG.SR = 2;
    CHECK(!watchdog_start());
}

int main(void)
{
    check_timer();
    check_watchdog();
    return 0;
}
