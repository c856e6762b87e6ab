// The vector table, and what happens between a reset and main.
#include "can.h"
#include "registers.h"
#include "safety.h"
#include "settings.h"
#include "timer.h"
#include "uart.h"

extern uint32_t data_load[], data_start[], data_end[], bss_start[], bss_end[], stack_top[];

int main(void);
void reset_handler(void);

// The stack may be what failed, so this begins a new one.
__attribute__((naked)) static void fault_handler(void)
{
    __asm volatile("cpsid i\n"
                   "ldr r0, =stack_top\n"
                   "mov sp, r0\n"
                   "b safety_restart_after_fault\n"
                   ".ltorg");
}

// No other exception or interrupt is enabled. One that came anyway would find a null vector, which is a hard fault.
// All interrupts keep the same priority, so none interrupts another.
__attribute__((section(".vectors"), used)) static const struct {
    uint32_t *stack;
    void (*reset)(void);
    void (*crystal_failure)(void);
    void (*hard_fault)(void);
    void (*unused[11])(void);
    void (*systick)(void);
    void (*interrupts[INTERRUPT_COUNT])(void);
} vectors = {
    .stack = stack_top,
    .reset = reset_handler,
    .crystal_failure = fault_handler,
    .hard_fault = fault_handler,
    .systick = timer_interrupt,
    .interrupts = {
#if HAS_CAN
        [CAN1_TX_IRQn] = can_send_interrupt,
        [CAN1_RX0_IRQn] = can_receive_interrupt,
#endif
        [USART1_IRQn] = usart1_interrupt,
        [USART2_IRQn] = usart2_interrupt,
        [USART3_IRQn] = usart3_interrupt,
        [UART4_IRQn] = uart4_interrupt,
        [UART5_IRQn] = uart5_interrupt,
        [USART6_IRQn] = usart6_interrupt,
    },
};

void reset_handler(void)
{
    // ST's boot loader leaves its own table in place when it starts a program.
    SCB.VTOR = (uint32_t)&vectors;
    SCB.CPACR |= SCB_CPACR_FPU_FULL_ACCESS;
    __asm volatile("dsb\n isb" ::: "memory");

    const uint32_t *initial = data_load;
    for (volatile uint32_t *word = data_start; word < data_end; word++) {
        *word = *initial;
        initial++;
    }

    for (volatile uint32_t *word = bss_start; word < bss_end; word++) {
        *word = 0;
    }

    main();
}
