using ImpedanceCodegen.Hil.Amplifiers;
using ImpedanceCodegen.Hil.Emulators;
using ImpedanceCodegen.Hil.Reference;
using ImpedanceCodegen.Hil.Scenarios;
using ImpedanceCodegen.Hil.Simulation;
using ImpedanceCodegen.Runtime;

namespace ImpedanceCodegen.Hil.Subjects;

/// <summary>
/// A controller that senses and drives the rig through the amplifiers' driver and raw counts. It serves one scenario.
/// </summary>
internal sealed class AmplifierSubject : ISubject
{
    private readonly AmplifierRigDevices _devices;
    private readonly ControlLoop _loop;
    private bool _hasTorqueArrived;

    public AmplifierSubject(ControlLaw law, AmplifierPlan plan)
    {
        _devices = new AmplifierRigDevices(law.Settings, plan);
        _loop = new ControlLoop(law, _devices, _devices);
        _hasTorqueArrived = !plan.Settings.DelaysCommand;
        InfersLink = plan.InfersLink;
    }

    public bool InfersLink { get; }

    private Vector MotorTorque => Vector.Build.DenseOfArray(_devices.Torque);

    public void Start(Reading first)
    {
        _devices.AdvanceTo(0, first);
        _loop.EnableAtOnce();
    }

    public Answer Step(double time, Reading reading, InjectedFault? fault)
    {
        _devices.Emulated.Inject(fault);
        _devices.AdvanceTo(time, reading);
        if (fault?.Kind == FaultKind.BoardReset)
        {
            return Answer.Silent(MotorTorque);
        }

        _loop.Command(reading);
        _loop.Step();

        // Until the first torque has come through, the rig stays in the balance in which it starts.
        Vector? acting = _hasTorqueArrived ? MotorTorque : null;
        _hasTorqueArrived = true;
        Vector commanded = Vector.Build.DenseOfArray(_loop.Torque);
        return new Answer
        {
            Commanded = commanded,
            Applied = commanded,
            State = _loop.State,
            Fault = _loop.Fault,
            FaultJoint = _loop.FaultJoint,
            IsLimited = _loop.Limiting != Limiting.None,
            Seen = _loop.Signals.ToReading(reading.SetPosition),
            Command = reading.Command is null ? null : _loop.CurrentCommand(),
            Acting = acting,
            Rounding = _devices.Emulated.Rounding,
            Problem = _loop.Fault == Fault.None ? "" : _devices.Problem,
        };
    }

    public void Stop() => _loop.Disable();

    public void Dispose() => _devices.Dispose();
}
