#include "can.h"

#include "clock.h"
#include "pins.h"
#include "registers.h"
#include "settings.h"
#include "wait.h"

#if (CAN_QUEUE_FRAMES & (CAN_QUEUE_FRAMES - 1)) != 0
#error "The counts of a queue wrap, so its length must be a power of two."
#endif

enum { MAILBOXES = 3, WORD_BYTES = 4, BYTE_BITS = 8 };

#define FIRST_FILTER BIT(0)

// One side only puts, and the other only takes. A frame is kept as a mailbox holds it.
typedef struct {
    volatile uint32_t put;
    volatile uint32_t taken;
    can_mailbox frames[CAN_QUEUE_FRAMES];
} can_queue;

static can_queue received;
static can_queue unsent;

// While this is set, nothing is queued.
static volatile bool must_drop_unsent;

// One filter of 32 bits with an empty mask passes every frame, to the first FIFO.
static void accept_all_frames(void)
{
    CAN1.FMR |= CAN_FMR_FINIT;
    CAN1.FA1R = 0;
    CAN1.FM1R = 0;
    CAN1.FS1R = FIRST_FILTER;
    CAN1.FFA1R = 0;
    CAN1.F0R1 = 0;
    CAN1.F0R2 = 0;
    CAN1.FA1R = FIRST_FILTER;
    CAN1.FMR &= ~CAN_FMR_FINIT;
}

bool can_start(void)
{
    clock_enable(&RCC.APB1ENR, RCC_APB1ENR_CAN1EN);
    pin_connect(&CAN1_RX_PIN);
    pin_connect(&CAN1_TX_PIN);
    CAN1.MCR = CAN_MCR_INRQ;
    const bool takes_settings = wait_for(&CAN1.MSR, CAN_MSR_INAK | CAN_MSR_SLAK, CAN_MSR_INAK);
    if (!takes_settings) {
        return false;
    }

    CAN1.BTR = FIELD(CAN_PRESCALER - 1, CAN_BTR_BRP_Pos) | FIELD(CAN_QUANTA_BEFORE_SAMPLE - 1, CAN_BTR_TS1_Pos) |
               FIELD(CAN_QUANTA_AFTER_SAMPLE - 1, CAN_BTR_TS2_Pos) | FIELD(CAN_JUMP_QUANTA - 1, CAN_BTR_SJW_Pos);
    accept_all_frames();
    CAN1.IER = CAN_IER_TMEIE | CAN_IER_FMPIE0;
    nvic_set(NVIC.ISER, CAN1_TX_IRQn);
    nvic_set(NVIC.ISER, CAN1_RX0_IRQn);

    // Frames leave in the order of their requests, so that no command overtakes a later release.
    CAN1.MCR = CAN_MCR_TXFP | CAN_MCR_ABOM;

    // A bus that is not powered yet may come later, and enabling reports it until then.
    wait_for(&CAN1.MSR, CAN_MSR_INAK, 0);
    return true;
}

bool can_has_joined(void)
{
    return (CAN1.MSR & CAN_MSR_INAK) == 0;
}

bool can_is_bus_off(void)
{
    return (CAN1.ESR & CAN_ESR_BOFF) != 0;
}

static uint32_t pack(const uint8_t *bytes)
{
    uint32_t word = 0;
    for (int i = 0; i < WORD_BYTES; i++) {
        word |= FIELD(bytes[i], BYTE_BITS * i);
    }

    return word;
}

static void unpack(uint32_t word, uint8_t *bytes)
{
    for (int i = 0; i < WORD_BYTES; i++) {
        bytes[i] = (uint8_t)(word >> (BYTE_BITS * i));
    }
}

static uint32_t identifier_of(const can_frame *frame)
{
    const uint32_t remote = frame->is_remote ? CAN_TI0R_RTR : 0;
    if (frame->is_extended) {
        return FIELD(frame->id, CAN_TI0R_EXID_Pos) | CAN_TI0R_IDE | remote;
    }

    return FIELD(frame->id, CAN_TI0R_STID_Pos) | remote;
}

