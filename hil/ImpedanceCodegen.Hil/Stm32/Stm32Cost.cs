using ImpedanceCodegen.Compiler.Mathematics;
using ImpedanceCodegen.Compiler.Specs;
using ImpedanceCodegen.Hil.Native;
using static ImpedanceCodegen.Compiler.Diagnostics.Wording;

namespace ImpedanceCodegen.Hil.Stm32;

/// <summary>What the firmware took of the chip on QEMU, and whether that fits the spec's period.</summary>
internal sealed record Stm32Cost(Stm32Layout Layout) : IChipCost
{
    /// <summary>An estimate for loads, branches, interrupts and the flash's wait states. It is not measured.</summary>
    private const double ClocksPerInstruction = 1.5;

    // A real interrupt can come at the deepest call, and stacks the FPU's registers too.
    private const int InterruptStackBytes = 128;

    public required int CycleInstructions { get; init; }

    /// <summary>Null unless the drives are on CAN.</summary>
    public required int? CycleInstructionsWithoutTransport { get; init; }

    /// <summary>The longest answer to a host while the loop is active. Null if a fault came first.</summary>
    public required int? LinkInstructions { get; init; }

    public required int MeasuredStackBytes { get; init; }

    public required SectionSizes Sizes { get; init; }

    public int StackBytes => MeasuredStackBytes + InterruptStackBytes;

    public int FlashBytes => Sizes.Flash;

    public int RamBytes => Sizes.Ram + StackBytes;

    public long PeriodClocks => (long)Layout.PeriodClocks;

    public List<string[]> Table
    {
        get
        {
            List<string[]> rows =
            [
                ["On the STM32F405", ""],
                ["a period at 168 MHz", $"{PeriodClocks} clocks"],
                ["the worst cycle, with its drivers", $"{CycleInstructions} instructions"],
            ];
            if (CycleInstructionsWithoutTransport is { } withoutTransport)
            {
                rows.Add(["the same without the slcan transport", $"{withoutTransport} instructions"]);
            }

            if (LinkInstructions is { } answer)
            {
                rows.Add(["the longest answer to the host", $"{answer} instructions"]);
            }

            rows.Add(["flash", $"{FlashBytes} bytes"]);
            rows.Add(["RAM", $"{RamBytes} bytes, of which {StackBytes} are stack"]);
            return rows;
        }
    }

    /// <summary>Even at one clock for each instruction, the cycle would overrun.</summary>
    public string? Failure
    {
        get
        {
            double leastClocks = InstructionsOnBoard + SpiClocks;
            if (leastClocks <= PeriodClocks)
            {
                return null;
            }

            return $"The worst cycle takes at least {Math.Ceiling(leastClocks)} clocks of the STM32F405, "
                + $"and a period has {PeriodClocks}. {Cure}";
        }
    }

    public string? Warning
    {
        get
        {
            if (Failure is not null || LikelyClocks <= PeriodClocks)
            {
                return null;
            }

            return $"The worst cycle and an answer to the host are likely to take {Math.Ceiling(LikelyClocks)} clocks "
                + $"of the STM32F405, and a period has {PeriodClocks}, so cycles may be late. {Cure}";
        }
    }

    /// <summary>A real board has the slcan transport only if its drives or its spec ask for that.</summary>
    private int InstructionsOnBoard
    {
        get
        {
            bool hasOwnCan = Layout.Hardware is CanHardware { Adapter: not CanAdapter.Slcan, DataBitRate: 0 };
            return hasOwnCan ? CycleInstructionsWithoutTransport!.Value : CycleInstructions;
        }
    }

    /// <summary>A cycle waits while the link encoders' bits pass.</summary>
    private double SpiClocks
    {
        get
        {
            if (Stm32Settings.SpiDividerCode(Layout) is not { } code)
            {
                return 0;
            }

            int bits = Layout.Chips.Sum(chip => chip?.Type.BitsPerReading ?? 0);
            return bits * (Stm32Chip.CoreHz / Stm32Settings.SpiHz(code));
        }
    }

    private double LikelyClocks => ClocksPerInstruction * (InstructionsOnBoard + (LinkInstructions ?? 0)) + SpiClocks;

    private string Cure
    {
        get
        {
            string rate = Number(Math.Floor(Stm32Chip.CoreHz / LikelyClocks), 10);
            bool isDouble = Layout.Spec.Loop.Precision == Precision.Double;
            string precision = isDouble ? ", or set precision = \"float\"" : "";
            return $"Lower rate_hz to {rate} or less{precision}.";
        }
    }
}
