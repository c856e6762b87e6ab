#include "NAME_cycle.h"

#include <string.h>

namespace NAME_firmware {

namespace {

// The places in the header of receive_can.
enum { id_at = 0, format_at = 1, length_at = 2 };

// Returns false if the device is needed and was not given.
template <typename Device> bool take(Device *&taken, Device *given, bool is_needed)
{
    taken = is_needed ? given : nullptr;
    return !is_needed || given != nullptr;
}

template <typename Device, typename... Settings> bool open_if_present(Device *device, Settings... settings)
{
    return device == nullptr || device->open(settings...);
}

template <typename Device> void close_if_present(Device *device)
{
    if (device != nullptr) {
        device->close();
    }
}

// The command is never live with an old value: it is set before enabling, and after disabling.
void set_amplifier(Amplifier &amplifier, bool is_enabled, int32_t command)
{
    if (is_enabled) {
        amplifier.set_command(command);
        amplifier.set_enabled(true);
    } else {
        amplifier.set_enabled(false);
        amplifier.set_command(command);
    }
}

}  // namespace

struct Cycle::Port {
    static Cycle &cycle(void *context) { return *static_cast<Cycle *>(context); }

    static Devices &devices(void *context) { return cycle(context)._devices; }

    static int64_t microseconds(void *context) { return cycle(context)._clock->microseconds(); }

    static int32_t can_state(void *context)
    {
        return devices(context).can->is_bus_off() ? NAME_CAN_STATE_BUS_OFF : NAME_CAN_STATE_WORKING;
    }

    static void idle(void *context, int64_t /* until_microseconds */)
    {
        cycle(context).poll();
        cycle(context)._clock->idle();
    }

    static void feed_watchdog(void *context)
    {
        Watchdog *watchdog = devices(context).watchdog;
        if (watchdog != nullptr) {
            watchdog->feed();
        }
    }

    static int32_t read(void *context, int32_t kind, int32_t joint, uint8_t *buffer, int32_t offset, int32_t count)
    {
        return cycle(context).channel(kind, joint).read(buffer + offset, count);
    }

    static bool write(void *context, int32_t kind, int32_t joint, uint8_t *buffer, int32_t offset, int32_t count)
    {
        return cycle(context).channel(kind, joint).write(buffer + offset, count);
    }

    static bool send_can(void *context, int32_t id, int32_t format, uint8_t *data, int32_t length)
    {
        if (length > CanFrame::most_bytes) {
            return false;
        }
        CanFrame frame = {};
        frame.id = static_cast<uint32_t>(id);
        frame.is_extended = (format & NAME_CAN_FORMAT_EXTENDED) != 0;
        frame.is_remote = (format & NAME_CAN_FORMAT_REMOTE) != 0;
        frame.is_fd = (format & NAME_CAN_FORMAT_FD) != 0;
        frame.length = static_cast<uint8_t>(length);
        memcpy(frame.data, data, frame.length);
        return devices(context).can->send(frame);
    }

    static bool receive_can(void *context, int32_t *header, uint8_t *data)
    {
        CanFrame frame = {};
        if (!devices(context).can->receive(frame)) {
            return false;
        }
        int32_t format = frame.is_extended ? NAME_CAN_FORMAT_EXTENDED : NAME_CAN_FORMAT_NONE;
        format |= frame.is_remote ? NAME_CAN_FORMAT_REMOTE : NAME_CAN_FORMAT_NONE;
        format |= frame.is_fd ? NAME_CAN_FORMAT_FD : NAME_CAN_FORMAT_NONE;
        header[id_at] = static_cast<int32_t>(frame.id);
        header[format_at] = format;
        header[length_at] = frame.length;
        memcpy(data, frame.data, sizeof(frame.data));
        return true;
    }

    static int32_t read_counts(void *context, int32_t input, int32_t joint)
    {
        return devices(context).amplifier[joint]->read_counts(input);
    }

    static bool has_amplifier_fault(void *context, int32_t joint) { return devices(context).amplifier[joint]->has_fault(); }

    static void write_amplifier(void *context, int32_t joint, bool is_enabled, int32_t command)
    {
        set_amplifier(*devices(context).amplifier[joint], is_enabled, command);
    }

    static int32_t exchange_spi(void *context, int32_t joint, int32_t word)
    {
        return devices(context).link_encoder[joint]->exchange_spi(word);
    }

    static bool read_i2c(void *context, int32_t joint, int32_t address, int32_t first_register, uint8_t *bytes, int32_t count)
    {
        return devices(context).link_encoder[joint]->read_i2c(address, first_register, bytes, count);
    }

