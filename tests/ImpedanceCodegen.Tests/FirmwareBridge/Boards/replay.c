/* Runs a board's cycle in C against a record of the same cycle on .NET. The port gives what the record says, and stops
   the program at the first call, argument or byte that differs. PortRecord.cs writes the record. */
#include "Sea_board.h"

#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum call {
    START, RUN_CYCLE, SERVE_HOST, STOP, ABANDON, RETURN,
    MICROSECONDS, CAN_STATE, IDLE, FEED_WATCHDOG, READ, WRITE, SEND_CAN, RECEIVE_CAN,
    READ_COUNTS, HAS_AMPLIFIER_FAULT, WRITE_AMPLIFIER, EXCHANGE_SPI, READ_I2C
};

enum { LOW_BITS = 7, MORE_FOLLOWS = 1 << LOW_BITS, CAN_HEADER_LENGTH = 3 };

static FILE *record;
static long cycles;
static long bytes_compared;

static void compare(int64_t in_c, int64_t on_dotnet, const char *what)
{
    if (in_c != on_dotnet) {
        fprintf(stderr, "In cycle %ld, %s is %" PRId64 " in C and %" PRId64 " on .NET.\n", cycles, what, in_c, on_dotnet);
        exit(1);
    }
}

static uint8_t next_byte(void)
{
    int byte = getc(record);
    if (byte == EOF) {
        fprintf(stderr, "The record ends within a call.\n");
        exit(1);
    }
    return (uint8_t)byte;
}

static int64_t next(void)
{
    uint64_t number = 0;
    int shift = 0;
    uint8_t byte;
    do {
        byte = next_byte();
        number |= (uint64_t)(byte % MORE_FOLLOWS) << shift;
        shift += LOW_BITS;
    } while (byte >= MORE_FOLLOWS);
    return (int64_t)number;
}

static void expect(int64_t value, const char *what)
{
    compare(value, next(), what);
}

static void begin(void *context, enum call call)
{
    compare(context == &record, true, "the port's context");
    expect(call, "the next call");
}

static void expect_bytes(const uint8_t *bytes, int32_t count)
{
    for (int32_t i = 0; i < count; i++) {
        compare(bytes[i], next_byte(), "a byte that is sent");
    }
    bytes_compared += count;
}

static void give_bytes(uint8_t *bytes, int32_t count)
{
    for (int32_t i = 0; i < count; i++) {
        bytes[i] = next_byte();
    }
}

static int64_t microseconds(void *context)
{
    begin(context, MICROSECONDS);
    return next();
}

static int32_t can_state(void *context)
{
    begin(context, CAN_STATE);
    return (int32_t)next();
}

static void idle(void *context, int64_t until)
{
    begin(context, IDLE);
    expect(until, "the end of a wait");
}

static void feed_watchdog(void *context)
{
    begin(context, FEED_WATCHDOG);
}

static void expect_place(int32_t channel, int32_t joint, int32_t offset, int32_t count)
{
    expect(channel, "the channel");
    expect(joint, "the joint");
    expect(offset, "the offset");
    expect(count, "the count of bytes");
}

static int32_t read_bytes(void *context, int32_t channel, int32_t joint, uint8_t *buffer, int32_t offset, int32_t count)
{
    begin(context, READ);
    expect_place(channel, joint, offset, count);
    int32_t taken = (int32_t)next();
    give_bytes(buffer + offset, taken > count ? 0 : taken);
    return taken;
}

static bool write_bytes(void *context, int32_t channel, int32_t joint, uint8_t *buffer, int32_t offset, int32_t count)
{
    begin(context, WRITE);
    expect_place(channel, joint, offset, count);
    bool is_sent = next() != 0;
    expect_bytes(buffer + offset, count);
    return is_sent;
}

static bool send_can(void *context, int32_t id, int32_t format, uint8_t *data, int32_t length)
{
    begin(context, SEND_CAN);
    expect(id, "a frame's id");
    expect(format, "a frame's format");
    expect(length, "a frame's length");
    bool is_sent = next() != 0;
    expect_bytes(data, length);
    return is_sent;
}

static bool receive_can(void *context, int32_t *header, uint8_t *data)
{
    begin(context, RECEIVE_CAN);
    if (next() == 0) {
        return false;
    }
    for (int i = 0; i < CAN_HEADER_LENGTH; i++) {
        header[i] = (int32_t)next();
    }
    give_bytes(data, header[CAN_HEADER_LENGTH - 1]);
    return true;
}

static int32_t read_counts(void *context, int32_t input, int32_t joint)
{
    begin(context, READ_COUNTS);
    expect(input, "the input");
    expect(joint, "the joint");
    return (int32_t)next();
}

static bool has_amplifier_fault(void *context, int32_t joint)
{
    begin(context, HAS_AMPLIFIER_FAULT);
    expect(joint, "the joint");
    return next() != 0;
}

static void write_amplifier(void *context, int32_t joint, bool is_enabled, int32_t command)
{
    begin(context, WRITE_AMPLIFIER);
    expect(joint, "the joint");
    expect(is_enabled, "the enable");
    expect(command, "the command");
}

static int32_t exchange_spi(void *context, int32_t joint, int32_t word)
{
    begin(context, EXCHANGE_SPI);
    expect(joint, "the joint");
    expect(word, "the word on SPI");
    return (int32_t)next();
}

static bool read_i2c(void *context, int32_t joint, int32_t address, int32_t first, uint8_t *bytes, int32_t count)
{
    begin(context, READ_I2C);
    expect(joint, "the joint");
    expect(address, "the address");
    expect(first, "the first register");
    expect(count, "the count of bytes");
    bool is_answered = next() != 0;
    give_bytes(bytes, is_answered ? count : 0);
    return is_answered;
}

static void run(Sea_board *board, int call)
{
    switch (call) {
    case START:
        Sea_board_start(board);
        break;
    case RUN_CYCLE:
        cycles++;
        Sea_board_run_cycle(board, (int32_t)next());
        break;
    case SERVE_HOST:
        Sea_board_serve_host(board);
        break;
    case STOP:
        Sea_board_stop(board);
        break;
    default:
        compare(ABANDON, call, "the program's next call");
        Sea_board_abandon(board);
        break;
    }
    expect(RETURN, "the next call");
    expect(Sea_board_state(board), "the state");
    expect(Sea_board_fault(board), "the fault");
}

int main(int count, char **arguments)
{
    const Sea_board_port port = {
        &record, microseconds, can_state, idle, feed_watchdog, read_bytes, write_bytes, send_can, receive_can,
        read_counts, has_amplifier_fault, write_amplifier, exchange_spi, read_i2c,
    };
    record = count == 2 ? fopen(arguments[1], "rb") : NULL;
    if (record == NULL) {
        fprintf(stderr, "Give the name of a record.\n");
        return 2;
    }

    /* Nothing may depend on what the memory held before. */
    Sea_board board;
    memset(&board, UINT8_MAX, sizeof board);
    Sea_board_init(&board, &port);
    for (int call = getc(record); call != EOF; call = getc(record)) {
        run(&board, call);
    }
    fclose(record);
    printf("%ld cycles and %ld bytes are the same.\n", cycles, bytes_compared);
    return 0;
}
