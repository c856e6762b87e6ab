using ImpedanceCodegen.Compiler.Loops;

namespace ImpedanceCodegen.Hil.Tuning;

/// <summary>
/// A design that a search tries, with what has been measured of it. Each round and each new binding plant rates the
/// same designs again.
/// </summary>
internal sealed class TrialDesign(LoopModel model, RobustnessLevel level)
{
    public LoopModel Model => model;

    public Robustness Robustness { get; } = new(model, level);

    /// <summary>The part of the cost that does not come from the admittance.</summary>
    public double? SideCost { get; set; }

    /// <summary>By frequency, the admittance error in dB on the nominal plant.</summary>
    public Dictionary<double, double> ErrorsDb { get; } = [];

    /// <summary>The frequencies of its own resonances and notches.</summary>
    public double[]? OwnFrequencies { get; set; }
}
