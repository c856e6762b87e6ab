// The spec has a drive at 921600 baud.
#include "chip.h"
#include "uart.h"

enum { FRAMING_ERROR = 2, NOISE = 4, OVERRUN = 8, RECEIVED = 32, EMPTY = 128 };

static uint8_t bytes[2 * UART_QUEUE_BYTES];

static void arrive(uint8_t byte, uint32_t flags)
{
    USART6.DR = byte;
    USART6.SR = flags | EMPTY;
    usart6_interrupt();
}

static bool reads(const char *expected)
{
    const int32_t count = uart_read(DRIVE_UART, bytes, sizeof bytes);
    return count == (int32_t)strlen(expected) && memcmp(bytes, expected, (size_t)count) == 0;
}

static void check_start(void)
{
    uart_start();
    CHECK(USART6.BRR == 91 && USART6.CR1 == 0x202C && USART1.BRR == 91);
    CHECK((RCC.APB2ENR & 0x30) == 0x30 && NVIC.ISER[2] == 1u << 7);
    CHECK(GPIOC.AFR[0] == 0x88000000 && GPIOC.MODER == 0xA000 && GPIOB.AFR[0] == 0x77000000);
}

static void check_errors(void)
{
    arrive('a', RECEIVED);
    arrive('b', RECEIVED | OVERRUN);
    arrive('c', RECEIVED | FRAMING_ERROR);
    arrive('d', RECEIVED | NOISE);
    arrive('d', OVERRUN);
    arrive('e', RECEIVED);
    CHECK(reads("ab\377\377\377\377e"));
    CHECK(reads(""));
}

static void check_full_queue(void)
{
    for (int i = 0; i < UART_QUEUE_BYTES + 50; i++) {
        arrive('1', RECEIVED);
    }

    CHECK(uart_read(DRIVE_UART, bytes, UART_QUEUE_BYTES - 2) == UART_QUEUE_BYTES - 2);
    arrive('2', RECEIVED);
    CHECK(reads("1\3772"));
}

static void check_sending(void)
{
    // The counts wrap on the way.
    uart_unsent[DRIVE_UART].put = UINT32_MAX - 5;
    uart_unsent[DRIVE_UART].taken = UINT32_MAX - 5;
    for (int i = 0; i < UART_QUEUE_BYTES; i++) {
        bytes[i] = (uint8_t)(i % 251);
    }

    CHECK(uart_write(DRIVE_UART, bytes, UART_QUEUE_BYTES - 1));
    CHECK(!uart_write(DRIVE_UART, bytes, 2));
    USART6.SR = EMPTY;
    for (int i = 0; i < UART_QUEUE_BYTES - 1; i++) {
        CHECK((USART6.CR1 & EMPTY) != 0);
        usart6_interrupt();
        CHECK(USART6.DR == bytes[i]);
    }

    usart6_interrupt();
    CHECK(USART6.CR1 == 0x202C);
}

int main(void)
{
    check_start();
    check_errors();
    check_full_queue();
    check_sending();
    return 0;
}

uint32_t clock_apb2_hz(void)
{
    return 84000000;
}
