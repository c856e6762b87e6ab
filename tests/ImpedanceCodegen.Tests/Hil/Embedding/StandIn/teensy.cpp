// The sketch, with what the core would do around it.
#include <Arduino.h>
#include <Knee_devices.h>

// What a user writes for an amplifier.
class WorldAmplifier : public Knee_firmware::Amplifier {
public:
    bool open() override { return true; }
    int32_t read_counts(int32_t input) override { return static_cast<int32_t>(world(Call::read_counts, input)); }
    bool has_fault() override { return world(Call::has_amplifier_fault) != 0; }

    void set_command(int32_t command) override
    {
        _command = command;
        world(Call::write_amplifier, _is_enabled, _command);
    }

    void set_enabled(bool is_enabled) override
    {
        _is_enabled = is_enabled;
        world(Call::write_amplifier, _is_enabled, _command);
    }

private:
    bool _is_enabled = false;
    int32_t _command = 0;
};

#include "examples/Teensy4/Teensy4.ino"

EXPORTED int run_setup()
{
    setup();
    return static_cast<int>(IntervalTimer::period);
}

// Returns whether anything has waited.
EXPORTED int run_loop()
{
    loop();
    return has_waited;
}

EXPORTED int interrupt_timer()
{
    if (IntervalTimer::interrupt != nullptr) {
        IntervalTimer::interrupt();
    }
    return 0;
}

// It counts at 32,768 Hz.
EXPORTED int watchdog_milliseconds()
{
    return (WDOG3_CS & WDOG_CS_EN) != 0 ? static_cast<int>(WDOG3_TOVAL / 32.768 + 0.5) : 0;
}
