using ImpedanceCodegen.Compiler.Specs;
using ImpedanceCodegen.Hil.Amplifiers;
using ImpedanceCodegen.Hil.Can;
using ImpedanceCodegen.Hil.Emulators;
using ImpedanceCodegen.Hil.Files;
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

    public static Wiring Of(DevicePlan plan)
    {
        bool hasLinkEncoder = plan.Wiring.Link is not null;
        Wiring wiring = plan.EmulatesDrive
            ? new Wiring(LineKind.Drive, plan.Wiring.WatchdogMilliseconds / 1e3, hasLinkEncoder)
            : new Wiring(LineKind.Sensor, 0, hasLinkEncoder);
        return wiring with { Devices = plan.Wiring };
    }

    public static Wiring Of(CanPlan plan)
    {
        RequireLinkEncoders(plan.InfersLink, plan.Built.Joints.Count);
        return new Wiring(LineKind.Drive, plan.Built.WatchdogMilliseconds / 1e3, !plan.InfersLink)
        {
            Devices = plan.Built,
        };
    }

    /// <summary>An amplifier needs no watchdog of its own: a board that resets lets go of the enable pin.</summary>
    public static Wiring Of(AmplifierPlan plan)
    {
        RequireLinkEncoders(plan.InfersLink, plan.Built.Joints.Count);
        return new Wiring(LineKind.Drive, WatchdogSeconds: 0, !plan.InfersLink) { Devices = plan.Built };
    }

    /// <summary>The reference model estimates the link's position for a single joint only.</summary>
    public static void RequireLinkEncoders(bool infersLink, int joints)
    {
        if (infersLink && joints > 1)
        {
            throw new BadInputException("With several joints, hil needs a link_encoder on each.");
        }
    }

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
