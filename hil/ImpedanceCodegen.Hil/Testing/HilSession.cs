using ImpedanceCodegen.Compiler.Certificates;
using ImpedanceCodegen.Compiler.Diagnostics;
using ImpedanceCodegen.Compiler.Input;
using ImpedanceCodegen.Compiler.Specs;
using ImpedanceCodegen.Hil.Analysis;
using ImpedanceCodegen.Hil.Baselines;
using ImpedanceCodegen.Hil.BuiltIn;
using ImpedanceCodegen.Hil.Files;
using ImpedanceCodegen.Hil.Harness;
using ImpedanceCodegen.Hil.Plots;
using ImpedanceCodegen.Hil.Reports;
using ImpedanceCodegen.Hil.Scenarios;
using ImpedanceCodegen.Hil.Subjects;

namespace ImpedanceCodegen.Hil.Testing;

internal sealed record HilOutcome(IReadOnlyList<ScenarioResult> Results, HilReport Report, string? ReportPath);

/// <summary>From the names of files to a written report: all that the command and the test API share.</summary>
internal sealed class HilSession(Certificate certificate, Prediction prediction, HilOptions options)
{
    private const int MostMonteCarloRuns = 10_000;

    /// <summary>With none, the built-in set.</summary>
    public IReadOnlyList<string> ScenarioPaths { get; init; } = [];

    /// <summary>If there are any, only the scenarios of these names run.</summary>
    public IReadOnlyList<string> Only { get; init; } = [];

    public int Jobs { get; init; } = Environment.ProcessorCount;

    public Pacing? Pacing { get; init; }

    public TextWriter Messages { get; init; } = TextWriter.Null;

    public Spec Plant
    {
        get => field ??= options.PlantSpec is null ? Spec : SpecFile.OpenPlant(options.PlantSpec, Spec);
        private set;
    }

    private Spec Spec => prediction.Spec;

    /// <summary><paramref name="subject"/> begins the sentence that says where the code ran.</summary>
    public HilOutcome Run(IControllerHost host, string subject)
    {
        RequireValidOptions();
        RobotSpec plant = Plant.Robot;
        string plantName = options.PlantSpec is null ? "its own plant" : $"plant {Baseline.FingerprintOf(Plant)}";
        string setup = $"{host.Wiring.Line.Keyword()} faults, seed {options.Seed}, {plantName}";
        if (host.Wiring is { Line: LineKind.Drive, Devices: { } emulated })
        {
            // The rig has the factory lags of the drive that is emulated, whichever the spec names.
            Plant = Plant with { Hardware = emulated };
        }

        using BaselineFolder? baselines = options.BaselineFolder is null
            ? null
            : new BaselineFolder(options.BaselineFolder, Spec, options.RecordBaseline)
            {
                Tolerance = options.BaselineTolerance,
                Setup = setup,
            };
        Scenario[] scenarios = [.. Scenarios(host.Wiring, baselines).Select(each => each.OnPlant(Spec, Plant))];
        RequireReachableFaults(scenarios, host.Wiring);
        string[] recordings =
        [
            .. scenarios.SelectMany(scenario => scenario.Recordings).Select(recording => recording.Path),
        ];
        using OutputFolder? output = options.OutputFolder is null
            ? null
            : new OutputFolder(options.OutputFolder) { Inputs = recordings };
        ScenarioResult[] results = new HilRun(prediction, host)
        {
            Plant = plant,
            Output = output,
            Baselines = baselines,
            MonteCarloRuns = options.MonteCarloRuns,
            Seed = (ulong)options.Seed,
            Jobs = Jobs,
            Pacing = Pacing,
            Messages = Messages,
        }.Run(scenarios);
        string rig = options.PlantSpec is null
            ? "the spec's robot"
            : $"the robot of {Path.GetFileName(options.PlantSpec)}";
        string pace = Pacing is null ? "lock-step" : "real time";
        string whereItRan = $"{subject} {host.Description}, in {pace} with a simulation of {rig}.";
        var report = new HilReport(certificate, whereItRan, results, host.Cost)
        {
            NeedsCertificate = baselines is not null,
            Notes = [.. Notes(results), .. host.Notes],
            Changes =
            [
                .. results
                    .SelectMany(result => result.Baseline?.Changes(Spec, result.Scenario, setup) ?? [])
                    .Distinct(),
            ],
        };
        if (output is not null)
        {
            report.WriteTo(output);
            output.Commit();
        }

        if (report.Passes)
        {
            baselines?.Commit();
        }

        return new HilOutcome(results, report, output?.PathOf(HtmlPage.FileName));
    }

    private static void RequireReachableFaults(Scenario[] scenarios, Wiring wiring)
    {
        foreach (Scenario scenario in scenarios)
        {
            if (scenario.Faults.Select(wiring.Obstacle).FirstOrDefault(why => why is not null) is { } obstacle)
            {
                throw new BadInputException($"The scenario {Wording.Quote(scenario.Name)} {obstacle}.");
            }
        }
    }

