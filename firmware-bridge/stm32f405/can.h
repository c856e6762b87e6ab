// The chip's first CAN controller, which carries classic frames only. No call waits for the bus.
#ifndef CAN_H
#define CAN_H

#include <stdbool.h>
#include <stdint.h>

enum { CAN_MOST_BYTES = 8 };

typedef struct {
    uint32_t id;
    bool is_extended;
    bool is_remote;
    uint8_t length;
    uint8_t data[CAN_MOST_BYTES];
} can_frame;

// Returns false if the controller cannot be set up.
bool can_start(void);

// Whether the controller has joined the bus. It has not if its input has never been idle.
bool can_has_joined(void);

// It leaves that state by itself once the bus is quiet.
bool can_is_bus_off(void);

// Queues a frame. If the queue is full, it drops all that wait as well and returns false.
bool can_send(const can_frame *frame);

// Takes the oldest frame that has arrived, or returns false.
bool can_receive(can_frame *frame);

void can_send_interrupt(void);
void can_receive_interrupt(void);

#endif
