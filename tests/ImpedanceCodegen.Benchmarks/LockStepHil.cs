using BenchmarkDotNet.Attributes;
using ImpedanceCodegen.Bridge.Host.Link;
using ImpedanceCodegen.Compiler.Designs;
using ImpedanceCodegen.Compiler.Specs;
using ImpedanceCodegen.Hil.Controllers;
using ImpedanceCodegen.Hil.Harness;
using ImpedanceCodegen.Hil.Scenarios;

namespace ImpedanceCodegen.Benchmarks;

/// <summary>One second of one joint at 1 kHz: in real time, and in lock-step with the board's process, both reference runs and the trace.</summary>
public class LockStepHil
{
    private readonly Spec _spec = Samples.Reference("sea").Parse();
    private readonly Scenario _scenario = new("push", 1, [new Change(0, 0.1, 1)], []);
    private BoardProcess _board = null!;
    private BoardClient _client = null!;

    [GlobalSetup]
    public void Start()
    {
        _board = new BoardProcess(Samples.Compile(Samples.Reference("sea")));
        _client = BoardClient.Connect(_board.Channel, Fingerprint.Of(_spec), 1, BoardProcess.Patience);
    }

    [Benchmark]
    public void RealTime() => Thread.Sleep(TimeSpan.FromSeconds(_scenario.DurationSeconds));

    [Benchmark(Baseline = true)]
    public void LockStep()
    {
        var trace = new StreamWriter(new FileStream(Path.GetTempFileName(), FileMode.Open, FileAccess.Write, FileShare.None, 1 << 16, FileOptions.DeleteOnClose));
        if (LockStepRun.Run(_spec, _spec.Robot, _scenario, _client, trace) is { Passes: false } result)
        {
            throw new InvalidOperationException(result.Failures[0]);
        }
    }

    [GlobalCleanup]
    public void Stop() => _board.Dispose();
}
