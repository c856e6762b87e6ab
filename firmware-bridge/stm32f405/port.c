#include "port.h"

#include <stddef.h>

#include "amplifier.h"
#include "can.h"
#include "settings.h"
#include "spi.h"
#include "timer.h"
#include "uart.h"
#include "watchdog.h"

// For each joint.
static const uint8_t JOINT_SENSOR_UART[] = JOINT_SENSOR_UARTS;
static const uint8_t EXTERNAL_SENSOR_UART[] = EXTERNAL_SENSOR_UARTS;

static int64_t microseconds(void *context)
{
    (void)context;
    return timer_microseconds();
}

static void idle(void *context, int64_t until_microseconds)
{
    (void)context;
    (void)until_microseconds;
}

static void feed_watchdog(void *context)
{
    (void)context;
    watchdog_feed();
}

static int uart_of(int32_t channel, int32_t joint)
{
    switch (channel) {
    case CONTROLLER(BOARD_CHANNEL_DRIVE):
        return DRIVE_UART;
    case CONTROLLER(BOARD_CHANNEL_JOINT_SENSOR):
        return JOINT_SENSOR_UART[joint];
    case CONTROLLER(BOARD_CHANNEL_EXTERNAL_SENSOR):
        return EXTERNAL_SENSOR_UART[joint];
    default:
        return HOST_UART;
    }
}

static int32_t read_bytes(void *context, int32_t channel, int32_t joint, uint8_t *buffer, int32_t offset, int32_t count)
{
    (void)context;
    return uart_read(uart_of(channel, joint), buffer + offset, count);
}

static bool write_bytes(void *context, int32_t channel, int32_t joint, uint8_t *buffer, int32_t offset, int32_t count)
{
    (void)context;
    return uart_write(uart_of(channel, joint), buffer + offset, count);
}

#if HAS_CAN
enum { HEADER_ID, HEADER_FORMAT, HEADER_LENGTH };

static int32_t can_state(void *context)
{
    (void)context;
    if (!can_has_joined()) {
        return CONTROLLER(CAN_STATE_UNPLUGGED);
    }

    return can_is_bus_off() ? CONTROLLER(CAN_STATE_BUS_OFF) : CONTROLLER(CAN_STATE_WORKING);
}

static bool send_can(void *context, int32_t id, int32_t format, uint8_t *data, int32_t length)
{
    (void)context;
    if (CAN_MOST_BYTES < length) {
        return false;
    }

    can_frame frame = {
        .id = (uint32_t)id,
        .is_extended = (format & CONTROLLER(CAN_FORMAT_EXTENDED)) != 0,
        .is_remote = (format & CONTROLLER(CAN_FORMAT_REMOTE)) != 0,
        .length = (uint8_t)length,
    };
    for (int32_t i = 0; i < length; i++) {
        frame.data[i] = data[i];
    }

    return can_send(&frame);
}

static bool receive_can(void *context, int32_t *header, uint8_t *data)
{
    (void)context;
    can_frame frame;
    const bool has_frame = can_receive(&frame);
    if (!has_frame) {
        return false;
    }

    const int32_t extended = frame.is_extended ? CONTROLLER(CAN_FORMAT_EXTENDED) : 0;
    const int32_t remote = frame.is_remote ? CONTROLLER(CAN_FORMAT_REMOTE) : 0;
    header[HEADER_ID] = (int32_t)frame.id;
    header[HEADER_FORMAT] = extended | remote;
    header[HEADER_LENGTH] = frame.length;
    for (int i = 0; i < CAN_MOST_BYTES; i++) {
        data[i] = frame.data[i];
    }

    return true;
}
#endif

#if HAS_AMPLIFIER
static int32_t read_counts(void *context, int32_t input, int32_t joint)
{
    (void)context;
    (void)joint;
    switch (input) {
    case CONTROLLER(COUNT_INPUT_MOTOR_ENCODER):
        return amplifier_motor_counts();
    case CONTROLLER(COUNT_INPUT_LINK_ENCODER):
        return amplifier_link_counts();
    case CONTROLLER(COUNT_INPUT_JOINT_SENSOR):
        return amplifier_joint_sensor_counts();
    default:
        return amplifier_external_sensor_counts();
    }
}

static bool has_amplifier_fault(void *context, int32_t joint)
{
    (void)context;
    (void)joint;
    return amplifier_has_fault();
}

static void write_amplifier(void *context, int32_t joint, bool is_enabled, int32_t command)
{
    (void)context;
    (void)joint;
    amplifier_write(is_enabled, command);
}
#endif

#if HAS_SPI
static int32_t exchange_spi(void *context, int32_t joint, int32_t word)
{
    (void)context;
    return spi_exchange(joint, (uint16_t)word);
}
#endif

const BOARD(port) PORT = {
    .microseconds = microseconds,
    .idle = idle,
    .feed_watchdog = feed_watchdog,
    .read = read_bytes,
    .write = write_bytes,
#if HAS_CAN
    .can_state = can_state,
    .send_can = send_can,
    .receive_can = receive_can,
#endif
#if HAS_AMPLIFIER
    .read_counts = read_counts,
    .has_amplifier_fault = has_amplifier_fault,
    .write_amplifier = write_amplifier,
#endif
#if HAS_SPI
    .exchange_spi = exchange_spi,
#endif
};

const char *port_start(void)
{
    timer_start();
    uart_start();
#if HAS_AMPLIFIER
    amplifier_start();
#endif
#if HAS_SPI
    spi_start();
#endif
#if HAS_CAN
    const bool has_can = can_start();
    if (!has_can) {
        return "The CAN controller does not start. Check the transceiver's supply.";
    }
#endif
    return NULL;
}
