using ImpedanceCodegen.Hil.Files;

namespace ImpedanceCodegen.Hil.Stm32;

/// <summary>
/// How the chip's CAN controller divides a bit into time quanta. One more quantum, for synchronising, comes first.
/// </summary>
internal sealed record CanBitTiming(int Prescaler, int QuantaBeforeSample, int QuantaAfterSample)
{
    private const double WantedSamplePoint = 0.875;
    private const int LeastQuanta = 8;
    private const int MostQuantaBeforeSample = 16;
    private const int LeastQuantaAfterSample = 2;
    private const int MostQuantaAfterSample = 4;
    private const int MostPrescaler = 1024;

    /// <summary>How far a bit may be stretched or cut to follow the sender. One quantum is left in reserve.</summary>
    public int JumpQuanta => QuantaAfterSample - 1;

    public int Quanta => 1 + QuantaBeforeSample + QuantaAfterSample;

    public double SamplePoint => (1.0 + QuantaBeforeSample) / Quanta;

    /// <summary>Of those that give exactly this rate, the one that samples nearest to 87.5% of the bit.</summary>
    public static CanBitTiming For(int bitRate) =>
        Exact(bitRate).MinBy(timing => Math.Abs(timing.SamplePoint - WantedSamplePoint))
        ?? throw new BadInputException(
            $"The STM32F405's CAN controller cannot make {bitRate} bit/s. "
                + "Set bitrate to 125000, 250000, 500000 or 1000000, here and on the drives."
        );

    private static IEnumerable<CanBitTiming> Exact(int bitRate)
    {
        for (int before = 1; before <= MostQuantaBeforeSample; before++)
        {
            for (int after = LeastQuantaAfterSample; after <= MostQuantaAfterSample; after++)
            {
                int quanta = 1 + before + after;
                int prescaler = Stm32Chip.SlowBusHz / (bitRate * quanta);
                bool isExact = prescaler * bitRate * quanta == Stm32Chip.SlowBusHz;
                if (isExact && quanta >= LeastQuanta && prescaler <= MostPrescaler)
                {
                    yield return new CanBitTiming(prescaler, before, after);
                }
            }
        }
    }
}
