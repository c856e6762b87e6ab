// The fields of a message of the bare law. They are little-endian.
#ifndef PAYLOAD_H
#define PAYLOAD_H

#include <stdint.h>

#include "controller.h"

// A vector has one number for each joint.
enum { CODE_BYTES = 1, COUNT_BYTES = 4, NUMBER_BYTES = 8, VECTOR_BYTES = NUMBER_BYTES * CONTROLLER(JOINTS) };

typedef struct {
    uint8_t *bytes;
    int32_t used;
} payload;

uint64_t payload_take(payload *request, int bytes);
void payload_take_vector(payload *request, double *values);

void payload_put(payload *reply, uint64_t value, int bytes);
void payload_put_vector(payload *reply, const double *values);

#endif
