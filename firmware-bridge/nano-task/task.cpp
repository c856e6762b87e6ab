// The native task, and the methods of the assembly @NAME@.Cycle by which an application reaches it.
//
// The task owns the cycle, whose state is static since the managed heap moves. The application is the host of the board
// link, and shares with the task only two rings and the flags below.

#include <nanoCLR_Interop.h>
#include <nanoCLR_Runtime.h>
#include <nanoHAL.h>

#include "NAME_cycle.h"
#include "NAME_platform.h"
#include "NAME_ring.h"

namespace NAME_firmware {
namespace {

// What Start returns. @NAME@Cycle.g.cs has the same numbers.
enum Outcome : int32_t { started = 0, another_design = 1, device_missing = 2, device_failed = 3, task_failed = 4 };

enum Phase : int32_t { no_task, starting, running };

// So long the cycle goes on after a release, so that the release leaves the queues.
constexpr int64_t release_microseconds = 20000;

constexpr int64_t long_cycle_microseconds = static_cast<int64_t>(0.75 * wiring::period_microseconds);

// Longer than arming the drives takes.
constexpr int64_t most_ending_milliseconds = 5000;

template <typename Value> class Shared {
public:
    Value get() const { return __atomic_load_n(&_value, __ATOMIC_SEQ_CST); }

    void set(Value value) { __atomic_store_n(&_value, value, __ATOMIC_SEQ_CST); }

private:
    Value _value = Value();
};

ByteRing requests;
ByteRing replies;
Shared<Phase> phase;
Shared<Outcome> outcome;
Shared<bool> must_end;

// A breakpoint, the pause before a deployment, or the end of the program.
bool is_application_halted()
{
    return CLR_EE_DBG_IS(Stopped) || CLR_EE_DBG_IS(StateProgramExited);
}

// The flag lasts only until the interpreter has restarted, so it is latched.
void watch_for_restart()
{
    if (CLR_EE_DBG_IS(RebootPending) || CLR_EE_DBG_IS(ExitPending)) {
        must_end.set(true);
    }
}

class ApplicationChannel : public ByteChannel {
public:
    bool open(int32_t /* baud */) override { return true; }

    int32_t read(uint8_t *bytes, int32_t count) override { return requests.read(bytes, count); }

    bool write(const uint8_t *bytes, int32_t count) override { return replies.write(bytes, count); }
};

// A restart may come and go while the drives are being armed.
class WatchingClock : public Clock {
public:
    int64_t microseconds() override { return wired_platform().microseconds(); }

