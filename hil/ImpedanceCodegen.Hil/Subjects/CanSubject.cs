using ImpedanceCodegen.Bridge.Can;
using ImpedanceCodegen.Bridge.CanDrives;
using ImpedanceCodegen.Hil.Can;
using ImpedanceCodegen.Hil.Emulators;
using ImpedanceCodegen.Hil.Reference;
using ImpedanceCodegen.Hil.Scenarios;
using ImpedanceCodegen.Runtime;

namespace ImpedanceCodegen.Hil.Subjects;

/// <summary>
/// A controller that senses and drives the rig through the CAN drivers and an emulated bus. It serves one scenario.
/// </summary>
internal sealed class CanSubject : ISubject
{
    private readonly EmulatedCanJoints _devices;
    private readonly ISteppedLoop _loop;
    private bool _hasSentTorque;

    /// <summary>With <paramref name="connect"/>, the loop and its drivers run elsewhere.</summary>
    public CanSubject(ControlLaw law, CanPlan plan, Func<EmulatedCanJoints, ISteppedLoop>? connect = null)
    {
        _devices = new EmulatedCanJoints(law.Settings, plan);
        CanJoints joints = _devices.Master;
        _loop = connect is null
            ? new InProcessLoop(new ControlLoop(law, joints, joints), () => CanRigDevices.ProblemOf(joints))
            : connect(_devices);
        InfersLink = plan.InfersLink;
    }

    public bool InfersLink { get; }

    private Vector MotorTorque => Vector.Build.DenseOfArray(_devices.Torque);

    public void Start(Reading first)
    {
        _devices.AdvanceTo(0, first);
        _loop.EnableAtOnce(first);
    }

    public Answer Step(double time, Reading reading, InjectedFault? fault)
    {
        Inject(fault);
        _devices.AdvanceTo(time, reading);
        if (fault?.Kind == FaultKind.BoardReset)
        {
            return Answer.Silent(MotorTorque);
        }

        Answer answer = _loop.Step(reading);

        // Until the first torque has come through, the rig stays in the balance in which it starts.
        Vector? acting = _hasSentTorque ? MotorTorque : null;
        _hasSentTorque = true;
        return answer with { Acting = acting, Rounding = _devices.Rounding };
    }

    public void Stop() => _loop.Disable();

    public void Dispose()
    {
        _loop.Dispose();
        _devices.Dispose();
    }

    /// <summary>
    /// A fault acts on the replies for this cycle, or on the port of the sensor that it names. CAN sends a frame again
    /// after a wrong checksum, so the corruption that a controller can meet is a cut in the adapter.
    /// </summary>
    private void Inject(InjectedFault? fault)
    {
        bool isOnSensor = false;
        foreach (EmulatedCanJoint joint in _devices.Joints)
        {
            isOnSensor |= Silence(joint.JointSensor, fault?.Sensor == RigSensor.JointTorque);
            isOnSensor |= Silence(joint.ExternalSensor, fault?.Sensor == RigSensor.ExternalTorque);
        }

        FaultKind? kind = isOnSensor ? null : fault?.Kind;
        EmulatedCanBus bus = _devices.Bus;
        bus.State = kind == FaultKind.UnpluggedPort ? CanState.Unplugged : CanState.Working;
        bus.HoldsReplies = kind == FaultKind.LateFrame;
        bus.ToController = kind switch
        {
            FaultKind.DroppedFrame => _ => null,
            FaultKind.CorruptFrame => frame => frame with { Data = frame.Data[..(frame.Data.Length / 2)] },
            _ => frame => frame,
        };

        bool Silence(EmulatedTorqueSensor? sensor, bool isNamed)
        {
            if (sensor?.Port is not { } port)
            {
                return false;
            }

            port.IsUnplugged = isNamed && fault!.Kind == FaultKind.UnpluggedPort;
            port.FromDevice = bytes => isNamed ? [] : bytes;
            return isNamed;
        }
    }
}
