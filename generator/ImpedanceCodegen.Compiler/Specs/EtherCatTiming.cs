using ImpedanceCodegen.Compiler.Diagnostics;
using static ImpedanceCodegen.Compiler.Diagnostics.Wording;

namespace ImpedanceCodegen.Compiler.Specs;

/// <summary>Whether an EtherCAT line can run the loop that the certificate judges.</summary>
internal static class EtherCatTiming
{
    private const int ShortestPeriodMicroseconds = 50;

    public static BusTiming Check(Spec spec, EtherCatHardware hardware, DiagnosticBag diagnostics)
    {
        const int Periods = BusTiming.FewestPeriodsPerWatchdog;
        int earlierErrors = diagnostics.ErrorCount;
        LoopProblem? problem = Problem(spec.Loop, hardware.DistributedClocks);
        if (problem is not null)
        {
            diagnostics.Add(Rule.RoundTripTooLong, spec.PlaceOf(problem.Key, "loop"), problem.Message);
        }

        if (hardware.WatchdogSeconds * spec.Loop.RateHz < Periods)
        {
            string cure = PracticalRates.WatchdogCure(spec.Loop.RateHz, stepsPerSecond: 1000);
            diagnostics.Add(
                Rule.WatchdogTooShort,
                spec.PlaceOf("hardware.watchdog_s"),
                $"watchdog_s lasts less than {Periods} periods, and would trip in normal running. {cure}"
            );
        }

        if (hardware.Joints.Any(joint => joint.Link is null))
        {
            diagnostics.Add(Rule.LinkFromSpring, spec.PlaceOf("hardware.joint"), InferredLink.Warning);
        }

        bool fits = diagnostics.ErrorCount == earlierErrors;
        string can = fits ? "can" : "cannot";
        return new BusTiming(
            fits,
            $"The EtherCAT line {can} run this loop at its rate and delay.",
            "by the master's timing, without the drives' own filters"
        );
    }

    /// <summary>The key that no line can honour and why, or null.</summary>
    public static LoopProblem? Problem(LoopSpec loop, bool distributedClocks)
    {
        double period = 1e6 / loop.RateHz;
        if (period < ShortestPeriodMicroseconds || Math.Abs(period - Math.Round(period)) >= 1e-9)
        {
            return new LoopProblem(
                "loop.rate_hz",
                $"An EtherCAT period is a whole number of microseconds, from {ShortestPeriodMicroseconds}, "
                    + $"and rate_hz gives {Number(period, 8)}. Choose a rate such as 1000, 2000 or 4000."
            );
        }

        int shortest = distributedClocks ? 1 : 0;
        if (loop.DelaySamples != shortest && loop.DelaySamples != shortest + 1)
        {
            string with = distributedClocks ? "With" : "Without";
            return new LoopProblem(
                "loop.delay_samples",
                $"{with} distributed_clocks, the line delays each torque by {shortest} or {shortest + 1} samples. "
                    + "Set delay_samples to one of those."
            );
        }

        return null;
    }

    internal sealed record LoopProblem(string Key, string Message);
}
