using System.Diagnostics;
using System.Runtime;

namespace ImpedanceCodegen.Benchmarks;

/// <summary>One piece of work, timed in rounds that it takes in turns with others.</summary>
/// <param name="nanosecondsEach">Does a round, and gives the time of one run in it.</param>
internal sealed class TimedWork(Func<double> nanosecondsEach)
{
    /// <summary>Rounds are short and many, so that most of them meet no other process.</summary>
    public const int Rounds = 1001;

    private static readonly TimeSpan QuietTime = TimeSpan.FromSeconds(2);

    private readonly double[] _times = new double[Rounds];

    public double Nanoseconds => Median(_times);

    /// <summary>The most that a round allocated.</summary>
    public long BytesInRound { get; private set; }

    /// <summary>Times work that runs something <paramref name="runs"/> times.</summary>
    public static TimedWork Of(Action work, int runs) =>
        new(() =>
        {
            long start = Stopwatch.GetTimestamp();
            work();
            return 1e9 * (Stopwatch.GetTimestamp() - start) / Stopwatch.Frequency / runs;
        });

    public static void InTurns(IReadOnlyList<TimedWork> timings)
    {
        WarmUp(timings);
        for (int round = 0; round < Rounds; round++)
        {
            foreach (TimedWork timing in timings)
            {
                timing.TakeRound(round);
            }
        }
    }

    /// <summary>Taken round by round, so that a change in the machine's speed cancels.</summary>
    public double TimesAsLongAs(TimedWork other) => Median(_times.Zip(other._times, (own, others) => own / others));

    /// <summary>
    /// .NET optimises methods in stages, on another thread. This runs until that has gone quiet.
    /// </summary>
    private static void WarmUp(IReadOnlyList<TimedWork> timings)
    {
        long compiled = 0;
        var quiet = Stopwatch.StartNew();
        while (quiet.Elapsed < QuietTime)
        {
            foreach (TimedWork timing in timings)
            {
                timing.TakeRound(0);
                timing.BytesInRound = 0;
            }

            if (JitInfo.GetCompiledMethodCount() != compiled)
            {
                compiled = JitInfo.GetCompiledMethodCount();
                quiet.Restart();
            }
        }
    }

    private static double Median(IEnumerable<double> values) => values.Order().ElementAt(Rounds / 2);

    private void TakeRound(int round)
    {
        long allocated = GC.GetAllocatedBytesForCurrentThread();
        _times[round] = nanosecondsEach();
        BytesInRound = Math.Max(BytesInRound, GC.GetAllocatedBytesForCurrentThread() - allocated);
    }
}
