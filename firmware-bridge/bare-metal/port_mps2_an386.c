// Arm's MPS2 board with the AN386 Cortex-M4 image, as QEMU models it.
#include "port.h"

#define REGISTER(address) (*(volatile uint32_t *)(address))
#define UART_DATA REGISTER(0x40004000)
#define UART_STATE REGISTER(0x40004004)
#define UART_CONTROL REGISTER(0x40004008)
#define UART_INTERRUPT_CLEAR REGISTER(0x4000400C)
#define UART_DIVIDER REGISTER(0x40004010)
#define SYSTICK_CONTROL REGISTER(0xE000E010)
#define SYSTICK_RELOAD REGISTER(0xE000E014)
#define SYSTICK_VALUE REGISTER(0xE000E018)
#define INTERRUPT_ENABLE REGISTER(0xE000E100)
#define INTERRUPT_CLEAR_PENDING REGISTER(0xE000E280)
#define COPROCESSOR_ACCESS REGISTER(0xE000ED88)

enum { TRANSMIT = 1, RECEIVE = 2, RECEIVE_INTERRUPT = 8, UART_RECEIVE_LINE = 1, CLOCK_HZ = 25000000, BAUD = 921600 };

extern uint32_t data_load[], data_start[], data_end[], bss_end[], stack_top[];
int main(void);
void reset(void);

static void halt(void)
{
    for (;;) __asm volatile("wfi");
}

void reset(void)
{
    volatile uint32_t *word = data_start;
    COPROCESSOR_ACCESS |= 0xFu << 20;
    __asm volatile("dsb\n isb");
    for (; word < data_end; word++) *word = data_load[word - data_start];
    for (; word < bss_end; word++) *word = 0;
    main();
    halt();
}

__attribute__((section(".vectors"), used)) static const struct {
    uint32_t *stack;
    void (*handlers[3])(void);
} vectors = {stack_top, {reset, halt, halt}};

void port_init(void)
{
    // The receive interrupt is masked, and only wakes the core from its sleep.
    __asm volatile("cpsid i");
    INTERRUPT_ENABLE = UART_RECEIVE_LINE;
    UART_DIVIDER = CLOCK_HZ / BAUD;
    UART_CONTROL = TRANSMIT | RECEIVE | RECEIVE_INTERRUPT;
    (void)UART_DATA;
    SYSTICK_RELOAD = 0xFFFFFF;
    SYSTICK_VALUE = 0;
    SYSTICK_CONTROL = 5;
}

int port_read(void)
{
    for (;;) {
        UART_INTERRUPT_CLEAR = RECEIVE;
        INTERRUPT_CLEAR_PENDING = UART_RECEIVE_LINE;
        if (UART_STATE & RECEIVE) return (int)(UART_DATA & 0xFF);
        __asm volatile("wfi");
    }
}

void port_write(const uint8_t *bytes, unsigned count)
{
    for (unsigned i = 0; i < count; i++) {
        while (UART_STATE & TRANSMIT) {}
        UART_DATA = bytes[i];
    }
}

uint32_t port_ticks(void)
{
    return ~SYSTICK_VALUE;
}

uint32_t *port_stack_limit(void)
{
    return bss_end;
}
