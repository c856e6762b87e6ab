// Starts the board, and then runs one cycle for each tick of the timer and answers the host in between.
#include <stddef.h>

#include "clock.h"
#include "controller.h"
#include "port.h"
#include "safety.h"
#include "timer.h"
#include "watchdog.h"

static CONTROLLER(board) board;

// Returns NULL, or why no cycle may run. Either way the clock is then good enough to release the drives.
static const char *start_clock(void)
{
    const char *problem = clock_start();
    if (problem != NULL) {
        const bool has_clock = clock_start_without_crystal();
        if (!has_clock) {
            safety_stop(problem);
        }
    }

    return problem;
}

static void start(void)
{
    safety_switch_off();
    const char *restart_cause = safety_take_restart_cause();
    const char *clock_problem = start_clock();
    const char *port_problem = port_start();
    if (port_problem != NULL) {
        safety_stop(port_problem);
    }

    // Starting releases the drives, which a reset may have left with a torque.
    BOARD(init)(&board, &PORT);
    BOARD(start)(&board);
    const char *cause_to_stop = clock_problem != NULL ? clock_problem : restart_cause;
    if (cause_to_stop != NULL) {
        // The reset may have cut a message short, and the drive then takes the first release for the rest of it.
        BOARD(start)(&board);
        safety_stop(cause_to_stop);
    }

    const bool has_watchdog = watchdog_start();
    if (!has_watchdog) {
        safety_stop("The watchdog does not start.");
    }
}

static void serve_host(void)
{
    const int32_t state_before = BOARD(state)(&board);
    BOARD(serve_host)(&board);

    // Enabling takes many periods, and ends between two ticks.
    const int32_t state_after = BOARD(state)(&board);
    if (state_after != state_before) {
        timer_drop_ticks();
    }
}

int main(void)
{
    start();
    timer_drop_ticks();
    for (;;) {
        const int32_t ticks = timer_await_ticks();
        BOARD(run_cycle)(&board, ticks);
        serve_host();
    }
}
