using System.Globalization;
using System.Numerics;
using System.Text;
using ImpedanceCodegen.Bridge.Boards;
using ImpedanceCodegen.Compiler.Specs;
using ImpedanceCodegen.Hil.Files;

namespace ImpedanceCodegen.Hil.Stm32;

/// <summary>Prints settings.h, which holds all that the firmware's own files take from a spec.</summary>
internal sealed class Stm32Settings(Stm32Layout layout, int crystalMhz)
{
    // More than a joint adds to the link's longest frame, or to a cycle's text for an slcan adapter.
    private const int QueueBytesPerJoint = 256;
    private const int QueueFramesPerJoint = 8;
    private const int LargestSpiDividerCode = 7;
    private const double FractionUnits = 1L << 32;

    private readonly StringBuilder _text = new();

    private int Joints => layout.Spec.Joints;

    /// <summary>
    /// The code of the fastest clock that every link encoder allows, which is the bus's over 2^(code + 1). Null with no
    /// such encoder.
    /// </summary>
    public static int? SpiDividerCode(Stm32Layout layout)
    {
        if (layout.Chips.Min(chip => chip?.ClockHz) is not { } mostHz)
        {
            return null;
        }

        for (int code = 0; code <= LargestSpiDividerCode; code++)
        {
            if (SpiHz(code) <= mostHz)
            {
                return code;
            }
        }

        double leastHz = Math.Ceiling(SpiHz(LargestSpiDividerCode));
        throw new BadInputException($"The STM32F405's SPI cannot run so slowly. Raise clock_hz to {leastHz} or more.");
    }

    public static double SpiHz(int dividerCode) => (double)Stm32Chip.SlowBusHz / (2 << dividerCode);

    public string Print()
    {
        _text.Clear();
        _text.Append(
            "// Generated from the spec of " + layout.Spec.Name + ".\n#ifndef SETTINGS_H\n#define SETTINGS_H\n"
        );
        PrintTiming();
        PrintSerialPorts();
        PrintCan();
        PrintSpi();
        PrintAmplifier();
        _text.Append("\n#endif\n");
        return _text.ToString();
    }

    private static string Braced(IEnumerable<int> values) => "{" + string.Join(", ", values) + "}";

    private static uint PowerOfTwoFrom(int least) => BitOperations.RoundUpToPowerOf2((uint)least);

    private static string LargestCount(BoardEncoderSpec? encoder)
    {
        int bits = encoder?.CounterBits ?? BoardEncoderSpec.UsualCounterBits;
        return $"{(1L << bits) - 1}u";
    }

    private void PrintTiming()
    {
        Comment("The firmware measures the crystal, and stops if it is another.");
        Define("CRYSTAL_MHZ", crystalMhz);

        double wholeClocks = Math.Floor(layout.PeriodClocks);
        Comment("A period in clocks of the core: the whole ones, and the rest in units of 2^-32.");
        Define("PERIOD_CLOCKS", $"{(long)wholeClocks}u");
        Define("PERIOD_FRACTION", $"{(long)((layout.PeriodClocks - wholeClocks) * FractionUnits)}u");

        Comment("The watchdog's timeout. A count lasts from 85 to 235 microseconds, by the chip and its temperature.");
        Define("WATCHDOG_COUNTS", (int)Math.Ceiling(layout.LeastWatchdogSeconds * Stm32Chip.FastestWatchdogHz));
    }

    private void PrintSerialPorts()
    {
        List<int> bauds = [Stm32Chip.HostBaud];
        if (layout.DriveBaud != 0 || layout.Sensors.Count > 0)
        {
            bauds.Add(layout.DriveBaud);
        }

        bauds.AddRange(layout.Sensors.Select(wired => wired.Sensor.Baud));
        Comment("The serial ports, in the order USART1, USART6, USART2, USART3, UART4, UART5. A rate of 0 is none.");
        Define("UART_COUNT", bauds.Count);
        Define("UART_BAUDS", Braced(bauds));
        Define("UART_QUEUE_BYTES", PowerOfTwoFrom(QueueBytesPerJoint * (Joints + 1)));

        Comment("For each joint, its sensor's place in that order, or 0 if it has none.");
        Define("JOINT_COUNT", Joints);
        Define("JOINT_SENSOR_UARTS", Braced(UartsOf(BoardChannel.JointSensor)));
        Define("EXTERNAL_SENSOR_UARTS", Braced(UartsOf(BoardChannel.ExternalSensor)));
    }

    private int[] UartsOf(BoardChannel channel)
    {
        int[] uarts = new int[Joints];
        for (int index = 0; index < layout.Sensors.Count; index++)
        {
            if (layout.Sensors[index].Channel == channel)
            {
                uarts[layout.Sensors[index].Joint] = Stm32Chip.FirstSensorUart + index;
            }
        }

        return uarts;
    }

    private void PrintCan()
    {
        CanBitTiming? timing = layout.OwnCan;
        Comment("CAN, through an adapter on USART6 or through the chip's own controller.");
        DefineFlag("HAS_SLCAN", layout.UsesSlcan);
        DefineFlag("HAS_CAN", timing is not null);
        if (timing is not null)
        {
            Define("CAN_PRESCALER", timing.Prescaler);
            Define("CAN_QUANTA_BEFORE_SAMPLE", timing.QuantaBeforeSample);
            Define("CAN_QUANTA_AFTER_SAMPLE", timing.QuantaAfterSample);
            Define("CAN_JUMP_QUANTA", timing.JumpQuanta);
            Define("CAN_QUEUE_FRAMES", PowerOfTwoFrom(QueueFramesPerJoint * (Joints + 1)));
        }
    }

    private void PrintSpi()
    {
        int? code = SpiDividerCode(layout);
        Comment("Link encoders on SPI, whose clock is 42 MHz over 2^(code + 1).");
        DefineFlag("HAS_SPI", code is not null);
        if (code is not null)
        {
            Define("SPI_DIVIDER_CODE", code);
            Define("SPI_CHIP_SELECTS", Math.Min(Joints, Stm32Chip.ChipSelects));
        }
    }

    private void PrintAmplifier()
    {
        Comment("A current amplifier.");
        DefineFlag("HAS_AMPLIFIER", layout.Amplifier is not null);
        if (layout.Amplifier is { } amplifier)
        {
            Define("ZERO_COMMAND", amplifier.Command.Zero);
            Define("LARGEST_MOTOR_COUNT", LargestCount(amplifier.Motor));
            Define("LARGEST_LINK_COUNT", LargestCount(amplifier.Link));
        }
    }

    private void Comment(string text) => _text.Append("\n// " + text + "\n");

    private void Define(string name, object value) =>
        _text.Append(CultureInfo.InvariantCulture, $"#define {name} {value}\n");

    private void DefineFlag(string name, bool isSet) => Define(name, isSet ? 1 : 0);
}
