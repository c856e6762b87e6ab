// Plain memory stands in for the watchdog and the amplifier's peripherals, which QEMU lacks. Their drivers run as they
// are.
#ifndef PERIPHERALS_H
#define PERIPHERALS_H

#include "rig.h"

// Adds what the drivers have written to the report.
void peripherals_report(rig_report *report);

// Puts the rig's counts where the drivers read them.
void peripherals_show(const rig_order *order);

#endif
