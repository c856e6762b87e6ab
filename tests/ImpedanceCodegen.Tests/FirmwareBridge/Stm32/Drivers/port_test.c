// The spec has a drive on the chip's own CAN controller. This runs the generated cycle through the port and the driver.
#include "can.h"
#include "chip.h"
#include "port.h"

static CONTROLLER(board) board;

static void follow_requests(const reg32 *status)
{
    if (status == &CAN1.MSR) {
        CAN1.MSR = CAN1.MCR & 3;
    }
}

static void send_one(void)
{
    CAN1.TSR = 1u << 26;
    can_send_interrupt();
}

// A Damiao drive is disabled by seven bytes of FF and one of FD, sent to its id.
static void check_that_starting_releases_the_drive(void)
{
    BOARD(init)(&board, &PORT);
    BOARD(start)(&board);
    bool is_released = false;
    for (int frame = 0; frame < 2; frame++) {
        send_one();
        is_released |= CAN1.TX[0].IR == 0x00200001 && CAN1.TX[0].DLR == 0xFFFFFFFF && CAN1.TX[0].DHR == 0xFDFFFFFF;
    }

    CHECK(is_released && CAN1.TX[0].DTR == 8);
}

static void check_formats(void)
{
    uint8_t data[64] = {1, 2, 3};
    CHECK(!PORT.send_can(NULL, 1, CONTROLLER(CAN_FORMAT_FD), data, 12));
    CHECK(PORT.send_can(NULL, 0x1ABCDEF0, CONTROLLER(CAN_FORMAT_EXTENDED), data, 3));
    send_one();
    CHECK(CAN1.TX[0].IR == 0xD5E6F785 && CAN1.TX[0].DTR == 3 && CAN1.TX[0].DLR == 0x030201);

    int32_t header[3];
    CHECK(!PORT.receive_can(NULL, header, data));
    CAN1.RX[0] = (can_mailbox){0xD5E6F784, 5, 0x04030201, 0x09};
    CAN1.RF0R = 1;
    can_receive_interrupt();
    CHECK(PORT.receive_can(NULL, header, data) && data[4] == 9);
    CHECK(header[0] == 0x1ABCDEF0 && header[1] == CONTROLLER(CAN_FORMAT_EXTENDED) && header[2] == 5);
}

static void check_states(void)
{
    CHECK(PORT.can_state(NULL) == CONTROLLER(CAN_STATE_WORKING));
    CAN1.ESR = 4;
    CHECK(PORT.can_state(NULL) == CONTROLLER(CAN_STATE_BUS_OFF));
    CAN1.MSR = 1;
    CHECK(PORT.can_state(NULL) == CONTROLLER(CAN_STATE_UNPLUGGED));
}

int main(void)
{
    react = follow_requests;
    CHECK(port_start() == NULL);
    check_that_starting_releases_the_drive();
    check_formats();
    check_states();
    return 0;
}

uint32_t clock_apb2_hz(void)
{
    return 84000000;
}
