// The law before limits, on an instance of its own, which the host can step and time.
#ifndef BARE_LAW_H
#define BARE_LAW_H

#include <stdint.h>

void bare_law_init(void);

// Answers Evaluate, Profile or SetLaw. Returns the length of the reply, or -1 if the request's length is wrong.
int32_t bare_law_answer(void *context, int32_t type, uint8_t *request, int32_t length, uint8_t *reply);

#endif
