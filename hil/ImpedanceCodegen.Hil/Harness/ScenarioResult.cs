using ImpedanceCodegen.Hil.Reports;

namespace ImpedanceCodegen.Hil.Harness;

/// <summary>One joint's signals, thinned for plotting.</summary>
internal sealed class JointCurves(long samples)
{
    public Curve Position { get; } = new(samples);

    public Curve ReferencePosition { get; } = new(samples);

    public Curve IdealPosition { get; } = new(samples);

    public Curve Torque { get; } = new(samples);

    public Curve ReferenceTorque { get; } = new(samples);

    public Curve TorqueDifference { get; } = new(samples);
}

internal sealed record ScenarioResult(string Name, long Cycles, long LimitedCycles, double TorqueDifference, double PositionDifference, IReadOnlyList<string> Failures, IReadOnlyList<JointCurves> Curves)
{
    public bool Passes => Failures.Count == 0;

    public string Verdict => Passes ? "pass" : "fail";
}
