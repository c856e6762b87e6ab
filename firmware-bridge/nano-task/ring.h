// Bytes from one thread to one other, with no lock. Each index is written by one of the two only.
#pragma once

#include "NAME_wiring.h"

namespace NAME_firmware {

class ByteRing {
public:
    // Only while neither thread uses the ring.
    void clear()
    {
        _read_at = 0;
        _write_at = 0;
    }

    // Adds all the bytes, or none and returns false.
    bool write(const uint8_t *bytes, int32_t count)
    {
        int32_t read_at = __atomic_load_n(&_read_at, __ATOMIC_ACQUIRE);
        int32_t write_at = _write_at;
        int32_t used = (write_at - read_at + capacity) % capacity;

        // One place stays free, so that a full ring does not look empty.
        if (count > capacity - 1 - used) {
            return false;
        }
        for (int32_t index = 0; index < count; index++) {
            _bytes[write_at] = bytes[index];
            write_at = next(write_at);
        }
        __atomic_store_n(&_write_at, write_at, __ATOMIC_RELEASE);
        return true;
    }

    // Takes at most count bytes, and returns how many.
    int32_t read(uint8_t *bytes, int32_t count)
    {
        int32_t write_at = __atomic_load_n(&_write_at, __ATOMIC_ACQUIRE);
        int32_t read_at = _read_at;
        int32_t taken = 0;
        while (taken < count && read_at != write_at) {
            bytes[taken] = _bytes[read_at];
            read_at = next(read_at);
            taken++;
        }
        __atomic_store_n(&_read_at, read_at, __ATOMIC_RELEASE);
        return taken;
    }

private:
    // The longest frame of the board link takes less than 300 bytes, and 100 more for each joint.
    static constexpr int32_t capacity = 512 + 128 * wiring::joint_count;

    static int32_t next(int32_t place) { return place + 1 == capacity ? 0 : place + 1; }

    uint8_t _bytes[capacity] = {};
    int32_t _read_at = 0;
    int32_t _write_at = 0;
};

}  // namespace NAME_firmware
