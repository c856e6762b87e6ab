using System.Numerics;
using ImpedanceCodegen.Compiler.Designs;
using ImpedanceCodegen.Compiler.Graphs;
using ImpedanceCodegen.Compiler.Input;
using ImpedanceCodegen.Compiler.Mathematics;
using ImpedanceCodegen.Compiler.Specs;

namespace ImpedanceCodegen.Compiler.Certificates;

internal enum Outcome
{
    Pass,

    /// <summary>A figure with no limit to meet.</summary>
    Note,
    Warning,
    Fail,
    Waived,
}

/// <summary>
/// One statement of a certificate. <paramref name="Basis"/> says how it was proved, or at which samples it was checked.
/// </summary>
internal sealed record Finding(string Name, Outcome Outcome, string Statement, bool IsProved, string Basis);

/// <summary>The grounds of a finding. Its text follows the words "proved" or "checked at".</summary>
internal sealed record Basis(bool IsProof, string Text)
{
    public static Basis Proof(string method) => new(true, method);

    public static Basis Samples(string samples) => new(false, samples);
}

/// <summary>
/// What is known of a compiled controller as it will really run. The figures are those of the nominal plant at the
/// spec's position and first gains, unless they say otherwise.
/// </summary>
internal sealed class Certificate(Design design, OperationCount operations)
{
    public Design Design => design;

    public OperationCount Operations => operations;

    public List<Finding> Findings { get; } = [];

    public bool Passes => Findings.TrueForAll(finding => finding.Outcome != Outcome.Fail);

    /// <summary>
    /// What cures the first failure, or that nothing was found. Null if its finding says that itself.
    /// </summary>
    public string? Remedy { get; set; }

    /// <summary>The rate from which every plant that must be stable is so. Null if there is none.</summary>
    public double? RequiredRateHz { get; set; }

    public Complex[] Poles { get; set; } = [];

    public double SpectralRadius { get; set; }

    public double? LowestStableRateHz { get; set; }

    /// <summary>The least over the poses and the gains.</summary>
    public double? DelayMarginSamples { get; set; }

    /// <summary>In rad/s. Null if the loop is unstable.</summary>
    public IReadOnlyList<Interval>? NonPassiveBands { get; set; }

    /// <summary>Null if the loop is unstable.</summary>
    public double? StiffestWall { get; set; }

    /// <summary>The lags of each joint that are in the loop.</summary>
    public IReadOnlyList<JointLags> Lags { get; set; } = [];

    /// <summary>Whether the loop would be stable behind a stock drive. Null if the drive is known.</summary>
    public bool? IsStableOnStockDrive { get; set; }

    /// <summary>For each joint, in N·m. Null if the loop is unstable or has no torque limit.</summary>
    public double[]? RecoverablePush { get; set; }

    /// <summary>For each joint, in N·m. Null if the spec states no dry friction.</summary>
    public double[]? BreakawayTorque { get; set; }

    /// <summary>Null if the gains are fixed.</summary>
    public GainRangeResult? OverGainRanges { get; set; }

    /// <summary>Null unless the spec's own ranges of gains were refused, and others were found.</summary>
    public PassingRanges? PassingRanges { get; set; }

    /// <summary>At each damping that was tried. Null if no joint can be given zero stiffness.</summary>
    public IReadOnlyList<TorqueTracking>? TorqueControl { get; set; }

    public double RoundingError { get; set; }

    public double? ResolutionError { get; set; }

    public double? AdmittanceErrorDb { get; set; }

    public double? SampledAdmittanceErrorDb { get; set; }

    public bool Waives(Check check) => design.Spec.Waived.Contains(check);

    public void Add(string name, Outcome outcome, string statement, Basis basis) =>
        Findings.Add(new Finding(name, outcome, statement, basis.IsProof, basis.Text));

    /// <summary>Adds the finding of a check that a spec may waive.</summary>
    public void Add(Check check, Outcome outcome, string statement, Basis basis) =>
        Add(check.Keyword(), check, outcome, statement, basis);

    /// <summary>The same, for a finding that has another name than its check.</summary>
    public void Add(string name, Check check, Outcome outcome, string statement, Basis basis)
    {
        if (Waives(check))
        {
            string verdict = outcome == Outcome.Pass ? "passes" : "does NOT pass";
            Add(name, Outcome.Waived, $"Waived by the spec, and {verdict}. {statement}", basis);
        }
        else
        {
            Add(name, outcome, statement, basis);
        }
    }
}
