using System.Numerics;
using ImpedanceCodegen.Compiler;
using ImpedanceCodegen.Compiler.Certificates;
using ImpedanceCodegen.Compiler.Designs;
using ImpedanceCodegen.Compiler.Diagnostics;
using ImpedanceCodegen.Compiler.Loops;
using ImpedanceCodegen.Compiler.Printing;
using ImpedanceCodegen.Compiler.Specs;

namespace ImpedanceCodegen.Hil.Tuning;

/// <summary>
/// One design, with its full certificate and its worst figures over the plants. An unstable one has none.
/// </summary>
internal sealed record Assessment
{
    private readonly LoopModel _model;

    public Assessment(LoopModel model, RobustnessLevel level, string specPath)
    {
        _model = model;
        Level = level;
        Design = model.Law.Design;
        var diagnostics = new DiagnosticBag(specPath);
        Compilation = new Compilation(diagnostics.Items);
        ControllerCompiler.Finish(Compilation, model.Law, new CompileOptions(Dialect.Dotnet), diagnostics);

        var checks = new PlantChecks(Design);
        var trial = new TrialDesign(model, level);
        Robustness robustness = trial.Robustness;
        Unmet = checks.OnAllPlants(robustness);
        if (Unmet == Requirement.Stability)
        {
            return;
        }

        IReadOnlyList<PlantCase> plants = checks.PlantsFor(Requirement.Margins);
        LoopMargin[] margins = [.. plants.Select(robustness.Margin)];
        Margin = new LoopMargin(margins.Min(margin => margin.Size), margins.Min(margin => margin.PhaseDegrees));
        Noise = plants.Max(robustness.Noise);
        RecoveredPush = robustness.HasTorqueLimit ? plants.Min(plant => robustness.RecoveredPush(plant, 1)) : null;

        var objective = new Objective(Design, checks.Nominal);
        Distance = objective.Distance(trial);
        WorstFrequency = objective.WorstFrequency(trial);
        FeltImpedance = objective.FeltImpedance(model);
    }

    /// <summary>What it was held to.</summary>
    public RobustnessLevel Level { get; private init; }

    public Design Design { get; }

    public Spec Spec => Design.Spec;

    public Compilation Compilation { get; }

    public Certificate? Certificate => Compilation.Certificate;

    public bool IsCertified => Compilation.Source is not null;

    /// <summary>The first requirement that it does not meet.</summary>
    public Requirement? Unmet { get; private init; }

    public bool IsRobust => IsCertified && Unmet is null;

    public LoopMargin? Margin { get; }

    /// <summary>As a share of the torque range.</summary>
    public double? Noise { get; }

    /// <summary>As a share of the torque that gravity leaves. Null also with no torque limit.</summary>
    public double? RecoveredPush { get; }

    /// <summary>See <see cref="Objective.Distance"/>.</summary>
    public double? Distance { get; }

    public double? WorstFrequency { get; }

    public Complex[]? FeltImpedance { get; }

    public double? ErrorDb => Certificate?.SampledAdmittanceErrorDb;

    /// <summary>
    /// The same design, held to another level. Its certificate and its figures do not depend on that.
    /// </summary>
    public Assessment HeldTo(RobustnessLevel level) =>
        this with
        {
            Level = level,
            Unmet = new PlantChecks(Design).OnAllPlants(new Robustness(_model, level)),
        };
}
