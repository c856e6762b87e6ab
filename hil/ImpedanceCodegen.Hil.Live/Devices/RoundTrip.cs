using ImpedanceCodegen.Compiler.Diagnostics;
using ImpedanceCodegen.Compiler.Specs;
using ImpedanceCodegen.Hil.Timing;
using ImpedanceCodegen.Runtime;

namespace ImpedanceCodegen.Hil.Live;

/// <summary>
/// How long the devices of any bus take from a command to the next sample, as measured with no torque on. Nine trials
/// in ten took no longer than <paramref name="Microseconds"/>; the rest are left to missed_cycles.
/// </summary>
internal sealed record RoundTrip(long Microseconds, double RateHz)
{
    private const double MeasuredSeconds = 0.2;
    private const int FewestTrials = 10;
    private const int MostTrials = 100;
    private const int MostUnansweredInARow = 3;
    private const double Quantile = 0.9;

    // The rest of a period is for the law and the log. Advice leaves more, so that a second measurement passes too.
    private const double LargestShare = 0.9;
    private const double AdvisedShare = 0.8;

    /// <summary>Why the loop cannot be run at its rate, with the rate at which it can, or null.</summary>
    public string? Refusal
    {
        get
        {
            double seconds = Microseconds / 1e6;
            if (seconds * RateHz <= LargestShare)
            {
                return null;
            }

            string duration = Wording.Number(1e3 * seconds, 3);
            string rate = Wording.Number(RateHz);
            double keptRate = Math.Floor(AdvisedShare / seconds);
            string cure =
                keptRate < PracticalRates.LowestHz
                    ? "They are too slow for any useful rate:"
                    : $"They can keep rate_hz = {Wording.Number(keptRate, 10)}. For more,";
            return $"The devices' round trip takes {duration} ms, so {rate} Hz cannot be kept, and no torque was sent. "
                + $"{cure} use a faster bus or an adapter with less latency.";
        }
    }

    /// <summary>The drives must be released. Null if they do not answer, which the run itself then reports.</summary>
    public static RoundTrip? Measure(Spec spec, IJointDevices devices, IWaitingClock clock)
    {
        if (!devices.HasRoundTrip)
        {
            return null;
        }

        double rateHz = spec.Loop.RateHz;
        var pacer = new Pacer(clock, rateHz, isSimulated: false, devices.KeepsClockPhase);
        var signals = new JointSignals(spec.Joints);
        double[] noTorque = new double[spec.Joints];
        int trials = (int)Math.Clamp(MeasuredSeconds * rateHz, FewestTrials, MostTrials);
        List<long> times = new(trials);
        int unanswered = 0;
        while (times.Count < trials)
        {
            pacer.AwaitCycle();
            bool isAnswered = devices.Probe(signals, noTorque);
            if (isAnswered)
            {
                times.Add(pacer.BusyMicroseconds);
            }

            unanswered = isAnswered ? 0 : unanswered + 1;
            if (unanswered == MostUnansweredInARow)
            {
                return null;
            }
        }

        times.Sort();
        return new RoundTrip(times[(int)Math.Ceiling(Quantile * trials) - 1], rateHz);
    }
}
