using ImpedanceCodegen.Hil.Amplifiers;
using ImpedanceCodegen.Hil.Emulators;
using ImpedanceCodegen.Hil.Reference;
using ImpedanceCodegen.Hil.Scenarios;
using ImpedanceCodegen.Runtime;

namespace ImpedanceCodegen.Hil.Subjects;

/// <summary>
/// A controller that senses and drives the rig through the amplifiers' driver and raw counts. It serves one scenario.
/// </summary>
internal sealed class AmplifierSubject : ISubject
{
    private readonly AmplifierRigDevices _devices;
    private readonly ISteppedLoop _loop;
    private bool _hasTorqueArrived;

    /// <summary>With <paramref name="connect"/>, the loop and its drivers run elsewhere.</summary>
    public AmplifierSubject(ControlLaw law, AmplifierPlan plan, Func<EmulatedAmplifiers, ISteppedLoop>? connect = null)
    {
        _devices = new AmplifierRigDevices(law.Settings, plan);
        _loop = connect is null
            ? new InProcessLoop(new ControlLoop(law, _devices, _devices), () => _devices.Problem)
            : connect(_devices.Emulated);
        _hasTorqueArrived = !plan.Settings.DelaysCommand;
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
        _devices.Emulated.Inject(fault);
        _devices.AdvanceTo(time, reading);
        if (fault?.Kind == FaultKind.BoardReset)
        {
            return Answer.Silent(MotorTorque);
        }

        Answer answer = _loop.Step(reading);

        // Until the first torque has come through, the rig stays in the balance in which it starts.
        Vector? acting = _hasTorqueArrived ? MotorTorque : null;
        _hasTorqueArrived = true;
        return answer with { Acting = acting, Rounding = _devices.Emulated.Rounding };
    }

    public void Stop() => _loop.Disable();

    public void Dispose()
    {
        _loop.Dispose();
        _devices.Dispose();
    }
}
