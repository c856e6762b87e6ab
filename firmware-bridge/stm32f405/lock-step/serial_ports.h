// The bytes pass through QEMU's USARTs and the firmware's own interrupts. QEMU has no baud rate, so these functions let
// each interrupt happen at a set place in the cycle, where it is counted, and a run repeats exactly.
#ifndef SERIAL_PORTS_H
#define SERIAL_PORTS_H

#include "meter.h"

void serial_ports_hold_interrupts(void);

// Sends all that is queued, and returns how many bytes that was.
uint32_t serial_port_send(int uart, metered_part part);

// Waits until so many bytes have come.
void serial_port_receive(int uart, uint32_t count, metered_part part);

// How many more bytes fit in the port's queue.
uint32_t serial_port_room(int uart);

#endif
