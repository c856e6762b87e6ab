// Runs the generated C for the benchmark. It is a file apart, so that the step cannot be folded into these loops.
#include "Timed.h"

static Timed_law law;
static Timed_loop loop;
static const Timed_signals *sway;
static int sway_length;
static int next_sample;

static Timed_fault read_sensors(void *context, Timed_signals *signals)
{
    (void)context;
    *signals = sway[next_sample];
    next_sample = next_sample + 1 < sway_length ? next_sample + 1 : 0;
    return Timed_FAULT_NONE;
}

static Timed_fault arm_drives(void *context)
{
    (void)context;
    return Timed_FAULT_NONE;
}

static Timed_fault write_torque(void *context, const double *torque)
{
    (void)context;
    (void)torque;
    return Timed_FAULT_NONE;
}

static void release_drives(void *context)
{
    (void)context;
}

static const Timed_hardware hardware = {0, read_sensors, arm_drives, write_torque, release_drives};

// The caller keeps the samples of the sway where they are.
void timed_start(const Timed_signals *samples, int count)
{
    sway = samples;
    sway_length = count;
    Timed_law_init(&law);
    Timed_loop_init(&loop, &hardware);
    Timed_loop_enable_at_once(&loop);
}

void timed_step(const Timed_signals *samples, int count, int repeats, double *torques)
{
    for (int repeat = 0; repeat < repeats; repeat++) {
        for (int i = 0; i < count; i++) {
            Timed_law_step_signals(&law, samples + i, torques + i * Timed_JOINTS);
        }
    }
}

void timed_cycle(int count)
{
    for (int cycle = 0; cycle < count; cycle++) {
        Timed_loop_step(&loop);
    }
}

int timed_state(void)
{
    return Timed_loop_state(&loop);
}

int timed_fault(void)
{
    return loop.fault;
}
