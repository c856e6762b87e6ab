// Serial ports with 8 data bits, no parity and one stop bit. Interrupts move the bytes, and no call waits for them.
#ifndef UART_H
#define UART_H

#include <stdbool.h>

#include "pins.h"
#include "registers.h"
#include "settings.h"

// The torque sensors have the ports after these.
enum { HOST_UART = 0, DRIVE_UART = 1 };

// It stands where bytes were lost or damaged. It breaks a checksum and is no digit, so that the frame is rejected, and
// parts of two frames cannot pass for one.
enum { UART_LOSS_MARK = 0xFF };

typedef struct {
    usart_registers *registers;
    int interrupt;
    reg32 *enables;
    uint32_t enable_bit;
    uint32_t bus_hz;
    const pin *tx_pin;
    const pin *rx_pin;
} uart_wiring;

// One side only puts, and the other only takes, so neither needs a lock. The counts run on and wrap.
typedef struct {
    volatile uint32_t put;
    volatile uint32_t taken;
    volatile uint8_t bytes[UART_QUEUE_BYTES];
} uart_queue;

extern const uart_wiring UART_WIRING[];
extern uart_queue uart_received[UART_COUNT];
extern uart_queue uart_unsent[UART_COUNT];

// Starts the ports that have a baud rate in the settings.
void uart_start(void);

// Takes at most so many of the bytes that have arrived, and returns how many it took.
int32_t uart_read(int uart, uint8_t *bytes, int32_t count);

// Queues all the bytes, or none and returns false.
bool uart_write(int uart, const uint8_t *bytes, int32_t count);

// Takes the host's port over for plain text at this rate. It works before the start, and on either clock.
void uart_begin_printing(uint32_t baud);

// It uses no interrupt, and waits for each letter.
void uart_print(const char *text);

void usart1_interrupt(void);
void usart2_interrupt(void);
void usart3_interrupt(void);
void uart4_interrupt(void);
void uart5_interrupt(void);
void usart6_interrupt(void);

#endif
