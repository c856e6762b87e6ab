using ImpedanceCodegen.Compiler.Diagnostics;
using ImpedanceCodegen.Compiler.Specs;
using ImpedanceCodegen.Hil.Files;
using ImpedanceCodegen.Hil.Scenarios;

namespace ImpedanceCodegen.Hil.Regression;

/// <summary>A folder with a baseline for each scenario, either to compare with or to record into. Nothing in it changes before <see cref="Commit"/>.</summary>
internal sealed class BaselineFolder(string path, Spec spec, bool records) : IDisposable
{
    private readonly OutputFolder? _drafts = records ? new OutputFolder(path) : null;

    public bool IsRecording => records;

    /// <summary>In place of each scenario's own.</summary>
    public double? Tolerance { get; init; }

    /// <summary>The whole built-in set is being recorded, so that those of an earlier set are to go.</summary>
    public bool ReplacesBuiltIn { get; init; }

    private IEnumerable<string> Files => Directory.Exists(path) ? Directory.EnumerateFiles(path).Where(file => file.EndsWith(Baseline.Ending, StringComparison.Ordinal)).Order(StringComparer.Ordinal) : [];

    /// <summary>The built-in scenarios as they were when recorded.</summary>
    public Scenario[] BuiltIn() => Files.Select(Read).Where(baseline => baseline.BuiltInScenario is not null).ToArray() is [_, ..] found
        ? [.. found.Select(baseline => ScenarioReader.Parse(baseline.BuiltInScenario!, baseline.Path, baseline.ScenarioName, spec) with { IsBuiltIn = true })]
        : throw new BadInputException($"{path} has no baselines of the built-in scenarios. Record them first, or name the scenarios to run.");

    public Baseline Open(Scenario scenario) => Path.Combine(path, scenario.Name + Baseline.Ending) is var file && File.Exists(file)
        ? Read(file)
        : throw new BadInputException($"The scenario {Wording.Quote(scenario.Name)} has no baseline: there is no file {file}. Record it first.");

    public BaselineWriter Create(Scenario scenario) => new(_drafts!.Create(scenario.Name + Baseline.Ending), spec, scenario);

    public void Commit()
    {
        if (_drafts is null)
        {
            return;
        }

        string[] outdated = [.. Files.Select(Path.GetFullPath).Except(_drafts.Paths).Where(file => ReplacesBuiltIn && Baseline.Read(file).BuiltInScenario is not null)];
        _drafts.Commit();
        Array.ForEach(outdated, File.Delete);
    }

    public void Dispose() => _drafts?.Dispose();

    private Baseline Read(string file) => Baseline.Read(file) is var baseline && baseline.Joints == spec.Joints
        ? baseline
        : throw new BadInputException($"{file} is of a robot with {Wording.Count(baseline.Joints, "joint")}, and the spec has {spec.Joints}. Keep a folder of baselines for each robot.");
}