    static void bind(NAME_board_port &port, Cycle *owner)
    {
        port.context = owner;
        port.microseconds = microseconds;
        port.can_state = can_state;
        port.idle = idle;
        port.feed_watchdog = feed_watchdog;
        port.read = read;
        port.write = write;
        port.send_can = send_can;
        port.receive_can = receive_can;
        port.read_counts = read_counts;
        port.has_amplifier_fault = has_amplifier_fault;
        port.write_amplifier = write_amplifier;
        port.exchange_spi = exchange_spi;
        port.read_i2c = read_i2c;
    }
};

Opening Cycle::open(Clock &clock, ByteChannel &host, const Devices &devices)
{
    _clock = &clock;
    _host = &host;
    if (!take_devices(devices)) {
        return Opening::device_missing;
    }
    if (!open_devices()) {
        close();
        return Opening::device_failed;
    }
    Port::bind(_port, this);
    NAME_board_init(&_board, &_port);
    NAME_board_start(&_board);
    return Opening::opened;
}

void Cycle::close()
{
    close_if_present(_devices.drive);
    close_if_present(_devices.can);
    for (int joint = 0; joint < wiring::joint_count; joint++) {
        close_if_present(_devices.amplifier[joint]);
        close_if_present(_devices.joint_sensor[joint]);
        close_if_present(_devices.external_sensor[joint]);
        close_if_present(_devices.link_encoder[joint]);
    }
    close_if_present(_devices.watchdog);
}

void Cycle::poll()
{
    if (_devices.can != nullptr) {
        _devices.can->poll();
    }
}

bool Cycle::take_devices(const Devices &given)
{
    _devices.watchdog = given.watchdog;
    bool has_all = !wiring::has_amplifiers || given.watchdog != nullptr;
    has_all &= take(_devices.drive, given.drive, wiring::drive_baud != 0);
    has_all &= take(_devices.can, given.can, wiring::can_bit_rate != 0);
    for (int joint = 0; joint < wiring::joint_count; joint++) {
        bool has_joint_sensor = wiring::joint_sensor_baud[joint] != 0;
        bool has_external_sensor = wiring::external_sensor_baud[joint] != 0;
        bool has_link_encoder = wiring::link_encoder_clock_hz[joint] != 0;
        has_all &= take(_devices.amplifier[joint], given.amplifier[joint], wiring::has_amplifiers);
        has_all &= take(_devices.joint_sensor[joint], given.joint_sensor[joint], has_joint_sensor);
        has_all &= take(_devices.external_sensor[joint], given.external_sensor[joint], has_external_sensor);
        has_all &= take(_devices.link_encoder[joint], given.link_encoder[joint], has_link_encoder);
    }
    return has_all;
}

// The amplifiers are made safe first. The watchdog comes last, so that a board which cannot start is not reset for ever.
bool Cycle::open_devices()
{
    bool are_open = true;
    for (int joint = 0; joint < wiring::joint_count; joint++) {
        Amplifier *amplifier = _devices.amplifier[joint];
        if (amplifier == nullptr) {
            continue;
        }
        if (amplifier->open()) {
            set_amplifier(*amplifier, false, wiring::amplifier_zero_command[joint]);
        } else {
            are_open = false;
        }
    }
    are_open &= open_if_present(_devices.drive, wiring::drive_baud);
    are_open &= open_if_present(_devices.can);
    for (int joint = 0; joint < wiring::joint_count; joint++) {
        are_open &= open_if_present(_devices.joint_sensor[joint], wiring::joint_sensor_baud[joint]);
        are_open &= open_if_present(_devices.external_sensor[joint], wiring::external_sensor_baud[joint]);
        are_open &= open_if_present(_devices.link_encoder[joint], wiring::link_encoder_clock_hz[joint]);
    }
    if (!are_open) {
        return false;
    }
    return open_if_present(_devices.watchdog);
}

ByteChannel &Cycle::channel(int32_t kind, int32_t joint)
{
    switch (kind) {
    case NAME_BOARD_CHANNEL_DRIVE:
        return *_devices.drive;
    case NAME_BOARD_CHANNEL_JOINT_SENSOR:
        return *_devices.joint_sensor[joint];
    case NAME_BOARD_CHANNEL_EXTERNAL_SENSOR:
        return *_devices.external_sensor[joint];
    default:
        return *_host;
    }
}

}  // namespace NAME_firmware
