#include "meter.h"

#include "../registers.h"

enum { CALIBRATION_PASSES = 1000 };

#define STACK_PAINT UINT32_C(0x5AA5C33C)

extern uint32_t stack_bottom[], stack_top[];

uint32_t meter_instructions[METERED_PARTS + 1];

static metered_part present_part = PART_NONE;
static uint32_t present_since;
static uint32_t instructions_of_switch;

__attribute__((noipa)) metered_part meter_switch(metered_part part)
{
    const uint32_t now = TIM4.CNT;
    const metered_part ended = present_part;
    meter_instructions[ended] += now - present_since - instructions_of_switch;
    present_part = part;
    present_since = now;
    return ended;
}

static uint32_t end_measurement(void)
{
    const uint32_t instructions = meter_instructions[PART_CYCLE];
    meter_instructions[PART_CYCLE] = 0;
    return instructions;
}

static void paint_stack(void)
{
    volatile uint32_t *in_use;
    __asm volatile("mov %0, sp" : "=r"(in_use));
    for (volatile uint32_t *word = stack_bottom; word < in_use; word++) {
        *word = STACK_PAINT;
    }
}

uint32_t meter_start(void)
{
    paint_stack();

    meter_switch(PART_CYCLE);
    meter_switch(PART_NONE);
    instructions_of_switch = end_measurement();

    uint32_t passes = CALIBRATION_PASSES;
    meter_switch(PART_CYCLE);
    __asm volatile("1: subs %0, #1\n bne 1b" : "+r"(passes) : : "cc", "memory");
    meter_switch(PART_NONE);
    return end_measurement();
}

uint32_t meter_stack_bytes(void)
{
    const volatile uint32_t *deepest = stack_bottom;
    while (*deepest == STACK_PAINT) {
        deepest++;
    }

    return sizeof *deepest * (uint32_t)(stack_top - deepest);
}
