#include "rig.h"

#include <stdbool.h>

// Arm's semihosting calls, and their modes for a file.
enum { SYS_OPEN = 1, SYS_WRITE = 5, SYS_READ = 6, SYS_EXIT = 24 };
enum { FOR_READING = 0, FOR_WRITING = 4 };

static uint32_t semihost(uint32_t operation, const uint32_t *arguments)
{
    register uint32_t result __asm("r0") = operation;
    register const uint32_t *block __asm("r1") = arguments;
    __asm volatile("bkpt 0xAB" : "+r"(result) : "r"(block) : "memory");
    return result;
}

static uint32_t open_console(uint32_t mode)
{
    static const char NAME[] = ":tt";
    const uint32_t arguments[] = {(uint32_t)NAME, mode, sizeof NAME - 1};
    return semihost(SYS_OPEN, arguments);
}

// Each call returns how many bytes it left. If it moves none, the rig is gone, and QEMU ends too.
static void move_all(uint32_t operation, uint32_t file, uint32_t address, uint32_t length)
{
    uint32_t left = length;
    while (left != 0) {
        const uint32_t arguments[] = {file, address + length - left, left};
        const uint32_t still_left = semihost(operation, arguments);
        if (left <= still_left) {
            semihost(SYS_EXIT, 0);
        }

        left = still_left;
    }
}

void rig_exchange(const rig_report *report, rig_order *order)
{
    static bool is_open;
    static uint32_t input;
    static uint32_t output;
    if (!is_open) {
        input = open_console(FOR_READING);
        output = open_console(FOR_WRITING);
        is_open = true;
    }

    move_all(SYS_WRITE, output, (uint32_t)report, sizeof *report);
    move_all(SYS_READ, input, (uint32_t)order, sizeof *order);
}
