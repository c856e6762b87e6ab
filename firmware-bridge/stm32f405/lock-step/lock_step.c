// Makes the firmware wait for the virtual rig. The firmware's own files know nothing of it: the linker sends their
// calls of a function NAME to __wrap_NAME here, which can call the original as __real_NAME. No board can run this
// image, because its first act is a semihosting call.
#include <stddef.h>

#include "../controller.h"
#include "../registers.h"
#include "../uart.h"
#include "meter.h"
#include "peripherals.h"
#include "rig.h"
#include "serial_ports.h"

#define JOINED(first, second) first##second
#define PREFIXED(prefix, name) JOINED(prefix, name)
#define WRAP_BOARD(name) PREFIXED(__wrap_, BOARD(name))
#define REAL_BOARD(name) PREFIXED(__real_, BOARD(name))

// MeteredCanChannel writes one byte to this channel as the transport begins its work, and none as it ends.
enum { METER_CHANNEL = -1 };

void __real_safety_switch_off(void);
const char *__real_port_start(void);
int32_t __real_timer_await_ticks(void);
void REAL_BOARD(init)(CONTROLLER(board) *board, const BOARD(port) *port);
void REAL_BOARD(serve_host)(CONTROLLER(board) *board);

static rig_report report;
static rig_order order;
static CONTROLLER(board) *board;
static const BOARD(port) *real_port;
static BOARD(port) port;

// What the work under way counts for, apart from its transport.
static metered_part present_work = PART_NONE;

// Whether the last wait brought no bytes, and the counts as it ended.
static bool is_polling;
static uint32_t instructions_after_wait[METERED_PARTS];

static metered_part part_for(int uart)
{
    // The host's bytes take many periods, and hold no cycle up for longer than one interrupt.
    if (uart == HOST_UART) {
        return PART_NONE;
    }

    const bool is_transport = HAS_SLCAN && uart == DRIVE_UART && present_work == PART_CYCLE;
    return is_transport ? PART_TRANSPORT : present_work;
}

static void send_bytes(void)
{
    for (int uart = 0; uart < UART_COUNT; uart++) {
        report.bytes_sent[uart] += serial_port_send(uart, part_for(uart));
    }
}

// Returns whether there were any.
static bool receive_bytes(void)
{
    bool has_bytes = false;
    for (int uart = 0; uart < UART_COUNT; uart++) {
        serial_port_receive(uart, order.bytes_coming[uart], part_for(uart));
        has_bytes |= order.bytes_coming[uart] != 0;
    }

    return has_bytes;
}

static void exchange(report_kind kind)
{
    send_bytes();
    for (int uart = 0; uart < UART_COUNT; uart++) {
        report.room_for_bytes[uart] = serial_port_room(uart);
    }

    report.kind = kind;
    peripherals_report(&report);
    rig_exchange(&report, &order);
    peripherals_show(&order);
    for (int uart = 0; uart < UART_COUNT; uart++) {
        report.bytes_sent[uart] = 0;
    }
}

static void report_ready(void)
{
    send_bytes();
    for (int part = 0; part < METERED_PARTS; part++) {
        report.instructions[part] = meter_instructions[part];
        meter_instructions[part] = 0;
    }

    BOARD(report)(board, report.numbers, REPORT_NUMBERS);
    report.text_length = (uint32_t)BOARD(explain)(board, report.text, RIG_TEXT_BYTES);
    exchange(REPORT_READY);
    is_polling = false;
}

// The rig keeps the time. The timer is read all the same, so that its instructions count.
static int64_t microseconds(void *context)
{
    real_port->microseconds(context);
    return order.microseconds;
}

// What a driver does between two waits, if the first brought nothing, is only waiting and does not count.
static void idle(void *context, int64_t until_microseconds)
{
    (void)context;
    const metered_part interrupted = meter_switch(PART_NONE);
    for (int part = 0; is_polling && part < METERED_PARTS; part++) {
        meter_instructions[part] = instructions_after_wait[part];
    }

    report.waits_until = until_microseconds;
    exchange(REPORT_WAITING);
    const bool has_bytes = receive_bytes();
    is_polling = !has_bytes;
    for (int part = 0; part < METERED_PARTS; part++) {
        instructions_after_wait[part] = meter_instructions[part];
    }

    meter_switch(interrupted);
}

