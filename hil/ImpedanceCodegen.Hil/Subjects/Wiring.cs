using ImpedanceCodegen.Compiler.Specs;
using ImpedanceCodegen.Hil.Scenarios;

namespace ImpedanceCodegen.Hil.Subjects;

/// <summary>
/// What the faults of a line act on: the link to a board, the line to the drives, or that of a sensor alone.
/// </summary>
internal enum LineKind
{
    BoardLink,
    Drive,
    Sensor,
}

/// <summary>
/// What stands between the controller and the rig. The motors go off by themselves <paramref name="WatchdogSeconds"/>
/// after their last command.
/// </summary>
internal sealed record Wiring(LineKind Line, double WatchdogSeconds, bool HasLinkEncoder = true)
{
    /// <summary>The emulated devices. Null is a link that carries samples and torques exactly.</summary>
    public HardwareSpec? Devices { get; init; }

    /// <summary>The most that those devices' rounding can change each torque, at rest.</summary>
    public Vector? TorqueError { get; init; }

    /// <summary>An amplifier's signals are voltages and pulses, so none can be dropped, late or corrupt.</summary>
    public bool CarriesFrames => Devices is not AmplifierHardware;

    /// <summary>Why a fault would not reach the controller here, or null.</summary>
    public string? Obstacle(InjectedFault fault)
    {
        if (fault is { Kind: FaultKind.FrozenSensor, Sensor: RigSensor.LinkEncoder } && !HasLinkEncoder)
        {
            return "freezes the link encoder, and these devices have none";
        }

        if (fault.Kind == FaultKind.BoardReset && Line == LineKind.Sensor)
        {
            return "resets the board, which only a drive's watchdog can notice. Add --drive";
        }

        if (fault.Kind is FaultKind.DroppedFrame or FaultKind.LateFrame or FaultKind.CorruptFrame && !CarriesFrames)
        {
            return "spoils a frame, and an amplifier has none";
        }

        return null;
    }
}
