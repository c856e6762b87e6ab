using ImpedanceCodegen.Compiler.Diagnostics;
using static ImpedanceCodegen.Compiler.Diagnostics.Wording;

namespace ImpedanceCodegen.Compiler.Specs;

/// <summary>The rates and timeouts that advice may name. A spec itself may have others.</summary>
internal static class PracticalRates
{
    /// <summary>That of the shortest EtherCAT period. No other bus is as fast.</summary>
    public const double HighestHz = 20_000;

    /// <summary>A slower loop cannot follow a hand.</summary>
    public const double LowestHz = 40;

    /// <summary>A drive holds its last torque for this long after its controller has died.</summary>
    public const double LongestWatchdogSeconds = 0.1;

    /// <summary>Slowest first. The period of each is a whole number of microseconds, as EtherCAT needs.</summary>
    public static IReadOnlyList<double> Usual { get; } =
    [50, 100, 125, 200, 250, 400, 500, 800, 1000, 1250, 1600, 2000, 2500, 4000, 5000, 8000, 10_000, 12_500, 20_000];

    /// <summary>Whether the spec's devices, if it names any, have time for their bytes at another rate.</summary>
    public static bool DevicesKeepUp(Spec spec, double rateHz)
    {
        Spec changed = spec with { Loop = spec.Loop with { RateHz = rateHz } };
        Rule[] problems = TimingProblems(changed);
        if (problems.Contains(Rule.BytesDoNotFit))
        {
            return false;
        }

        // A spec that already leaves no room for an adapter is taken to have none.
        return !problems.Contains(Rule.NoRoomForLatency) || TimingProblems(spec).Contains(Rule.NoRoomForLatency);
    }

    /// <summary>Whether "raise rate_hz" is advice that the spec's author can follow.</summary>
    public static bool CanBeRaised(Spec spec)
    {
        double next = Usual.FirstOrDefault(rate => rate > spec.Loop.RateHz);
        return next > 0 && DevicesKeepUp(spec, next);
    }

    /// <summary>The cure for a bus that is too slow, as one or two sentences.</summary>
    /// <param name="fasterBus">
    /// A setting with which the present rate fits, such as "Set baud = 921600", or null.
    /// </param>
    /// <param name="highestHz">The highest rate that fits the bus as it is.</param>
    public static string SlowBusCure(string? fasterBus, double highestHz)
    {
        const string NoSetting = "No usual speed of this connection is enough.";
        if (highestHz < LowestHz)
        {
            return fasterBus is null
                ? $"{NoSetting} As it is, it is too slow for any useful rate: use a faster adapter, or fewer devices."
                : $"{fasterBus}.";
        }

        string lowerRate = $"rate_hz to {Number(highestHz, 10)} or less.";
        return fasterBus is null ? $"{NoSetting} Lower {lowerRate}" : $"{fasterBus}, or lower {lowerRate}";
    }

    /// <summary>The cure for a watchdog that would trip in normal running.</summary>
    /// <param name="rateHz">The spec's rate.</param>
    /// <param name="stepsPerSecond">The advised timeout is a whole number of such steps.</param>
    public static string WatchdogCure(double rateHz, int stepsPerSecond)
    {
        double enough = Math.Ceiling(stepsPerSecond * BusTiming.FewestPeriodsPerWatchdog / rateHz) / stepsPerSecond;
        if (enough <= LongestWatchdogSeconds)
        {
            return $"Raise watchdog_s to {Number(enough)}, or raise rate_hz.";
        }

        return "Raise rate_hz. A watchdog that is long enough for this rate would leave the torque on for too long.";
    }

    private static Rule[] TimingProblems(Spec spec)
    {
        var problems = new DiagnosticBag("");
        spec.Hardware?.CheckTiming(spec, problems);
        return [.. problems.Items.Select(problem => problem.Rule)];
    }
}
