// What the generated cycle needs of this board.
#ifndef PORT_H
#define PORT_H

#include "controller.h"

extern const BOARD(port) PORT;

// Starts the peripherals that the spec's devices use. Returns NULL, or what is wrong.
const char *port_start(void);

#endif
