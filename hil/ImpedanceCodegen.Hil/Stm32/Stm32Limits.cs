using ImpedanceCodegen.Compiler.Specs;
using ImpedanceCodegen.Hil.Files;
using static ImpedanceCodegen.Compiler.Diagnostics.Wording;

namespace ImpedanceCodegen.Hil.Stm32;

/// <summary>Refuses what the firmware cannot do, with the cause and the way out.</summary>
internal static class Stm32Limits
{
    private const string Firmware = "The STM32F405 firmware";

    // A receiver tolerates about 3% between both ends.
    private const double MostBaudError = 0.02;
    private const int LeastClocksPerBit = 16;

    /// <summary>What holds on a board and on QEMU.</summary>
    public static void RequireFit(Stm32Layout layout)
    {
        const int SensorUarts = Stm32Chip.Uarts - Stm32Chip.FirstSensorUart;
        BadInputException.ThrowFirst(
            (
                layout.Hardware is not (SerialHardware or CanHardware or AmplifierHardware),
                $"{Firmware} has serial, CAN and amplifier drives, and no {layout.Hardware.Device.Bus.Name}."
            ),
            (
                layout.PeriodClocks > Stm32Chip.LongestPeriodClocks,
                $"{Firmware} cannot time so long a period. Raise rate_hz to 11 or more."
            ),
            (
                layout.Sensors.Count > SensorUarts,
                $"{Firmware} has serial ports for {SensorUarts} torque sensors, and these devices have "
                    + $"{layout.Sensors.Count}."
            ),
            (
                layout.Chips.Any(chip => chip?.Type == EncoderChipDescriptor.As5048B),
                $"{Firmware} reads link encoders over SPI, and has no I2C. Use an as5047 or an as5048a."
            ),
            (
                layout.Chips.Skip(Stm32Chip.ChipSelects).Any(chip => chip is not null),
                $"{Firmware} has chip selects for the link encoders of the first {Stm32Chip.ChipSelects} joints."
            )
        );
        if (layout.Hardware is AmplifierHardware amplifiers)
        {
            RequireFit(amplifiers);
        }

        RequireBaud(layout.DriveBaud, Stm32Chip.FastBusHz, "drive");
        foreach (WiredSensor wired in layout.Sensors)
        {
            RequireBaud(wired.Sensor.Baud, Stm32Chip.SlowBusHz, "torque sensor");
        }
    }

    /// <summary>What the emulated board has a substitute for.</summary>
    public static void RequireRealDevices(Stm32Layout layout)
    {
        if (layout.Amplifier is { } amplifier)
        {
            RequireDacReach(amplifier, layout.Spec.Limits.Torque[0]);
        }

        if (layout.Hardware is CanHardware can)
        {
            RequireRealBus(can, layout.UsesSlcan);
        }
    }

    /// <summary>A current that the DAC cuts unseen is no limit to the supervisor, and a push to the observer.</summary>
    private static void RequireDacReach(AmplifierJointSpec amplifier, double torqueLimit)
    {
        const int Least = Stm32Chip.DacMarginCounts;
        const int Most = Stm32Chip.LargestConverterCount - Stm32Chip.DacMarginCounts;
        CurrentCommandSpec command = amplifier.Command;
        double reach = torqueLimit / Math.Abs(amplifier.TorquePerCount);
        double lowest = Math.Max(command.Range.Least, command.Zero - reach);
        double highest = Math.Min(command.Range.Most, command.Zero + reach);
        if (lowest < Least || highest > Most)
        {
            throw new BadInputException(
                $"The STM32F405's DAC follows only commands from {Least} to {Most}, and this spec may give others. "
                    + $"Set command_range = [{Least}, {Most}] with command_zero inside it, or lower torque in [limits]."
            );
        }
    }

    private static void RequireRealBus(CanHardware can, bool usesSlcan)
    {
        const string UseSlcan =
            "put an slcan adapter on the drive's serial port, and set adapter = \"slcan\" and baud.";
        BadInputException.ThrowFirst(
            (
                can.DataBitRate > 0 && !usesSlcan,
                $"These drives need CAN FD, which the STM32F405's own controller lacks. For them, {UseSlcan}"
            ),
            (
                can.Adapter == CanAdapter.Fdcanusb,
                $"{Firmware} has no USB for an fdcanusb. Leave out adapter to use its own controller, or {UseSlcan}"
            ),
            (
                usesSlcan && can.Baud is null,
                "On a board, an slcan adapter is on a serial port whose speed matters. Set baud in [hardware], "
                    + "or leave out adapter to use the chip's own CAN controller."
            )
        );
    }

    private static void RequireFit(AmplifierHardware amplifiers)
    {
        AmplifierJointSpec joint = amplifiers.Joints[0];
        string range = $"[0, {Stm32Chip.LargestConverterCount}]";
        BadInputException.ThrowFirst(
            (
                amplifiers.Joints.Count > 1,
                $"{Firmware} has pins for one amplifier, and the spec has {amplifiers.Joints.Count} joints."
            ),
            (
                joint.Link is { IsAbsolute: true },
                $"{Firmware} counts quadrature encoders beside an amplifier, and cannot read an absolute one."
            ),
            (
                !FitsConverter(joint.Command.Range),
                $"The STM32F405's DAC has {Stm32Chip.ConverterBits} bits, so command_range must lie within {range}."
            ),
            (
                !FitsConverter(joint.JointSensor?.Rails) || !FitsConverter(joint.ExternalSensor?.Rails),
                $"The STM32F405's ADCs have {Stm32Chip.ConverterBits} bits, so a load cell's range must lie within "
                    + $"{range}. Otherwise an overload would go unseen."
            )
        );
    }

    private static bool FitsConverter(CountRange? range) =>
        range is null || (range.Least >= 0 && range.Most <= Stm32Chip.LargestConverterCount);

    private static void RequireBaud(int baud, int busHz, string device)
    {
        if (baud == 0)
        {
            return;
        }

        double clocksPerBit = Math.Clamp(Math.Round((double)busHz / baud), LeastClocksPerBit, ushort.MaxValue);
        double nearest = busHz / clocksPerBit;
        if (Math.Abs(nearest - baud) > MostBaudError * baud)
        {
            string possible = Number(Math.Round(nearest), 10);
            throw new BadInputException(
                $"The STM32F405's port for a {device} cannot make {baud} baud: the nearest is {possible}. "
                    + "Set another baud, here and on the device."
            );
        }
    }
}
