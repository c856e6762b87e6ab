#ifndef PROFILE_H
#define PROFILE_H

#include "payload.h"

// Times the law, the narrowing and a whole supervised cycle of joints that tremble about this sample, and puts the
// figures in the reply.
void profile(const CONTROLLER(signals) *sample, payload *reply);

// Adds the worst cycle of a hard run to the reply. In that run the torque ramps up, the set position moves, and the
// extra torque jumps between plus and minus the swing.
void profile_hard_run(const CONTROLLER(signals) *sample, const double *swing, payload *reply);

#endif
