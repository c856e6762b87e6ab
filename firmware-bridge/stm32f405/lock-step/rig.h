// The messages between the firmware on QEMU and the virtual rig. RigMessages.cs has their other end.
#ifndef RIG_H
#define RIG_H

#include <stdint.h>

#include "../settings.h"
#include "meter.h"

enum { RIG_UARTS = 6, RIG_TEXT_BYTES = 400 };

// These are the lengths that LockStepCycle takes and gives.
enum { SHOWN_NUMBERS = 4 * JOINT_COUNT, COMMAND_NUMBERS = 5 * JOINT_COUNT, REPORT_NUMBERS = 7 + 11 * JOINT_COUNT };

typedef enum { REPORT_STARTED, REPORT_READY, REPORT_WAITING, REPORT_SPI_WORD, REPORT_STOPPED } report_kind;

typedef enum { ORDER_GO_ON, ORDER_CYCLE, ORDER_ENABLE, ORDER_DISABLE, ORDER_PROCESSOR_FAULT } order_kind;

typedef struct {
    uint32_t kind;
    uint32_t instructions[METERED_PARTS];
    uint32_t calibration_instructions;
    uint32_t stack_bytes;
    uint32_t has_fed_watchdog;
    uint32_t is_amplifier_enabled;
    uint32_t amplifier_command;
    uint32_t spi_joint;
    uint32_t spi_word;
    uint32_t text_length;
    uint32_t bytes_sent[RIG_UARTS];
    uint32_t room_for_bytes[RIG_UARTS];
    int64_t waits_until;
    double numbers[REPORT_NUMBERS];
    uint8_t text[RIG_TEXT_BYTES];
} rig_report;

typedef struct {
    uint32_t kind;
    int32_t command_length;
    int32_t spi_reply;
    uint32_t has_amplifier_fault;
    uint32_t motor_counts;
    uint32_t link_counts;
    uint32_t joint_sensor_counts;
    uint32_t external_sensor_counts;
    uint32_t bytes_coming[RIG_UARTS];
    int64_t microseconds;
    double shown[SHOWN_NUMBERS];
    double command[COMMAND_NUMBERS];
} rig_order;

// Sends the report, and waits for the order. It uses semihosting, which on a real chip is a processor fault.
void rig_exchange(const rig_report *report, rig_order *order);

#endif
