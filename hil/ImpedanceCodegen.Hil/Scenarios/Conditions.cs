using ImpedanceCodegen.Compiler.Mathematics;
using ImpedanceCodegen.Hil.Reference;

namespace ImpedanceCodegen.Hil.Scenarios;

/// <summary>From one time up to, but without, another.</summary>
internal readonly record struct During(double AtSeconds, double UntilSeconds)
{
    public static During Always => new(0, double.PositiveInfinity);

    public bool Holds(double time) => AtSeconds <= time && time < UntilSeconds;
}

/// <summary>A load of which the controller and its force sensor know nothing: an inertia about the joint, and on an arm a point mass in the link's frame.</summary>
internal sealed record Payload(int Joint, During During, double Inertia, double Mass, Vector3 Centre);

/// <summary>How a rig's sensors fall short, for each joint. A resolution is the angle of one count, and a noise a standard deviation.</summary>
internal sealed record SensorFlaws(double[] LinkResolution, double[] MotorResolution, double[] PositionNoise, double[] VelocityNoise, double[] TorqueNoise);

/// <summary>All in which the rig is not the model's ideal one. Null is ideal.</summary>
internal sealed record RigFlaws(Gearing? Gearing = null, double[]? CurrentLagSeconds = null, SensorFlaws? Sensors = null);

internal enum FaultKind
{
    DroppedFrame,
    LateFrame,
    CorruptFrame,
    FrozenSensor,
    BoardReset,
    UnpluggedPort,
}

internal enum SensorKind
{
    LinkEncoder,
    MotorEncoder,
    JointTorque,
    ExternalTorque,
}

/// <summary>Something that goes wrong for so many cycles. A null <paramref name="Joint"/> is every joint.</summary>
internal sealed record InjectedFault(FaultKind Kind, long FirstCycle, long Cycles, SensorKind? Sensor = null, int? Joint = null)
{
    /// <summary>Whether it comes between the controller and the rig, and is not only a wrong reading.</summary>
    public bool IsOnLine => Kind != FaultKind.FrozenSensor;

    public bool Holds(long cycle) => cycle >= FirstCycle && cycle - FirstCycle < Cycles;
}
