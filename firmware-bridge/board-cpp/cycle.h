// The cycle of NAME_board.c on a board's devices.
#pragma once

#include "NAME_devices.h"

namespace NAME_firmware {

enum class Opening { opened, device_missing, device_failed };

// Call it from one thread only, and never from an interrupt. Call nothing else unless open has succeeded.
class Cycle {
public:
    // Opens the devices that the spec names, and releases the drives. After a failure all are closed again. The host's
    // channel must be open already.
    Opening open(Clock &clock, ByteChannel &host, const Devices &devices);

    void close();

    // One cycle, for a timer that has ticked so often since the last.
    void run(int32_t ticks) { NAME_board_run_cycle(&_board, ticks); }

    // Answers at most one message.
    void serve_host() { NAME_board_serve_host(&_board); }

    // Call it as often as possible between cycles.
    void poll();

    // An enabled loop latches HostLost, and goes to its safe state.
    void abandon() { NAME_board_abandon(&_board); }

    // Disables the loop, and releases the drives.
    void stop() { NAME_board_stop(&_board); }

    // One of NAME_LOOP_STATE_*.
    int32_t state() { return NAME_board_state(&_board); }

    // Whether the drives are released, so that a late cycle does no harm.
    bool is_idle() { return NAME_board_is_idle(&_board); }

    // One of NAME_FAULT_*.
    int32_t fault() { return NAME_board_fault(&_board); }

private:
    // The functions of NAME_board_port.
    struct Port;

    bool take_devices(const Devices &given);
    bool open_devices();
    ByteChannel &channel(int32_t kind, int32_t joint);

    Clock *_clock = nullptr;
    ByteChannel *_host = nullptr;

    // Only those that the spec names, and the watchdog.
    Devices _devices;

    NAME_board_port _port = {};
    NAME_board _board = {};
};

}  // namespace NAME_firmware
