// The board link's framing: type, sequence, payload and CRC-32, in COBS. Fields are little-endian.
#ifndef FRAMES_H
#define FRAMES_H

#include <stdint.h>

#include "controller.h"

enum { FRAME_BYTES = 3 + 9 * 8 * CONTROLLER(JOINTS) + 64 + 4 };

typedef struct {
    uint8_t bytes[FRAME_BYTES];
    unsigned length, cursor;
} frame;

typedef enum { FRAME_RECEIVED, FRAME_CORRUPT, LINE_CLOSED } reception;

// On success, length leaves out the CRC and the cursor is at the start.
reception frame_receive(frame *in);
uint64_t frame_take(frame *in, int bytes);
void frame_take_numbers(frame *in, double *values);

void frame_begin(frame *out, unsigned type, unsigned sequence);
void frame_put(frame *out, uint64_t value, int bytes);
void frame_put_numbers(frame *out, const double *values, int count);
void frame_send(frame *out);

#endif
