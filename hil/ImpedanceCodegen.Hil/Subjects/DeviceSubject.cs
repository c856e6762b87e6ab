using ImpedanceCodegen.Bridge.Devices;
using ImpedanceCodegen.Bridge.Host.Ports;
using ImpedanceCodegen.Hil.Emulators;
using ImpedanceCodegen.Hil.Reference;
using ImpedanceCodegen.Hil.Scenarios;
using ImpedanceCodegen.Runtime;

namespace ImpedanceCodegen.Hil.Subjects;

/// <summary>
/// A controller that senses and drives the rig through the real drivers and emulated devices. It serves one scenario.
/// </summary>
internal sealed class DeviceSubject : ISubject
{
    private readonly EmulatedJoint _devices;
    private readonly ISteppedLoop _loop;
    private EmulatedPort? _faultyPort;
    private byte[] _heldBack = [];

    /// <summary>With <paramref name="connect"/>, the loop and its drivers run elsewhere.</summary>
    public DeviceSubject(ControlLaw law, DevicePlan plan, Func<EmulatedJoint, ISteppedLoop>? connect = null)
    {
        _devices = new EmulatedJoint(law.Settings, plan, overTerminals: connect is null && PseudoTerminal.IsSupported);
        SerialJoint joint = _devices.Joint;
        _loop = connect is null
            ? new InProcessLoop(new ControlLoop(law, joint, joint), () => SerialRigDevices.ProblemOf(joint))
            : connect(_devices);
        InfersLink = plan.Wiring.Link is null;
    }

    public bool InfersLink { get; }

    public void Start(Reading first)
    {
        _devices.AdvanceTo(0, JointValues.Of(first));
        _loop.EnableAtOnce(first);
    }

    public Answer Step(double time, Reading reading, InjectedFault? fault)
    {
        _devices.AdvanceTo(time, JointValues.Of(reading));
        if (fault?.Kind == FaultKind.BoardReset)
        {
            return Answer.Silent(Copy([_devices.Torque]));
        }

        Inject(fault);
        double[] rounding = _devices.Errors.ToArray();
        Answer answer = _loop.Step(reading);
        return answer with { Applied = Copy([_devices.Torque]), Rounding = [.. rounding, _devices.TorqueError] };

        static Vector Copy(double[] values) => Vector.Build.DenseOfArray(values);
    }

    public void Stop() => _loop.Disable();

    public void Dispose()
    {
        _loop.Dispose();
        _devices.Dispose();
    }

    /// <summary>That of the sensor which a fault names if it has a cable, or else the drive's.</summary>
    private EmulatedPort? PortOf(RigSensor? sensor)
    {
        EmulatedPort? named = sensor switch
        {
            RigSensor.JointTorque => _devices.JointSensorPort,
            RigSensor.ExternalTorque => _devices.ExternalSensorPort,
            _ => null,
        };
        return named ?? _devices.DrivePort ?? _devices.ExternalSensorPort ?? _devices.JointSensorPort;
    }

    /// <summary>A fault acts on frames on their way from the device, and lasts for this cycle.</summary>
    private void Inject(InjectedFault? fault)
    {
        if (_faultyPort is not null)
        {
            _faultyPort.IsUnplugged = false;
            _faultyPort.FromDevice = DeliverHeldBack;
        }

        _faultyPort = fault is null ? null : PortOf(fault.Sensor);
        if (fault is null || _faultyPort is null)
        {
            return;
        }

        _faultyPort.IsUnplugged = fault.Kind == FaultKind.UnpluggedPort;
        _faultyPort.FromDevice = fault.Kind switch
        {
            FaultKind.CorruptFrame => FaultyLine.Corrupted,
            FaultKind.LateFrame => HoldBack,
            _ => _ => [],
        };
    }

    private byte[] HoldBack(byte[] bytes)
    {
        _heldBack = [.. _heldBack, .. bytes];
        return [];
    }

    private byte[] DeliverHeldBack(byte[] bytes)
    {
        byte[] late = _heldBack;
        _heldBack = [];
        return [.. late, .. bytes];
    }
}
