using ImpedanceCodegen.Compiler.Diagnostics;
using static ImpedanceCodegen.Compiler.Diagnostics.Wording;

namespace ImpedanceCodegen.Compiler.Specs;

/// <summary>
/// Whether the link encoders can be read in time. They are read one after the other while the drives' commands and
/// replies are under way, so their time does not add to the round trip. It does add to the controller's own.
/// </summary>
internal static class EncoderChipBudget
{
    private const double MostShareOfPeriod = 0.5;

    private static readonly int[] UsualClocksHz = [100_000, 400_000, 1_000_000, 4_000_000, 10_000_000];

    /// <summary>
    /// Reports a misfit, and returns a sentence for the statement on timing, which is empty with no chip.
    /// </summary>
    public static string Check(Spec spec, IEnumerable<EncoderChipSpec?> chips, DiagnosticBag diagnostics)
    {
        EncoderChipSpec[] present = [.. chips.OfType<EncoderChipSpec>()];
        double seconds = present.Sum(chip => chip.ReadingSeconds);
        if (seconds == 0)
        {
            return "";
        }

        string duration = Number(1e3 * seconds, 3);
        if (seconds > MostShareOfPeriod * spec.Loop.Period)
        {
            string period = Number(1e3 * spec.Loop.Period, 3);
            double highestRate = Math.Floor(MostShareOfPeriod / seconds);
            string cure = PracticalRates.SlowBusCure(FasterClock(spec, present), highestRate);
            diagnostics.Add(
                Rule.BytesDoNotFit,
                spec.PlaceOf("hardware.link_encoder.clock_hz", "hardware.link_encoder", "hardware"),
                $"Reading the link encoders takes {duration} ms, which is more than half of the period of {period} ms. "
                    + cure
            );
        }

        return $" Meanwhile, reading the link encoders takes {duration} ms.";
    }

    /// <summary>Names the slowest usual clock with which the readings fit. Null if the chips allow none.</summary>
    private static string? FasterClock(Spec spec, EncoderChipSpec[] chips)
    {
        int mostHz = chips.Min(chip => chip.Type.MostClockHz);
        int enough = UsualClocksHz.FirstOrDefault(clockHz => clockHz <= mostHz && Fits(clockHz));
        return enough == 0 ? null : $"Raise clock_hz to {enough}";

        bool Fits(int clockHz)
        {
            double seconds = chips.Sum(chip =>
                (chip with { ClockHz = Math.Max(chip.ClockHz, clockHz) }).ReadingSeconds
            );
            return seconds <= MostShareOfPeriod * spec.Loop.Period;
        }
    }
}
