// The least that lets the real firmware run on QEMU by its own timer: QEMU has no clock tree, and its USART does not
// interrupt when it can send.
#include <stddef.h>

#include "uart.h"

void __real_uart_start(void);
bool __real_uart_write(int uart, const uint8_t *bytes, int32_t count);

const char *__wrap_clock_start(void)
{
    return NULL;
}

bool __wrap_uart_write(int uart, const uint8_t *bytes, int32_t count)
{
    const bool is_queued = __real_uart_write(uart, bytes, count);
    while ((UART_WIRING[uart].registers->CR1 & USART_CR1_TXEIE) != 0) {
        nvic_set(NVIC.ISPR, UART_WIRING[uart].interrupt);
    }

    return is_queued;
}

// A zero between frames means nothing on the link, and tells the test that the port is open.
void __wrap_uart_start(void)
{
    __real_uart_start();
    USART1.DR = 0;
}
