#include "profile.h"

#include "port.h"

enum { REPEATS = 200, PAINTED_WORDS = 4096, PAINT = 0x5AA5C33C };

static CONTROLLER(loop) loop;
static CONTROLLER(real) torque[CONTROLLER(JOINTS)];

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

static void nothing(void) {}
static void step_law(void) { CONTROLLER(law_step)(&loop.law, &loop.inputs, torque); }
static void narrow(void) { CONTROLLER(law_narrow)(&loop.law, &loop.signals, &loop.inputs); }
static void step_loop(void) { CONTROLLER(loop_step)(&loop); }

// Puts the ticks of REPEATS calls, and the deepest stack that they used.
static void measure(void (*volatile work)(void), payload *reply)
{
    volatile uint32_t *top = 0;
    volatile uint32_t *deepest = 0;
#ifdef __arm__
    __asm volatile("mov %0, sp" : "=r"(top));
    deepest = top - PAINTED_WORDS > port_stack_limit() ? top - PAINTED_WORDS : port_stack_limit();
#endif
    for (volatile uint32_t *word = deepest; word < top; word++) *word = PAINT;
    const uint32_t start = port_ticks();
    for (int i = 0; i < REPEATS; i++) work();
    const uint32_t ticks = (port_ticks() - start) & PORT_TICKS_MASK;
    while (deepest < top && *deepest == PAINT) deepest++;
    payload_put(reply, ticks, COUNT_BYTES);
    payload_put(reply, sizeof *top * (uint32_t)(top - deepest), COUNT_BYTES);
}

void profile(const CONTROLLER(signals) *sample, payload *reply)
{
    CONTROLLER(loop_init)(&loop, &no_hardware);

    // Volatile, or the compiler would call memcpy, which a bare board may not have.
    volatile uint8_t *copy = (volatile uint8_t *)&loop.signals;
    for (unsigned i = 0; i < sizeof *sample; i++) copy[i] = ((const uint8_t *)sample)[i];

    CONTROLLER(loop_enable_at_once)(&loop);
    step_loop();
    payload_put(reply, REPEATS, COUNT_BYTES);
    payload_put(reply, sizeof loop, COUNT_BYTES);
    measure(nothing, reply);
    measure(step_loop, reply);
    measure(narrow, reply);
    measure(step_law, reply);
    payload_put(reply, loop.fault, CODE_BYTES);
}
