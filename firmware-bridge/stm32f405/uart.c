#include "uart.h"

#include "clock.h"
#include "wait.h"

#if (UART_QUEUE_BYTES & (UART_QUEUE_BYTES - 1)) != 0
#error "The counts of a queue wrap, so its length must be a power of two."
#endif

enum { FIRST_SENSOR_UART = 2, SECOND_SENSOR_UART, THIRD_SENSOR_UART, FOURTH_SENSOR_UART };

const uart_wiring UART_WIRING[] = {
    {&USART1, USART1_IRQn, &RCC.APB2ENR, RCC_APB2ENR_USART1EN, APB2_HZ, &USART1_TX_PIN, &USART1_RX_PIN},
    {&USART6, USART6_IRQn, &RCC.APB2ENR, RCC_APB2ENR_USART6EN, APB2_HZ, &USART6_TX_PIN, &USART6_RX_PIN},
    {&USART2, USART2_IRQn, &RCC.APB1ENR, RCC_APB1ENR_USART2EN, APB1_HZ, &USART2_TX_PIN, &USART2_RX_PIN},
    {&USART3, USART3_IRQn, &RCC.APB1ENR, RCC_APB1ENR_USART3EN, APB1_HZ, &USART3_TX_PIN, &USART3_RX_PIN},
    {&UART4, UART4_IRQn, &RCC.APB1ENR, RCC_APB1ENR_UART4EN, APB1_HZ, &UART4_TX_PIN, &UART4_RX_PIN},
    {&UART5, UART5_IRQn, &RCC.APB1ENR, RCC_APB1ENR_UART5EN, APB1_HZ, &UART5_TX_PIN, &UART5_RX_PIN},
};

static const uint32_t BAUDS[UART_COUNT] = UART_BAUDS;

uart_queue uart_received[UART_COUNT];
uart_queue uart_unsent[UART_COUNT];

static void open_port(const uart_wiring *wiring, uint32_t bus_hz, uint32_t baud, uint32_t features)
{
    clock_enable(wiring->enables, wiring->enable_bit);
    wiring->registers->BRR = (bus_hz + baud / 2) / baud;
    pin_connect(wiring->rx_pin);
    wiring->registers->CR1 = USART_CR1_UE | USART_CR1_TE | features;
    pin_connect(wiring->tx_pin);
}

void uart_start(void)
{
    for (int uart = 0; uart < UART_COUNT; uart++) {
        const uart_wiring *wiring = &UART_WIRING[uart];
        if (BAUDS[uart] != 0) {
            open_port(wiring, wiring->bus_hz, BAUDS[uart], USART_CR1_RE | USART_CR1_RXNEIE);
            nvic_set(NVIC.ISER, wiring->interrupt);
        }
    }
}

int32_t uart_read(int uart, uint8_t *bytes, int32_t count)
{
    uart_queue *queue = &uart_received[uart];
    const uint32_t taken = queue->taken;
    const int32_t arrived = (int32_t)(queue->put - taken);
    const int32_t length = arrived < count ? arrived : count;
    for (int32_t i = 0; i < length; i++) {
        bytes[i] = queue->bytes[(taken + (uint32_t)i) % UART_QUEUE_BYTES];
    }

    queue->taken = taken + (uint32_t)length;
    return length;
}

bool uart_write(int uart, const uint8_t *bytes, int32_t count)
{
    uart_queue *queue = &uart_unsent[uart];
    const uint32_t put = queue->put;
    const int32_t room = UART_QUEUE_BYTES - (int32_t)(put - queue->taken);
    if (room < count) {
        return false;
    }

    for (int32_t i = 0; i < count; i++) {
        queue->bytes[(put + (uint32_t)i) % UART_QUEUE_BYTES] = bytes[i];
    }

    queue->put = put + (uint32_t)count;
    UART_WIRING[uart].registers->CR1 |= USART_CR1_TXEIE;
    return true;
}

void uart_begin_printing(uint32_t baud)
{
    const uart_wiring *wiring = &UART_WIRING[HOST_UART];
    nvic_set(NVIC.ICER, wiring->interrupt);
    open_port(wiring, clock_apb2_hz(), baud, 0);
}

void uart_print(const char *text)
{
    usart_registers *usart = UART_WIRING[HOST_UART].registers;
    for (const char *letter = text; *letter != '\0'; letter++) {
        wait_for(&usart->SR, USART_SR_TXE, USART_SR_TXE);
        usart->DR = (uint8_t)*letter;
    }
}

// The queue's last place is kept for the mark, which then stands for all that is dropped until there is room again.
static inline void keep(uart_queue *queue, uint8_t byte)
{
    const uint32_t put = queue->put;
    const uint32_t length = put - queue->taken;
    if (length < UART_QUEUE_BYTES) {
        queue->bytes[put % UART_QUEUE_BYTES] = length < UART_QUEUE_BYTES - 1 ? byte : UART_LOSS_MARK;
        queue->put = put + 1;
    }
}

// Reading the data after the status also clears the errors. In an overrun, the data is good and what followed is lost.
static inline void receive(uart_queue *queue, usart_registers *usart, uint32_t status)
{
    const uint8_t byte = (uint8_t)usart->DR;
    if ((status & USART_SR_RXNE) != 0) {
        const bool is_damaged = (status & (USART_SR_FE | USART_SR_NE)) != 0;
        keep(queue, is_damaged ? UART_LOSS_MARK : byte);
    }

    if ((status & USART_SR_ORE) != 0) {
        keep(queue, UART_LOSS_MARK);
    }
}

static inline void send(uart_queue *queue, usart_registers *usart)
{
    const uint32_t taken = queue->taken;
    if (taken == queue->put) {
        usart->CR1 &= ~USART_CR1_TXEIE;
        return;
    }

    usart->DR = queue->bytes[taken % UART_QUEUE_BYTES];
    queue->taken = taken + 1;
}

// It moves one byte. If there is more to do, the port interrupts again.
static inline __attribute__((always_inline)) void serve(int uart)
{
    if (UART_COUNT <= uart) {
        return;
    }

    usart_registers *usart = UART_WIRING[uart].registers;
    const uint32_t status = usart->SR;
    if ((status & (USART_SR_RXNE | USART_SR_ORE)) != 0) {
        receive(&uart_received[uart], usart, status);
    } else if ((status & USART_SR_TXE) != 0) {
        send(&uart_unsent[uart], usart);
    }
}

void usart1_interrupt(void)
{
    serve(HOST_UART);
}

void usart6_interrupt(void)
{
    serve(DRIVE_UART);
}

void usart2_interrupt(void)
{
    serve(FIRST_SENSOR_UART);
}

void usart3_interrupt(void)
{
    serve(SECOND_SENSOR_UART);
}

void uart4_interrupt(void)
{
    serve(THIRD_SENSOR_UART);
}

void uart5_interrupt(void)
{
    serve(FOURTH_SENSOR_UART);
}