    /// <summary>What a pass does not show.</summary>
    private IEnumerable<string> Notes(ScenarioResult[] results)
    {
        Scenario[] scenarios = [.. results.Select(result => result.Scenario)];
        const string RealDrive = RealDriveScenario.Name;
        Spec owner = RigTable.DriveOwner(Spec, Plant);
        bool isWholeBuiltInSet = ScenarioPaths.Count == 0 && Only.Count == 0;
        if (!owner.KnowsDrive)
        {
            yield return "No drive is known, so the rig's is ideal unless a scenario's [rig] gives it lags. "
                + "State current_lag_s in [loop] and encoder_pll_rad_s in [sensors], or name the drive in [hardware].";
        }
        else if (!owner.StatedLags.HasAny && !scenarios.Any(scenario => scenario.RigTable.IsRealDrive))
        {
            yield return "No scenario here has the factory lags of [hardware]. State them in the spec, "
                + $"set real_drive = true in a scenario's [rig], or run the built-in {RealDrive}.";
        }

        if (
            results.Any(result =>
                result is { Name: RealDrive, Scenario.IsBuiltIn: true, Passes: true, LimitedCycles: 0 }
            )
        )
        {
            yield return $"The push of {RealDrive} reached no torque limit, so recovery from saturation is untested.";
        }

        bool lacksRealDrive = !scenarios.Any(scenario => scenario.Name == RealDrive);
        if (isWholeBuiltInSet && lacksRealDrive && RealDriveScenario.HasPurpose(Spec, Plant))
        {
            yield return $"These baselines were recorded without {RealDrive}, so it did not run. Record them again.";
        }
    }

    private Scenario[] Scenarios(Wiring wiring, BaselineFolder? baselines)
    {
        if (ScenarioPaths.Count == 0 && baselines is { IsRecording: false })
        {
            return [.. Chosen(baselines.RecordedSet(), name => name).Select(baselines.BuiltIn)];
        }

        Scenario[] all =
            ScenarioPaths.Count > 0
                ? [.. ScenarioPaths.Select(path => ScenarioReader.Read(path, Spec))]
                : BuiltInScenarios.For(prediction, wiring, Plant, certificate.RecoverablePush);
        if (baselines is not null)
        {
            baselines.BuiltInSet = [.. all.Where(scenario => scenario.IsBuiltIn).Select(scenario => scenario.Name)];
        }

        string? repeated = all.GroupBy(scenario => scenario.Name, StringComparer.OrdinalIgnoreCase)
            .FirstOrDefault(group => group.Count() > 1)
            ?.Key;
        if (repeated is not null)
        {
            string name = Wording.Quote(repeated);
            throw new BadInputException(
                $"Two scenarios are named {name}, and would write one trace. Rename one of the files."
            );
        }

        return Chosen(all, scenario => scenario.Name);
    }

    private T[] Chosen<T>(T[] all, Func<T, string> nameOf)
    {
        string? unknown = Only.Except(all.Select(nameOf)).FirstOrDefault();
        if (unknown is not null)
        {
            string names = string.Join(", ", all.Select(nameOf));
            throw new BadInputException($"There is no scenario {Wording.Quote(unknown)}. The scenarios are {names}.");
        }

        return [.. all.Where(each => Only.Count == 0 || Only.Contains(nameOf(each)))];
    }

    private void RequireValidOptions() =>
        BadInputException.ThrowFirst(
            (
                options.BaselineFolder is null && (options.RecordBaseline || options.BaselineTolerance is not null),
                "Recording a baseline, or a tolerance for one, needs a folder of baselines. Name it with --baseline."
            ),
            (
                options.BaselineFolder is { } folder && string.IsNullOrWhiteSpace(folder),
                "--baseline needs the name of a folder."
            ),
            (
                options.RecordBaseline && options.BaselineTolerance is not null,
                "A tolerance is not stored with a baseline. "
                    + "Give it when comparing, or put it in the scenario's [baseline]."
            ),
            (
                options.BaselineTolerance is { } share && !(share is >= 0 and <= 1),
                "--tolerance is a share of each signal's range, from 0 to 1."
            ),
            (
                options.MonteCarloRuns is < 0 or > MostMonteCarloRuns,
                $"--monte-carlo needs from 0 to {MostMonteCarloRuns} runs."
            ),
            (
                options.MonteCarloRuns > 0 && Spec.Tolerances is null,
                "Monte Carlo runs draw their plants from [tolerances], and the spec has none. "
                    + "Add that table; `impedance identify` prints one."
            ),
            (options.Seed < 0, "--seed needs a whole number, 0 or more.")
        );
}