// A write is work, so what led up to it counts even between two waits.
static bool write_bytes(void *context, int32_t channel, int32_t joint, uint8_t *buffer, int32_t offset, int32_t count)
{
    if (channel != METER_CHANNEL) {
        is_polling = false;
        return real_port->write(context, channel, joint, buffer, offset, count);
    }

    if (present_work == PART_CYCLE) {
        meter_switch(count == 0 ? PART_CYCLE : PART_TRANSPORT);
    }

    return true;
}

// QEMU's SPI has no device on it, so the driver is left out.
static int32_t exchange_spi(void *context, int32_t joint, int32_t word)
{
    (void)context;
    const metered_part interrupted = meter_switch(PART_NONE);
    report.spi_joint = (uint32_t)joint;
    report.spi_word = (uint32_t)word;
    exchange(REPORT_SPI_WORD);
    meter_switch(interrupted);
    return order.spi_reply;
}

void __wrap_safety_switch_off(void)
{
    report.calibration_instructions = meter_start();
    exchange(REPORT_STARTED);
    __real_safety_switch_off();
}

// QEMU has no clock tree.
const char *__wrap_clock_start(void)
{
    return NULL;
}

// The rig raises the timer's interrupt, once for each of its steps.
const char *__wrap_port_start(void)
{
    const char *problem = __real_port_start();
    SysTick.CTRL = 0;
    serial_ports_hold_interrupts();
    return problem;
}

void __wrap_safety_stop(const char *cause)
{
    report.text_length = 0;
    while (cause[report.text_length] != '\0') {
        report.text[report.text_length] = (uint8_t)cause[report.text_length];
        report.text_length++;
    }

    for (;;) {
        exchange(REPORT_STOPPED);
    }
}

void WRAP_BOARD(init)(CONTROLLER(board) *firmware_board, const BOARD(port) *firmware_port)
{
    board = firmware_board;
    real_port = firmware_port;
    port = *firmware_port;
    port.microseconds = microseconds;
    port.idle = idle;
    port.write = write_bytes;
    port.exchange_spi = exchange_spi;
    REAL_BOARD(init)(board, &port);
}

void WRAP_BOARD(serve_host)(CONTROLLER(board) *firmware_board)
{
    meter_switch(PART_NONE);
    send_bytes();
    present_work = PART_LINK;
    is_polling = false;
    meter_switch(PART_LINK);
    REAL_BOARD(serve_host)(firmware_board);
}

static void run_order_between_cycles(void)
{
    present_work = PART_NONE;
    receive_bytes();
    BOARD(show)(board, order.shown, SHOWN_NUMBERS);
    if (order.kind == ORDER_ENABLE) {
        BOARD(enable_at_once)(board);
    } else if (order.kind == ORDER_DISABLE) {
        BOARD(stop)(board);
        report.stack_bytes = meter_stack_bytes();
    } else if (order.kind == ORDER_PROCESSOR_FAULT) {
        // The worst case, in which the handler cannot use the stack.
        __asm volatile("ldr r0, =stack_bottom\n mov sp, r0\n push {r0}\n .ltorg" ::: "r0", "memory");
    }
}

int32_t __wrap_timer_await_ticks(void)
{
    meter_switch(PART_NONE);
    report_ready();
    while (order.kind != ORDER_CYCLE) {
        run_order_between_cycles();
        report_ready();
    }

    present_work = PART_CYCLE;
    receive_bytes();
    BOARD(show)(board, order.shown, SHOWN_NUMBERS);
    BOARD(command)(board, order.command, order.command_length);
    BOARD(sample_links)(board);

    meter_switch(PART_CYCLE);
    SCB.ICSR = SCB_ICSR_PENDSTSET;
    return __real_timer_await_ticks();
}
