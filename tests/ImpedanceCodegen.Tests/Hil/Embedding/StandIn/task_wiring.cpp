// A wiring.cpp whose task is a thread that runs only while the test waits for it, with a serial drive and two sensors.
#include <nanoCLR_Runtime.h>
#include <nanoHAL.h>
#include <semaphore.h>

#include <thread>

#include "Knee_platform.h"
#include "world.h"

namespace Knee_firmware {
namespace {

class LockStepPlatform : public Platform {
public:
    bool is_task_alive = false;
    int rests = 0;

    LockStepPlatform()
    {
        sem_init(&_task_turn, 0, 0);
        sem_init(&_test_turn, 0, 0);
    }

    int64_t microseconds() override { return world(Call::microseconds); }

    bool start_task(void (*body)()) override
    {
        is_task_alive = true;
        std::thread([this, body] {
            wait_for(_task_turn);
            body();
            is_task_alive = false;
            sem_post(&_test_turn);
        }).detach();
        return true;
    }

    // The bench moves on by a period when the clock is read in this way, and then ticks.
    void sleep_briefly() override { HAL_Time_CurrentTime(); }

    void rest() override { rests++; }

    bool start_timer() override { return true; }

    void stop_timer() override {}

    int32_t wait_for_ticks() override
    {
        sem_post(&_test_turn);
        wait_for(_task_turn);
        return 1;
    }

    void tick()
    {
        if (is_task_alive) {
            sem_post(&_task_turn);
            wait_for(_test_turn);
        }
    }

private:
    // A signal of the test's runtime may end the wait early.
    static void wait_for(sem_t &turn)
    {
        while (sem_wait(&turn) != 0) {
        }
    }

    sem_t _task_turn;
    sem_t _test_turn;
};

class WorldUart : public ByteChannel {
public:
    explicit WorldUart(int number) : _number(number) {}

    bool open(int32_t baud) override { return world(Call::open_uart, _number, baud) != 0; }
    void close() override { world(Call::open_uart, _number, 0); }
    int32_t read(uint8_t *bytes, int32_t count) override { return static_cast<int32_t>(world(Call::read_uart, _number, 0, bytes, count)); }
    bool write(const uint8_t *bytes, int32_t count) override { return world(Call::write_uart, _number, 0, bytes, count) != 0; }

private:
    int _number;
};

LockStepPlatform platform;
WorldUart drive(1), joint_sensor(2), external_sensor(3);
ON_SOFT_REBOOT_HANDLER reboot_handler = nullptr;

}  // namespace

Platform &wired_platform() { return platform; }

Devices wired_devices()
{
    Devices devices;
    devices.drive = &drive;
    devices.joint_sensor[0] = &joint_sensor;
    devices.external_sensor[0] = &external_sensor;
    return devices;
}

}  // namespace Knee_firmware

using namespace Knee_firmware;

uint64_t HAL_Time_CurrentTime() { return world(Call::pass_period) * (TIME_CONVERSION__TO_MILLISECONDS / 1000); }

void HAL_AddSoftRebootHandler(ON_SOFT_REBOOT_HANDLER handler) { reboot_handler = handler; }

extern "C" {
__attribute__((visibility("default"))) int stand_in_conditions = 0;
}

// Returns whether the task is still there.
EXPORTED int interrupt_timer()
{
    platform.tick();
    return platform.is_task_alive;
}

EXPORTED int count_rests() { return platform.rests; }

EXPORTED int run_reboot_handler()
{
    reboot_handler();
    return platform.is_task_alive;
}
