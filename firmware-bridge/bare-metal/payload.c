#include "payload.h"

typedef union {
    double number;
    uint64_t bits;
} wire_number;

uint64_t payload_take(payload *request, int bytes)
{
    uint64_t value = 0;
    for (int i = 0; i < bytes; i++) value |= (uint64_t)request->bytes[request->used++] << (8 * i);
    return value;
}

void payload_take_vector(payload *request, double *values)
{
    for (int i = 0; i < CONTROLLER(JOINTS); i++) {
        wire_number value;
        value.bits = payload_take(request, NUMBER_BYTES);
        values[i] = value.number;
    }
}

void payload_put(payload *reply, uint64_t value, int bytes)
{
    for (int i = 0; i < bytes; i++) reply->bytes[reply->used++] = (uint8_t)(value >> (8 * i));
}

void payload_put_vector(payload *reply, const double *values)
{
    for (int i = 0; i < CONTROLLER(JOINTS); i++) {
        wire_number value;
        value.number = values[i];
        payload_put(reply, value.bits, NUMBER_BYTES);
    }
}
