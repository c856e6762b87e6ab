// Counts the instructions of each part of the firmware's work, and measures its stack. It works only on QEMU, whose
// timer 4 counts nanoseconds and which is told to take one for each instruction.
#ifndef METER_H
#define METER_H

#include <stdint.h>

// The transport is the text for an slcan adapter, with its interrupts.
typedef enum { PART_CYCLE, PART_TRANSPORT, PART_LINK, METERED_PARTS, PART_NONE = METERED_PARTS } metered_part;

extern uint32_t meter_instructions[METERED_PARTS + 1];

// Returns what it counts for a loop of 2,000 instructions.
uint32_t meter_start(void);

// Counts for this part from now on, and returns the part that it counted for until now.
metered_part meter_switch(metered_part part);

// The deepest that the stack has been since the start.
uint32_t meter_stack_bytes(void);

#endif
