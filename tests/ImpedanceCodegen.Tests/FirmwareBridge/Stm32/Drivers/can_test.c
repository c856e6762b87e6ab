// The spec has a bus at 1 Mbit/s, and a link encoder on SPI at up to 1 MHz.
#include "can.h"
#include "chip.h"
#include "settings.h"
#include "spi.h"

enum { FIRST_EMPTY = 1 << 26, ALL_EMPTY = 7 << 26 };

static void follow_requests(const reg32 *status)
{
    if (status == &CAN1.MSR) {
        CAN1.MSR = CAN1.MCR & 3;
    }
}

static void interrupt_with(uint32_t status)
{
    CAN1.TSR = status;
    can_send_interrupt();
}

static void arrive(uint32_t identifier, uint32_t length)
{
    CAN1.RX[0] = (can_mailbox){identifier, length, 0x04030201, 0x08070605};
    CAN1.RF0R = 1;
    can_receive_interrupt();
    CHECK(CAN1.RF0R == 32);
}

static void check_start(void)
{
    CAN1.MSR = 2;
    CHECK(!can_start());
    react = follow_requests;
    CHECK(can_start() && can_has_joined() && !can_is_bus_off());
    const uint32_t quanta = 3 + (CAN1.BTR >> 16 & 15) + (CAN1.BTR >> 20 & 7);
    CHECK(quanta * (1 + (CAN1.BTR & 1023)) == 42 && CAN1.BTR >> 30 == 0);
    CHECK(CAN1.MCR == 0x44 && CAN1.FA1R == 1 && CAN1.F0R2 == 0 && (CAN1.FMR & 1) == 0);
    CHECK(GPIOB.AFR[1] == 0x99);
    CAN1.ESR = 4;
    CHECK(can_is_bus_off());
}

static void check_sending(void)
{
    CHECK(can_send(&(can_frame){0x7FF, false, false, 8, {1, 2, 3, 4, 5, 6, 7, 8}}));
    CHECK(can_send(&(can_frame){0x1ABCDEF0, true, false, 2, {9, 10}}));
    CHECK(can_send(&(can_frame){0x123, false, true, 0, {0}}));
    CHECK(NVIC.ISPR[0] == 1u << 19);
    interrupt_with(ALL_EMPTY & ~FIRST_EMPTY);
    CHECK(CAN1.TX[0].IR == 0);
    CHECK(CAN1.TX[1].IR == 0xFFE00001 && CAN1.TX[1].DTR == 8);
    CHECK(CAN1.TX[1].DLR == 0x04030201 && CAN1.TX[1].DHR == 0x08070605);
    CHECK(CAN1.TX[2].IR == 0xD5E6F785 && CAN1.TX[2].DTR == 2 && CAN1.TX[2].DLR == 0x0A09);
    interrupt_with(FIRST_EMPTY | 1);
    CHECK(CAN1.TX[0].IR == 0x24600003 && CAN1.TSR == 1);
}

static void check_that_old_frames_are_dropped(void)
{
    for (int i = 0; i < CAN_QUEUE_FRAMES; i++) {
        CHECK(can_send(&(can_frame){.id = 1}));
    }

    CHECK(!can_send(&(can_frame){.id = 1}));
    interrupt_with(0);
    CHECK((CAN1.TSR & 0x808080) == 0x808080);
    CAN1.TX[1].IR = 0;
    CHECK(can_send(&(can_frame){.id = 2}));
    interrupt_with(ALL_EMPTY);
    CHECK(CAN1.TX[0].IR >> 21 == 2 && CAN1.TX[1].IR == 0);
}

static void check_receiving(void)
{
    can_frame frame;
    arrive(0xD5E6F784, 0xABCD0000 | 15);
    CHECK(can_receive(&frame) && frame.id == 0x1ABCDEF0 && frame.is_extended && !frame.is_remote);
    CHECK(frame.length == 8 && memcmp(frame.data, "\1\2\3\4\5\6\7\10", 8) == 0);
    for (uint32_t id = 0; id < CAN_QUEUE_FRAMES + 3; id++) {
        arrive(id << 21 | 2, 0);
    }

    for (uint32_t id = 0; id < CAN_QUEUE_FRAMES; id++) {
        CHECK(can_receive(&frame) && frame.id == id && !frame.is_extended && frame.is_remote);
    }

    CHECK(!can_receive(&frame));
}

static void answer_word(const reg32 *status)
{
    CHECK(status == &SPI2.SR && SPI2.DR == 0x7FFE && GPIOB.BSRR == 1u << 28);
    SPI2.DR = 0x8123;
    SPI2.SR = 3;
}

static void check_spi(void)
{
    spi_start();

    // 16 bits, the highest first, in mode 1 at 42 MHz over 64.
    CHECK(SPI2.CR1 == 0x0B6D);
    react = answer_word;
    CHECK(spi_exchange(0, 0x7FFE) == 0x8123 && GPIOB.BSRR == 1u << 12);
    react = NULL;
    SPI2.SR = 0;
    CHECK(spi_exchange(0, 0x7FFE) == -1 && GPIOB.BSRR == 1u << 12);
}

int main(void)
{
    check_start();
    check_sending();
    check_that_old_frames_are_dropped();
    check_receiving();
    check_spi();
    return 0;
}
