#include "watchdog.h"

#include "registers.h"
#include "settings.h"
#include "wait.h"

bool watchdog_start(void)
{
    IWDG.KR = IWDG_KR_START;
    IWDG.KR = IWDG_KR_UNLOCK;
    IWDG.PR = IWDG_PR_DIV4;
    IWDG.RLR = WATCHDOG_COUNTS;
    const bool is_set = wait_for(&IWDG.SR, IWDG_SR_PVU | IWDG_SR_RVU, 0);
    watchdog_feed();
    return is_set;
}

void watchdog_feed(void)
{
    // A debugger may ask, whenever it attaches, that a breakpoint stop the watchdog. The torque would then stay on.
    DBGMCU.APB1FZ = 0;
    IWDG.KR = IWDG_KR_RESET;
}
