#ifndef PROFILE_H
#define PROFILE_H

#include "payload.h"

// Times the law, the narrowing and a whole supervised cycle on this sample, and puts the figures in the reply.
void profile(const CONTROLLER(signals) *sample, payload *reply);

#endif
