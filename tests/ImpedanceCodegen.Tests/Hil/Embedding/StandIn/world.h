// How the stand-ins reach the emulated devices of EmbeddedBench.cs.
#pragma once

#include <stdint.h>

#define EXPORTED extern "C" __attribute__((visibility("default")))

// As WorldCall in EmbeddedBench.cs.
enum class Call : int32_t {
    microseconds,
    pass_period,
    feed_watchdog,
    open_uart,
    read_uart,
    write_uart,
    open_can,
    send_can,
    receive_can,
    is_can_blocked,
    is_bus_off,
    exchange_spi,
    read_i2c,
    read_counts,
    has_amplifier_fault,
    write_amplifier,
};

// As CanFormat.
enum { extended_format = 1, remote_format = 2, fd_format = 4 };

struct ReceivedFrame {
    int32_t id, format, length;
    uint8_t data[64];
};

extern "C" {
__attribute__((visibility("default"), weak)) int64_t (*stand_in_world)(Call, int32_t, int32_t, void *, int32_t);
}

inline int64_t world(Call call, int32_t first = 0, int32_t second = 0, const void *bytes = nullptr, int32_t count = 0)
{
    return stand_in_world(call, first, second, const_cast<void *>(bytes), count);
}