// The identifier comes last, because its lowest bit sends the frame.
static void copy(can_mailbox *to, const can_mailbox *from)
{
    to->DTR = from->DTR;
    to->DLR = from->DLR;
    to->DHR = from->DHR;
    to->IR = from->IR;
}

bool can_send(const can_frame *frame)
{
    const uint32_t put = unsent.put;
    if (must_drop_unsent || put - unsent.taken == CAN_QUEUE_FRAMES) {
        // Nothing takes the frames. Their torques are old, and must not reach a drive that comes back.
        must_drop_unsent = true;
        nvic_set(NVIC.ISPR, CAN1_TX_IRQn);
        return false;
    }

    can_mailbox *slot = &unsent.frames[put % CAN_QUEUE_FRAMES];
    slot->IR = identifier_of(frame) | CAN_TI0R_TXRQ;
    slot->DTR = frame->length;
    slot->DLR = pack(frame->data);
    slot->DHR = pack(frame->data + WORD_BYTES);
    unsent.put = put + 1;
    nvic_set(NVIC.ISPR, CAN1_TX_IRQn);
    return true;
}

bool can_receive(can_frame *frame)
{
    const uint32_t taken = received.taken;
    if (taken == received.put) {
        return false;
    }

    const can_mailbox *slot = &received.frames[taken % CAN_QUEUE_FRAMES];
    const uint32_t identifier = slot->IR;
    frame->is_extended = (identifier & CAN_TI0R_IDE) != 0;
    frame->is_remote = (identifier & CAN_TI0R_RTR) != 0;
    frame->id = identifier >> (frame->is_extended ? CAN_TI0R_EXID_Pos : CAN_TI0R_STID_Pos);

    // In a classic frame, the codes above 8 also mean 8 bytes.
    const uint32_t length_code = slot->DTR & CAN_RDT0R_DLC;
    frame->length = (uint8_t)(length_code < CAN_MOST_BYTES ? length_code : CAN_MOST_BYTES);
    unpack(slot->DLR, frame->data);
    unpack(slot->DHR, frame->data + WORD_BYTES);
    received.taken = taken + 1;
    return true;
}

// It runs when a mailbox has become empty, and when a frame has been queued.
void can_send_interrupt(void)
{
    const uint32_t completions = CAN_TSR_RQCP0 | CAN_TSR_RQCP1 | CAN_TSR_RQCP2;
    if (must_drop_unsent) {
        CAN1.TSR = completions | CAN_TSR_ABRQ0 | CAN_TSR_ABRQ1 | CAN_TSR_ABRQ2;
        unsent.taken = unsent.put;
        must_drop_unsent = false;
        return;
    }

    // Only what was seen is acknowledged, so that a mailbox which empties meanwhile interrupts again.
    const uint32_t status = CAN1.TSR;
    CAN1.TSR = status & completions;
    for (int mailbox = 0; mailbox < MAILBOXES; mailbox++) {
        const uint32_t taken = unsent.taken;
        const bool is_empty = (status & (CAN_TSR_TME0 << mailbox)) != 0;
        if (is_empty && taken != unsent.put) {
            copy(&CAN1.TX[mailbox], &unsent.frames[taken % CAN_QUEUE_FRAMES]);
            unsent.taken = taken + 1;
        }
    }
}

// A frame that finds the queue full is dropped. If it was a drive's reply, its driver misses it.
void can_receive_interrupt(void)
{
    const uint32_t status = CAN1.RF0R;
    const bool is_releasing = (status & CAN_RF0R_RFOM0) != 0;
    if (is_releasing || (status & CAN_RF0R_FMP0) == 0) {
        return;
    }

    const uint32_t put = received.put;
    if (put - received.taken < CAN_QUEUE_FRAMES) {
        copy(&received.frames[put % CAN_QUEUE_FRAMES], &CAN1.RX[0]);
        received.put = put + 1;
    }

    CAN1.RF0R = CAN_RF0R_RFOM0;
}
