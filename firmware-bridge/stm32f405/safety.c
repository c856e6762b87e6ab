#include "safety.h"

#include <stddef.h>

#include "amplifier.h"
#include "clock.h"
#include "pins.h"
#include "settings.h"
#include "uart.h"
#include "wait.h"

// The internal oscillator gives this rate well enough, and the link's usual one not.
enum { MESSAGE_BAUD = 115200 };
enum { PAUSE_CLOCKS = INTERNAL_HZ };

// RAM is unlikely to hold this by chance when the power comes on.
#define FAULT_MARK UINT32_C(0xFA017ED0)

__attribute__((section(".noinit"))) static volatile uint32_t fault_mark;

void safety_switch_off(void)
{
#if HAS_AMPLIFIER
    amplifier_make_safe();
#endif
}

void safety_restart_after_fault(void)
{
    safety_switch_off();
    fault_mark = FAULT_MARK;
    __asm volatile("dsb" ::: "memory");
    SCB.AIRCR = SCB_AIRCR_KEY | SCB_AIRCR_SYSRESETREQ;
    for (;;) {
    }
}

const char *safety_take_restart_cause(void)
{
    const bool has_faulted = fault_mark == FAULT_MARK;
    const bool has_watchdog_expired = (RCC.CSR & RCC_CSR_IWDGRSTF) != 0;
    fault_mark = 0;
    RCC.CSR |= RCC_CSR_RMVF;
    if (has_faulted) {
        return "The processor faulted, or the crystal stopped for a moment.";
    }

    return has_watchdog_expired ? "The watchdog expired, because no cycle finished in time." : NULL;
}

void safety_stop(const char *cause)
{
    safety_switch_off();
    pin_make_output(&STOPPED_LAMP_PIN, true);
    uart_begin_printing(MESSAGE_BAUD);
    for (;;) {
        uart_print("Stopped until the next reset. ");
        uart_print(cause);
        uart_print("\r\n");
        wait_clocks(PAUSE_CLOCKS);
    }
}
