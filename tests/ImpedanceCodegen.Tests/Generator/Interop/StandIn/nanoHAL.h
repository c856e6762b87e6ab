// Stands in for the firmware's clock and its handlers for a restart of the interpreter.
#pragma once

#include <stdint.h>

#define TIME_CONVERSION__TO_MILLISECONDS 10000

typedef void (*ON_SOFT_REBOOT_HANDLER)();

uint64_t HAL_Time_CurrentTime();
void HAL_AddSoftRebootHandler(ON_SOFT_REBOOT_HANDLER handler);
