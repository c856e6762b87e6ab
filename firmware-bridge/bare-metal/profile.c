#include "profile.h"

#include "port.h"

enum { REPEATS = 200, PAINTED_WORDS = 4096, PAINT = 0x5AA5C33C };
enum { JOINTS = CONTROLLER(JOINTS), SETTLING_CYCLES = 200, HARD_CYCLES = 200, SWING_CYCLES = 25 };

// The joints move by this much in every cycle of the trembling, and in the hard run the set position by this much.
static const double tremble = 1.3e-6;
static const double move = 0.1;

typedef struct {
    uint32_t ticks;
    uint32_t stack_bytes;
} timing;

static CONTROLLER(loop) loop;
static CONTROLLER(real) torque[JOINTS];
static const CONTROLLER(signals) *middle;
static const CONTROLLER(loop) *saved;
static int cycle;

// The sample stays in the loop's signals, and the torque goes nowhere.
static CONTROLLER(fault) read_sample(void *context, CONTROLLER(signals) *signals)
{
    (void)context;
    (void)signals;
    return CONTROLLER(FAULT_NONE);
}

static CONTROLLER(fault) arm(void *context)
{
    (void)context;
    return CONTROLLER(FAULT_NONE);
}

static CONTROLLER(fault) write_torque(void *context, const double *sent)
{
    (void)context;
    (void)sent;
    return CONTROLLER(FAULT_NONE);
}

static void release(void *context)
{
    (void)context;
}

static const CONTROLLER(hardware) no_hardware = {0, read_sample, arm, write_torque, release};

// Volatile, or the compiler would call memcpy, which a bare board may not have.
static void copy(volatile CONTROLLER(loop) *destination, const CONTROLLER(loop) *source)
{
    volatile uint8_t *bytes = (volatile uint8_t *)destination;
    for (unsigned i = 0; i < sizeof *source; i++) bytes[i] = ((const uint8_t *)source)[i];
}

// Every reading differs from the last, since a still one takes short cuts.
static void take_sample(void)
{
    cycle++;
    const double offset = cycle % 2 == 0 ? tremble / 2 : -tremble / 2;
    for (int i = 0; i < JOINTS; i++) {
        loop.signals.link_position[i] = middle->link_position[i] + offset;
        loop.signals.motor_position[i] = middle->motor_position[i] + 0.7 * offset;
        loop.signals.link_velocity[i] = middle->link_velocity[i] + offset;
        loop.signals.motor_velocity[i] = middle->motor_velocity[i] + 0.7 * offset;
        loop.signals.external_torque[i] = middle->external_torque[i] + offset;
        loop.signals.joint_torque[i] = middle->joint_torque[i] + offset;
        loop.signals.extra_torque[i] = middle->extra_torque[i] + offset;
    }
}

static void nothing(void) {}
static void step_law(void) { CONTROLLER(law_step)(&loop.law, &loop.inputs, torque); }
static void narrow(void) { CONTROLLER(law_narrow)(&loop.law, &loop.signals, &loop.inputs); }
static void step_loop(void) { CONTROLLER(loop_step)(&loop); }

// Times so many calls of the work, each after one of the preparation, and finds the deepest stack that they use.
static timing measure(void (*volatile prepare)(void), void (*volatile work)(void), int repeats)
{
    volatile uint32_t *top = 0;
    volatile uint32_t *deepest = 0;
#ifdef __arm__
    __asm volatile("mov %0, sp" : "=r"(top));
    deepest = top - PAINTED_WORDS > port_stack_limit() ? top - PAINTED_WORDS : port_stack_limit();
#endif
    for (volatile uint32_t *word = deepest; word < top; word++) *word = PAINT;
    const uint32_t start = port_ticks();
    for (int i = 0; i < repeats; i++) {
        prepare();
        work();
    }
    const uint32_t ticks = (port_ticks() - start) & PORT_TICKS_MASK;
    while (deepest < top && *deepest == PAINT) deepest++;
    const timing result = {ticks, sizeof *top * (uint32_t)(top - deepest)};
    return result;
}

static void restore(void) { copy(&loop, saved); }

// Steps the loop once, and gives the ticks of REPEATS such steps beyond those of as many empty calls.
static timing measure_cycle(void)
{
    CONTROLLER(loop) before;
    copy(&before, &loop);
    saved = &before;
    const timing without = measure(restore, nothing, REPEATS);
    timing with = measure(restore, step_loop, REPEATS);
    saved = 0;
    with.ticks -= without.ticks;
    return with;
}

static void put_timing(payload *reply, timing measured, uint32_t added_ticks)
{
    payload_put(reply, measured.ticks + added_ticks, COUNT_BYTES);
    payload_put(reply, measured.stack_bytes, COUNT_BYTES);
}

static void start(const CONTROLLER(signals) *sample)
{
    CONTROLLER(loop_init)(&loop, &no_hardware);
    middle = sample;
    cycle = 0;
}

void profile(const CONTROLLER(signals) *sample, payload *reply)
{
    start(sample);
    CONTROLLER(loop_enable_at_once)(&loop);
    while (cycle < SETTLING_CYCLES) {
        take_sample();
        step_loop();
    }

    take_sample();
    payload_put(reply, REPEATS, COUNT_BYTES);
    payload_put(reply, sizeof loop, COUNT_BYTES);
    const timing empty = measure(nothing, nothing, REPEATS);
    put_timing(reply, empty, 0);
    put_timing(reply, measure_cycle(), empty.ticks);
    put_timing(reply, measure(nothing, narrow, REPEATS), 0);
    put_timing(reply, measure(nothing, step_law, REPEATS), 0);
    payload_put(reply, loop.fault, CODE_BYTES);
}

static void start_hard_run(const CONTROLLER(signals) *sample)
{
    double target[JOINTS];
    start(sample);
    for (int i = 0; i < JOINTS; i++) target[i] = sample->link_position[i] + move;
    CONTROLLER(loop_set_position)(&loop, target);
    CONTROLLER(loop_enable)(&loop);
}

static void take_hard_sample(const double *swing)
{
    take_sample();
    const double sign = cycle / SWING_CYCLES % 2 == 0 ? 1 : -1;
    for (int i = 0; i < JOINTS; i++) loop.signals.extra_torque[i] = sign * swing[i];
}

void profile_hard_run(const CONTROLLER(signals) *sample, const double *swing, payload *reply)
{
    uint32_t ticks[HARD_CYCLES];
    uint32_t most_ticks = 0;
    timing worst = {0, 0};
    start_hard_run(sample);
    for (int i = 0; i < HARD_CYCLES; i++) {
        take_hard_sample(swing);
        const timing once = measure(nothing, step_loop, 1);
        ticks[i] = once.ticks;
        if (most_ticks < once.ticks) most_ticks = once.ticks;
        if (worst.stack_bytes < once.stack_bytes) worst.stack_bytes = once.stack_bytes;
    }

    // A tick is many instructions. So the run is made again, and each cycle that may be the worst is repeated.
    start_hard_run(sample);
    for (int i = 0; i < HARD_CYCLES; i++) {
        take_hard_sample(swing);
        if (ticks[i] + 1 < most_ticks) {
            step_loop();
        } else {
            const timing repeated = measure_cycle();
            if (worst.ticks < repeated.ticks) worst.ticks = repeated.ticks;
        }
    }

    put_timing(reply, worst, measure(nothing, nothing, REPEATS).ticks);
    payload_put(reply, loop.fault, CODE_BYTES);
}
