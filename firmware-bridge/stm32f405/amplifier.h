// One joint's current amplifier, its two quadrature encoders and its two load cells.
#ifndef AMPLIFIER_H
#define AMPLIFIER_H

#include <stdbool.h>
#include <stdint.h>

// Disables the amplifier and commands zero current. It needs no clock, no RAM and no earlier call.
void amplifier_make_safe(void);

// Starts the counters and the ADCs.
void amplifier_start(void);

void amplifier_write(bool is_enabled, int32_t command);
bool amplifier_has_fault(void);

int32_t amplifier_motor_counts(void);
int32_t amplifier_link_counts(void);

// These give INT32_MAX, which no ADC does, if theirs has stopped converting.
int32_t amplifier_joint_sensor_counts(void);
int32_t amplifier_external_sensor_counts(void);

#endif
