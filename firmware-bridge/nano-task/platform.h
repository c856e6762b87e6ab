// What the native task needs of the firmware's operating system.
#pragma once

#include "NAME_devices.h"

namespace NAME_firmware {

class Platform : public Clock {
public:
    // For the law, the drivers and the operating system's own calls.
    static constexpr int stack_bytes = 4096 + 512 * wiring::joint_count;

    // Runs the body in a new task, above the interpreter and its debugger. The body of an earlier task has ended.
    virtual bool start_task(void (*body)()) = 0;

    // Lets the task run for a few milliseconds. This and start_task are called by the interpreter, and all else by the task.
    virtual void sleep_briefly() = 0;

    // Lets the interpreter run for a few milliseconds.
    virtual void rest() { sleep_briefly(); }

    // At the period in NAME_wiring.h.
    virtual bool start_timer() = 0;

    // Also called after start_timer has failed.
    virtual void stop_timer() = 0;

    // Waits for a tick. Returns the periods since the last call, with those in which interrupts were held up.
    virtual int32_t wait_for_ticks() = 0;

protected:
    ~Platform() = default;
};

// Your wiring.cpp defines these two.
Platform &wired_platform();
Devices wired_devices();

}  // namespace NAME_firmware