    void idle() override
    {
        watch_for_restart();
        wired_platform().idle();
    }
};

ApplicationChannel application;
WatchingClock watching_clock;
Cycle cycle;

void run_until_restart(Platform &platform)
{
    while (true) {
        int32_t ticks = platform.wait_for_ticks();
        cycle.poll();
        watch_for_restart();
        if (must_end.get()) {
            return;
        }
        bool is_halted = is_application_halted();
        if (is_halted) {
            cycle.abandon();
        }
        int64_t began = platform.microseconds();
        cycle.run(ticks);
        bool was_long = long_cycle_microseconds < platform.microseconds() - began;
        if (!is_halted) {
            cycle.serve_host();
        }

        // Waiting for an unpowered drive fills every period, and would shut the interpreter and its debugger out.
        if (was_long && cycle.is_idle()) {
            platform.rest();
        }
    }
}

void release_drives(Platform &platform)
{
    cycle.stop();
    int64_t end = platform.microseconds() + release_microseconds;
    while (platform.microseconds() < end) {
        int32_t ticks = platform.wait_for_ticks();
        cycle.poll();
        cycle.run(ticks);
    }
}

// Returns when the interpreter restarts, or at once with the reason why the cycle cannot run.
Outcome run_cycle(Platform &platform)
{
    if (!platform.start_timer()) {
        return task_failed;
    }
    Opening opening = cycle.open(watching_clock, application, wired_devices());
    if (opening != Opening::opened) {
        return opening == Opening::device_missing ? device_missing : device_failed;
    }
    phase.set(running);
    run_until_restart(platform);
    release_drives(platform);
    cycle.close();
    return started;
}

void run_task()
{
    Platform &platform = wired_platform();
    outcome.set(run_cycle(platform));
    platform.stop_timer();
    phase.set(no_task);
}

// All from here on runs in the interpreter's thread.

int64_t milliseconds()
{
    return static_cast<int64_t>(HAL_Time_CurrentTime() / TIME_CONVERSION__TO_MILLISECONDS);
}

void wait_for_end_of_task()
{
    int64_t deadline = milliseconds() + most_ending_milliseconds;
    while (phase.get() != no_task && milliseconds() < deadline) {
        wired_platform().sleep_briefly();
    }
}

#if defined(PLATFORM_ESP32)
// Holds the restart up until the drives are released. The firmware for ChibiOS has no such handlers.
void end_task()
{
    must_end.set(true);
    wait_for_end_of_task();
}
#endif

Outcome start_task()
{
    if (must_end.get()) {
        wait_for_end_of_task();
    }
    if (phase.get() != no_task) {
        return must_end.get() ? task_failed : started;
    }

#if defined(PLATFORM_ESP32)
    HAL_AddSoftRebootHandler(end_task);
#endif
    requests.clear();
    replies.clear();
    must_end.set(false);
    outcome.set(started);
    phase.set(starting);
    if (!wired_platform().start_task(run_task)) {
        phase.set(no_task);
        return task_failed;
    }
    while (phase.get() == starting) {
        wired_platform().sleep_briefly();
    }
    return outcome.get();
}

// Takes the arguments bytes, offset and count. The array may move once the call has returned.
HRESULT take_bytes(CLR_RT_StackFrame &stack, uint8_t *&first, int &count)
{
    CLR_RT_TypedArray_UINT8 bytes;
    int offset = 0;
    HRESULT result = Interop_Marshal_UINT8_ARRAY(stack, 0, bytes);
    if (result == S_OK) {
        result = Interop_Marshal_INT32(stack, 1, offset);
    }
    if (result == S_OK) {
        result = Interop_Marshal_INT32(stack, 2, count);
    }
    if (result != S_OK) {
        return result;
    }
    if (offset < 0 || count < 0 || static_cast<int64_t>(offset) + count > static_cast<int64_t>(bytes.GetSize())) {
        return CLR_E_INVALID_PARAMETER;
    }
    first = bytes.GetBuffer() + offset;
    return S_OK;
}

HRESULT Start(CLR_RT_StackFrame &stack)
{
    unsigned long long fingerprint = 0;
    HRESULT result = Interop_Marshal_UINT64(stack, 0, fingerprint);
    if (result == S_OK) {
        bool is_this_design = fingerprint == NAME_FINGERPRINT && fingerprint == NAME_law_fingerprint();
        SetResult_INT32(stack, is_this_design ? start_task() : another_design);
    }
    return result;
}

HRESULT Send(CLR_RT_StackFrame &stack)
{
    uint8_t *bytes = nullptr;
    int count = 0;
    HRESULT result = take_bytes(stack, bytes, count);
    if (result == S_OK) {
        SetResult_INT32(stack, requests.write(bytes, count) ? count : 0);
    }
    return result;
}

HRESULT Receive(CLR_RT_StackFrame &stack)
{
    uint8_t *bytes = nullptr;
    int count = 0;
    HRESULT result = take_bytes(stack, bytes, count);
    if (result == S_OK) {
        SetResult_INT32(stack, replies.read(bytes, count));
    }
    return result;
}

HRESULT Milliseconds(CLR_RT_StackFrame &stack)
{
    SetResult_INT64(stack, milliseconds());
    return S_OK;
}

// A class put into the assembly ahead of these methods moves them without changing the checksum. With empty entries after
// them, the first call then throws.
const CLR_RT_MethodHandler methods[256] = {@METHODS@};

const char assembly_name[] = "@NAME@.Cycle";

}  // namespace
}  // namespace NAME_firmware

// The firmware's build looks for the checksum at the first 0 of the table, which the controller's name must not hold.
namespace glue = NAME_firmware;

extern const CLR_RT_NativeAssemblyData g_CLR_AssemblyNative_@NAME@_Cycle;
const CLR_RT_NativeAssemblyData g_CLR_AssemblyNative_@NAME@_Cycle = {
    glue::assembly_name, 0x@CHECKSUM@, glue::methods, {@NATIVE_VERSION@}};
