#include "serial_ports.h"

#include "../uart.h"

// What take_interrupt counts when no interrupt comes.
static uint32_t instructions_of_taking;

// From here until the end, the port's interrupt can wake the core, but is taken only in take_interrupt.
static void begin(const uart_wiring *wiring)
{
    __asm volatile("cpsid i" ::: "memory");
    nvic_set(NVIC.ISER, wiring->interrupt);
}

static void end(const uart_wiring *wiring)
{
    nvic_set(NVIC.ICER, wiring->interrupt);
    nvic_set(NVIC.ICPR, wiring->interrupt);
    __asm volatile("cpsie i" ::: "memory");
}

// QEMU's USART does not raise every interrupt that the chip's does, so it is raised here too. How many bytes one call
// moves depends on the computer's load, so the call itself must count for nothing.
__attribute__((noipa)) static void take_interrupt(const uart_wiring *wiring, metered_part part)
{
    nvic_set(NVIC.ISPR, wiring->interrupt);
    meter_switch(part);
    __asm volatile("cpsie i\n cpsid i" ::: "memory");
    meter_switch(PART_NONE);
    meter_instructions[part] -= instructions_of_taking;
}

void serial_ports_hold_interrupts(void)
{
    for (int uart = 0; uart < UART_COUNT; uart++) {
        nvic_set(NVIC.ICER, UART_WIRING[uart].interrupt);
    }

    take_interrupt(&UART_WIRING[HOST_UART], PART_LINK);
    end(&UART_WIRING[HOST_UART]);
    instructions_of_taking = meter_instructions[PART_LINK];
    meter_instructions[PART_LINK] = 0;
}

uint32_t serial_port_send(int uart, metered_part part)
{
    const uart_wiring *wiring = &UART_WIRING[uart];
    const uart_queue *queue = &uart_unsent[uart];
    const uint32_t taken_before = queue->taken;
    if (queue->put == taken_before) {
        return 0;
    }

    begin(wiring);
    while ((wiring->registers->CR1 & USART_CR1_TXEIE) != 0) {
        take_interrupt(wiring, part);
    }

    end(wiring);
    return queue->taken - taken_before;
}

void serial_port_receive(int uart, uint32_t count, metered_part part)
{
    if (count == 0) {
        return;
    }

    const uart_wiring *wiring = &UART_WIRING[uart];
    const uart_queue *queue = &uart_received[uart];
    const uint32_t put_before = queue->put;
    begin(wiring);
    while (queue->put - put_before < count) {
        if ((wiring->registers->SR & USART_SR_RXNE) == 0) {
            __asm volatile("wfi");
        } else {
            take_interrupt(wiring, part);
        }
    }

    end(wiring);
}

uint32_t serial_port_room(int uart)
{
    // The queue's last place is kept for the mark of a loss.
    const uart_queue *queue = &uart_received[uart];
    return UART_QUEUE_BYTES - 1 - (queue->put - queue->taken);
}
