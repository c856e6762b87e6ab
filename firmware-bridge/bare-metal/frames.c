#include "frames.h"

#include "port.h"

typedef union {
    double number;
    uint64_t bits;
} wire_number;

// Bit by bit: a table would take a kilobyte of flash.
static uint32_t crc32(const uint8_t *bytes, unsigned count)
{
    uint32_t crc = 0xFFFFFFFFu;
    for (unsigned i = 0; i < count; i++) {
        crc ^= bytes[i];
        for (int bit = 0; bit < 8; bit++) crc = (crc >> 1) ^ (crc & 1 ? 0xEDB88320u : 0);
    }
    return ~crc;
}

// A length of one more than the buffer marks a frame that is too long.
static void append(frame *in, int value)
{
    if (in->length < FRAME_BYTES) in->bytes[in->length] = (uint8_t)value;
    if (in->length <= FRAME_BYTES) in->length++;
}

reception frame_receive(frame *in)
{
    int code = 0, left_in_block = 0, value;
    in->length = 0;
    while ((value = port_read()) != 0 || code == 0) {
        if (value < 0) return LINE_CLOSED;
        if (left_in_block > 0) {
            append(in, value);
            left_in_block--;
        } else if (value > 0) {
            if (code != 0 && code != 255) append(in, 0);
            code = value;
            left_in_block = value - 1;
        }
    }
    if (left_in_block > 0 || in->length < 7 || in->length > FRAME_BYTES) return FRAME_CORRUPT;
    in->cursor = in->length -= 4;
    if (frame_take(in, 4) != crc32(in->bytes, in->length)) return FRAME_CORRUPT;
    in->cursor = 0;
    return FRAME_RECEIVED;
}

uint64_t frame_take(frame *in, int bytes)
{
    uint64_t value = 0;
    for (int i = 0; i < bytes; i++) value |= (uint64_t)in->bytes[in->cursor++] << (8 * i);
    return value;
}

void frame_take_numbers(frame *in, double *values)
{
    for (int i = 0; i < CONTROLLER(JOINTS); i++) {
        wire_number value;
        value.bits = frame_take(in, 8);
        values[i] = value.number;
    }
}

void frame_begin(frame *out, unsigned type, unsigned sequence)
{
    out->length = 0;
    frame_put(out, type, 1);
    frame_put(out, sequence, 2);
}

void frame_put(frame *out, uint64_t value, int bytes)
{
    for (int i = 0; i < bytes; i++) out->bytes[out->length++] = (uint8_t)(value >> (8 * i));
}

void frame_put_numbers(frame *out, const double *values, int count)
{
    for (int i = 0; i < count; i++) {
        wire_number value;
        value.number = values[i];
        frame_put(out, value.bits, 8);
    }
}

void frame_send(frame *out)
{
    static uint8_t encoded[FRAME_BYTES + FRAME_BYTES / 254 + 3];
    unsigned code_at = 1, end = 2;
    frame_put(out, crc32(out->bytes, out->length), 4);
    for (unsigned i = 0; i < out->length; i++) {
        if (out->bytes[i] != 0) encoded[end++] = out->bytes[i];
        if (out->bytes[i] == 0 || end - code_at == 255) {
            encoded[code_at] = (uint8_t)(end - code_at);
            code_at = end++;
        }
    }
    encoded[code_at] = (uint8_t)(end - code_at);
    encoded[end] = 0;
    port_write(encoded, end + 1);
}
