// What the spec says of the board's timer and devices. A rate of 0 means that the spec has no such device.
#pragma once

#include <stdint.h>

namespace NAME_firmware {
namespace wiring {

constexpr int joint_count = @JOINTS@;
constexpr double period_microseconds = @PERIOD@;
constexpr int32_t drive_baud = @DRIVE_BAUD@;
constexpr int32_t can_bit_rate = @CAN_BIT_RATE@;
constexpr int32_t can_data_bit_rate = @CAN_DATA_BIT_RATE@;
constexpr bool uses_uarts = @USES_UARTS@;
constexpr bool has_amplifiers = @HAS_AMPLIFIERS@;

// For each joint.
constexpr int32_t joint_sensor_baud[joint_count] = {@JOINT_SENSOR_BAUD@};
constexpr int32_t external_sensor_baud[joint_count] = {@EXTERNAL_SENSOR_BAUD@};
constexpr int32_t link_encoder_clock_hz[joint_count] = {@LINK_ENCODER_CLOCK@};
constexpr int32_t amplifier_zero_command[joint_count] = {@ZERO_COMMAND@};

}  // namespace wiring
}  // namespace NAME_firmware
