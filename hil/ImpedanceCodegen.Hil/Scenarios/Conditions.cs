using ImpedanceCodegen.Compiler.Mathematics;
using ImpedanceCodegen.Compiler.Specs;
using ImpedanceCodegen.Hil.Reference;

namespace ImpedanceCodegen.Hil.Scenarios;

/// <summary>From one time up to, but without, another.</summary>
internal readonly record struct During(double AtSeconds, double UntilSeconds)
{
    public static During Always => new(0, double.PositiveInfinity);

    public bool Holds(double time) => AtSeconds <= time && time < UntilSeconds;
}

/// <summary>A load of which the controller and its force sensor know nothing: an inertia about the joint, and on an arm a point mass in the link's frame.</summary>
internal sealed record Payload(int Joint, During During, double Inertia, double Mass, Vector3 Centre)
{
    /// <summary>The arm with one more body, fixed to the frame in which the link's own mass is given.</summary>
    public RobotSpec MassOn(RobotSpec arm)
    {
        (int index, Body link) = arm.Bodies!.Index().Where(entry => entry.Item.Joint is not null).ElementAt(Joint);

        // A DH link is two bodies of one name, and the second has that frame.
        int frame = arm.Bodies!.ElementAtOrDefault(index + 1)?.Name == link.Name ? index + 1 : index;
        return arm with { Bodies = [.. arm.Bodies!, new Body("payload", frame, default, null, new Inertial(Mass, new Placement(Centre, default), default))] };
    }
}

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

internal enum RigSensor
{
    LinkEncoder,
    MotorEncoder,
    JointTorque,
    ExternalTorque,
}

/// <summary>Something that goes wrong for so many cycles. A null <paramref name="Joint"/> is every joint.</summary>
internal sealed record InjectedFault(FaultKind Kind, long FirstCycle, long Cycles, RigSensor? Sensor = null, int? Joint = null)
{
    /// <summary>Whether it comes between the controller and the rig, and is not only a wrong reading.</summary>
    public bool IsOnLine => Kind != FaultKind.FrozenSensor;

    public bool Holds(long cycle) => cycle >= FirstCycle && cycle - FirstCycle < Cycles;
}

/// <summary>What the faults of a line act on: the link to a board, the line to the drives, or that of a sensor alone.</summary>
internal enum LineKind
{
    BoardLink,
    Drive,
    Sensor,
}

/// <summary>What stands between the controller and the rig. The motors go off by themselves <paramref name="WatchdogSeconds"/> after their last command.</summary>
internal sealed record Wiring(LineKind Line, double WatchdogSeconds, bool HasLinkEncoder = true)
{
    /// <summary>Why a fault would not reach the controller here, or null.</summary>
    public string? Obstacle(InjectedFault fault) =>
        fault is { Kind: FaultKind.FrozenSensor, Sensor: RigSensor.LinkEncoder } && !HasLinkEncoder ? "freezes the link encoder, and these devices have none"
        : fault.Kind == FaultKind.BoardReset && Line == LineKind.Sensor ? "resets the board, which only a drive's watchdog can notice. Add --drive"
        : null;
}
