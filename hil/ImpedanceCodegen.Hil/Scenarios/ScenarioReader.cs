using ImpedanceCodegen.Compiler.Diagnostics;
using ImpedanceCodegen.Compiler.Input;
using ImpedanceCodegen.Compiler.Specs;
using ImpedanceCodegen.Hil.Files;
using ImpedanceCodegen.Hil.Reference;

namespace ImpedanceCodegen.Hil.Scenarios;

/// <summary>Reads NAME.scenario.toml.</summary>
internal static class ScenarioReader
{
    public const int Format = 1;
    public const double MostSamples = 1e8;

    public static Scenario Read(string path, Spec spec)
    {
        var diagnostics = new DiagnosticBag(path);
        Scenario? scenario = VersionedFile.Open(TextFile.Read(path), Format, diagnostics) is { } root ? Read(root, NameOf(path), spec) : null;
        return diagnostics.ErrorCount == 0 && scenario is not null ? scenario : throw new BadInputException(diagnostics.Items);
    }

    private static Scenario Read(TableReader root, string name, Spec spec)
    {
        double? duration = root.Require("duration_s", "how long the scenario runs, in seconds").Number("duration_s", NumberRange.Between(spec.Loop.Period, MostSamples * spec.Loop.Period));
        TableReader human = root.Table("human");
        var held = new HeldImpedance(Value("mass"), Value("damping"), Value("stiffness"), Vector.Build.DenseOfArray(spec.Impedance.Position));
        var scenario = new Scenario(name, duration ?? 0, Changes("external_torque"), Changes("set_position"), human.Exists ? held : null);
        root.Finish();
        return scenario;

        double Value(string key) => human.Number(key, NumberRange.NotNegative) ?? 0;

        Change[] Changes(string key) => [.. root.Tables(key).Select(table => new Change(
            ((spec.Joints > 1 ? table.Require("joint", "the joint, counted from 1") : table).Whole("joint", 1, spec.Joints) ?? 1) - 1,
            table.Number("at_s", NumberRange.Between(0, duration ?? double.MaxValue)) ?? 0,
            table.Require("step", "by how much the value changes").Number("step", NumberRange.Any) ?? 0,
            table.Number("ramp_s", NumberRange.NotNegative) ?? 0))];
    }

    private static string NameOf(string path)
    {
        string stem = Path.GetFileNameWithoutExtension(path);
        return stem.EndsWith(".scenario", StringComparison.OrdinalIgnoreCase) && stem.Length > ".scenario".Length ? Path.GetFileNameWithoutExtension(stem) : stem;
    }
}
