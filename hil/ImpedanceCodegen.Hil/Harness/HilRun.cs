using ImpedanceCodegen.Compiler.Diagnostics;
using ImpedanceCodegen.Compiler.Specs;
using ImpedanceCodegen.Hil.Analysis;
using ImpedanceCodegen.Hil.Baselines;
using ImpedanceCodegen.Hil.Files;
using ImpedanceCodegen.Hil.Scenarios;
using ImpedanceCodegen.Hil.Stability;
using ImpedanceCodegen.Hil.Subjects;
using ImpedanceCodegen.Hil.Timing;

namespace ImpedanceCodegen.Hil.Harness;

/// <summary>Runs a set of scenarios, several at a time. No result depends on how many, or on their order.</summary>
internal sealed class HilRun(Prediction prediction, IControllerHost host)
{
    private const int CyclesPerProgressLine = 60_000;
    private const int SecondsPerProgressLine = 5;

    private Spec Spec => prediction.Spec;

    /// <summary>The rig's robot, if it is not the spec's.</summary>
    public RobotSpec? Plant { get; init; }

    public OutputFolder? Output { get; init; }

    public BaselineFolder? Baselines { get; init; }

    public int MonteCarloRuns { get; init; }

    /// <summary>It is added to each scenario's own, and draws the plants.</summary>
    public ulong Seed { get; init; }

    public int Jobs { get; init; } = Environment.ProcessorCount;

    public Pacing? Pacing { get; init; }

    public TextWriter Messages { get; init; } = TextWriter.Null;

    public ScenarioResult[] Run(IReadOnlyList<Scenario> scenarios)
    {
        Dictionary<string, Baseline> baselines = Baselines is { IsRecording: false }
            ? scenarios.ToDictionary(
                scenario => scenario.Name,
                scenario => Baselines.Open(scenario.Name, scenario.IsBuiltIn)
            )
            : [];
        Scenario[] varied =
        [
            .. scenarios.Where(scenario => MonteCarloRuns > 0 && !scenario.Faults.Any(fault => fault.IsOnConnection)),
        ];
        long perLine = Pacing is null
            ? CyclesPerProgressLine / Spec.Joints / Spec.Joints
            : (long)Math.Ceiling(SecondsPerProgressLine * Spec.Loop.RateHz);
        var progress = new Progress(Messages, scenarios.Sum(Cycles) + MonteCarloRuns * varied.Sum(Cycles), perLine);
        ScenarioResult[] results = InParallel(scenarios, scenario =>
            RunNominal(scenario, baselines.GetValueOrDefault(scenario.Name), progress)
        );
        return
        [
            .. scenarios.Zip(results, (scenario, result) =>
                varied.Contains(scenario) && result.Passes ? WithMonteCarlo(scenario, result, progress) : result
            ),
        ];
    }

    private long Cycles(Scenario scenario) => scenario.LastSample(Spec.Loop) + 1;

    private ScenarioResult RunNominal(Scenario scenario, Baseline? baseline, Progress progress)
    {
        progress.Say($"Running {scenario.Name} ({Wording.Number(scenario.DurationSeconds)} s)");
        using BaselineCheck? check = baseline is null
            ? null
            : new BaselineCheck(baseline, Spec, scenario, Baselines!.Tolerance);
        using BaselineWriter? writer = Baselines is { IsRecording: true } ? Baselines.Create(scenario) : null;
        return RunOne(
            Setup(scenario, 0) with
            {
                Trace = Output?.Create(scenario.Name + ".csv"),
                Baseline = check,
                NewBaseline = writer,
                CycleDone = progress.Count,
            }
        );
    }

    private ScenarioResult WithMonteCarlo(Scenario scenario, ScenarioResult nominal, Progress progress)
    {
        progress.Say($"Running {nominal.Name} on {Wording.Count(MonteCarloRuns, "plant")}");
        DrawnRun[] runs = InParallel([.. Enumerable.Range(1, MonteCarloRuns)], run =>
            DrawnRun.Of(Draw(run), RunOne(Drawn(run) with { CycleDone = progress.Count }))
        );

        // Thousands of traces would be of no use. The first failure is run again, for its own.
        ScenarioResult? example = null;
        DrawnRun? firstFailed = Array.Find(runs, run => run.Failures.Count > 0);
        if (firstFailed is not null)
        {
            int plant = firstFailed.Plant.Number;
            example = RunOne(
                Drawn(plant) with
                {
                    Trace = Output?.Create($"{nominal.Name}.plant-{plant}.csv") ?? TextWriter.Null,
                }
            );
        }

        var result = new MonteCarloResult(runs, example);
        return nominal with { MonteCarlo = result, Failures = [.. result.Failures] };

        DrawnPlant Draw(int run) => new(Spec, Seed, run);

        RunSetup Drawn(int run) =>
            Setup(scenario, run) with
            {
                Plant = Draw(run).Vary(Plant ?? Spec.Robot),
                Varied = Draw(run).Vary(Spec.Robot),
            };
    }

    private RunSetup Setup(Scenario scenario, int run)
    {
        Scenario seeded = scenario with { Seed = scenario.Seed + Seed + ((ulong)run << 32) };
        double[] position = scenario.Posed(Spec).Impedance.Position;
        Vector? rounding = host.Wiring.TorqueError;
        return new RunSetup(seeded, Plant ?? Spec.Robot, prediction.Admittance(position))
        {
            WatchdogSeconds = host.Wiring.WatchdogSeconds,
            DeviceTorqueError = rounding,
            SpeedByRounding = rounding is null ? null : prediction.SpeedByTorqueError(position, rounding),
        };
    }

    private ScenarioResult RunOne(RunSetup setup)
    {
        using TextWriter? trace = setup.Trace;
        var linear = new LinearRig(prediction, setup.Plant, setup.Scenario, host.Wiring.Devices);
        RigStability stability = RigStability.Of(linear, setup.Scenario, Spec.Loop);
        using ISubject subject = Pacing is null ? host.Open() : new PacedSubject(host.Open(), Pacing, Spec.Loop.RateHz);
        return LockStepRun.Run(Spec, setup with { Stability = stability }, subject);
    }

    private TResult[] InParallel<T, TResult>(IReadOnlyList<T> items, Func<T, TResult> work) =>
        Workers.Map(items, work, Jobs);
}
