using ImpedanceCodegen.Compiler.Specs;

namespace ImpedanceCodegen.Hil.Embedding;

/// <summary>What a board must have for a device.</summary>
internal enum WireKind
{
    Uart,
    Can,
    CanFd,
    Spi,
    I2c,
    Amplifier,
    Watchdog,
}

/// <summary>A device that a spec names, as a member of the struct Devices in board-cpp/devices.h.</summary>
/// <param name="Member">The member's name.</param>
/// <param name="Joint">Its index in that member, or null if all joints share the device.</param>
/// <param name="Kind">How it is wired.</param>
/// <param name="Setting">Its baud rate, bit rate or clock, or an amplifier's command for no current.</param>
internal sealed record WiredDevice(string Member, int? Joint, WireKind Kind, int Setting)
{
    public const string Drive = "drive";
    public const string Can = "can";
    public const string JointSensor = "joint_sensor";
    public const string ExternalSensor = "external_sensor";
    public const string LinkEncoder = "link_encoder";
    public const string Amplifier = "amplifier";

    /// <summary>The name of its object in a sketch. People count joints from 1.</summary>
    public string Variable => Joint is null ? Member : $"{Member}{Joint + 1}";

    public string Assignment =>
        Joint is null ? $"devices.{Member} = &{Variable};" : $"devices.{Member}[{Joint}] = &{Variable};";

    /// <summary>CAN always goes through the board's own controller, whatever adapter the spec names for a PC.</summary>
    public static WiredDevice[] Of(HardwareSpec hardware) =>
        hardware switch
        {
            SerialHardware serial =>
            [
                new WiredDevice(Drive, null, WireKind.Uart, serial.Baud),
                .. Sensors(0, serial.JointSensor, serial.ExternalSensor, serial.LinkChip),
            ],
            CanHardware can =>
            [
                new WiredDevice(Can, null, can.DataBitRate == 0 ? WireKind.Can : WireKind.CanFd, can.BitRate),
                .. can.Joints.SelectMany(
                    (joint, index) => Sensors(index, joint.JointSensor, joint.ExternalSensor, joint.Link?.Chip)
                ),
            ],
            AmplifierHardware amplifiers =>
            [
                .. amplifiers.Joints.Select(
                    (joint, index) => new WiredDevice(Amplifier, index, WireKind.Amplifier, joint.Command.Zero)
                ),
            ],
            _ => throw new ArgumentException($"No board is wired to {hardware.Device.Bus.Name}."),
        };

    private static IEnumerable<WiredDevice> Sensors(
        int joint,
        SensorSpec? jointSensor,
        SensorSpec? externalSensor,
        EncoderChipSpec? chip
    )
    {
        if (jointSensor is not null)
        {
            yield return new WiredDevice(JointSensor, joint, WireKind.Uart, jointSensor.Baud);
        }

        if (externalSensor is not null)
        {
            yield return new WiredDevice(ExternalSensor, joint, WireKind.Uart, externalSensor.Baud);
        }

        if (chip is not null)
        {
            WireKind bus = chip.Type.Address is null ? WireKind.Spi : WireKind.I2c;
            yield return new WiredDevice(LinkEncoder, joint, bus, chip.ClockHz);
        }
    }
}
