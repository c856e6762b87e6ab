// Serves one generated controller on the board link. The host sends each sample and gets its torque back, so this
// moves no motor.
#include "bare_law.h"
#include "controller.h"
#include "port.h"

static int32_t read_byte(void *context)
{
    (void)context;
    return port_read();
}

static void write_bytes(void *context, uint8_t *buffer, int32_t offset, int32_t count)
{
    (void)context;
    port_write(buffer + offset, (unsigned)count);
}

static const CONTROLLER(server_port) server_port = {0, read_byte, write_bytes, bare_law_answer};
static CONTROLLER(server) server;

int main(void)
{
    port_init();
    bare_law_init();
    CONTROLLER(server_init)(&server, &server_port);
    while (CONTROLLER(server_serve)(&server)) {}
    return 0;
}
