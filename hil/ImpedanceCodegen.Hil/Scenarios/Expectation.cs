using ImpedanceCodegen.Compiler.Specs;

namespace ImpedanceCodegen.Hil.Scenarios;

internal enum Measure
{
    Overshoot,
    SettlingTime,
    FeltStiffness,
    PositionError,
    PeakTorque,
    PeakTravel,
    EnergyOut,
    LimitedCycles,
    Admittance,
}

/// <summary>A figure to take of one joint between two cycles, both included. With no <paramref name="Allowed"/> it is only reported.</summary>
internal sealed record Expectation(Measure Measure, int? Joint, long FirstCycle, long LastCycle, Interval? Allowed)
{
    public const double UsualSettlingBand = 0.02;

    /// <summary>As a share of the step.</summary>
    public double SettlingBand { get; init; } = UsualSettlingBand;

    /// <summary>On the plants of a Monte Carlo run, it is only reported.</summary>
    public bool IsNominalOnly { get; init; }
}

/// <summary>One of these faults must come, and not before <paramref name="FirstCycle"/>, which counts as cycle 1. No names means any fault.</summary>
internal sealed record ExpectedFault(IReadOnlyList<string> Names, long FirstCycle, long? WithinCycles, int? Joint);

/// <summary>How far a signal may be from its baseline: a share of its range there, and so much more.</summary>
internal sealed record BaselineBand(double Share = 0.01, double Position = 0, double Torque = 0);

/// <summary>The faults that only the harness can name, since the controller is out of reach.</summary>
internal static class HostFaults
{
    public const string BoardReset = nameof(BoardReset);
    public const string LinkLost = nameof(LinkLost);
}

internal static class MeasureNames
{
    /// <summary>As scenarios and results spell it.</summary>
    public static string Key(this Measure measure) => measure switch
    {
        Measure.Overshoot => "overshoot",
        Measure.SettlingTime => "settling_time_s",
        Measure.FeltStiffness => "felt_stiffness",
        Measure.PositionError => "position_error",
        Measure.PeakTorque => "peak_torque",
        Measure.PeakTravel => "peak_travel",
        Measure.EnergyOut => "energy_out",
        Measure.LimitedCycles => "limited_cycles",
        _ => "admittance_db",
    };

    /// <summary>Whether it describes the answer to one step, and not the whole run.</summary>
    public static bool IsOfStep(this Measure measure) => measure is Measure.Overshoot or Measure.SettlingTime or Measure.FeltStiffness or Measure.PositionError;
}
