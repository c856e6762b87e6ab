// What the firmware does when it cannot trust itself. None of it depends on the generated code.
#ifndef SAFETY_H
#define SAFETY_H

// Puts the outputs that act without a message in their safe state.
void safety_switch_off(void);

// Resets the chip. The controller's state may be damaged, so the drives get their release from a fresh one.
__attribute__((noreturn)) void safety_restart_after_fault(void);

// Why the chip was reset, if a fault or the watchdog did it, or else NULL. Only the first call after a reset knows.
const char *safety_take_restart_cause(void);

// Runs no cycle until the next reset. It lights the lamp, and keeps printing the cause on the host's port.
__attribute__((noreturn)) void safety_stop(const char *cause);

#endif
