using ImpedanceCodegen.Bridge.Boards;
using ImpedanceCodegen.Hil.Amplifiers;
using ImpedanceCodegen.Hil.Reference;
using ImpedanceCodegen.Runtime;

namespace ImpedanceCodegen.Hil.Emulators;

/// <summary>The amplifiers' real driver, on a port with emulated amplifiers and sensors.</summary>
internal sealed class AmplifierRigDevices : IRigDevices, IGapAwareSensors
{
    private readonly AmplifierJoints _driver;
    private bool _hasStarted;

    public AmplifierRigDevices(LoopSettings loop, AmplifierPlan plan)
    {
        Emulated = new EmulatedAmplifiers(plan.Built);
        var port = new AmplifierPort(Emulated.Joints);
        _driver = new AmplifierJoints(loop, plan.Settings, port, new PortClock(port));
        Description = $"through {plan.Description}";
    }

    public EmulatedAmplifiers Emulated { get; }

    public string Description { get; }

    public string Problem
    {
        get
        {
            bool namesJoint = _driver.ProblemJoint > 0 && Emulated.Joints.Count > 1;
            string joint = namesJoint ? $"Joint {_driver.ProblemJoint}: " : "";
            string code = _driver.ProblemCode == 0 ? "" : $" Its code is {_driver.ProblemCode}.";
            return joint + _driver.Problem + code;
        }
    }

    public double[] Torque => Emulated.Torque;

    public bool DelaysTorque => true;

    public bool IsLimited => _driver.IsLimited;

    public void AdvanceTo(double time, Reading state)
    {
        if (!_hasStarted)
        {
            CarryTo(state);
            _hasStarted = true;
        }

        Emulated.Show(state);
    }

    public Fault Read(JointSignals signals) => _driver.Read(signals);

    public void MissCycles(int cycles) => _driver.MissCycles(cycles);

    public Fault Arm() => _driver.Arm();

    public Fault Write(double[] torque) => _driver.Write(torque);

    public void Release() => _driver.Release();

    public void Dispose() { }

    /// <summary>The board has been running since the joints were at their start positions.</summary>
    private void CarryTo(Reading first)
    {
        var signals = new JointSignals(Emulated.Joints.Count);
        foreach (Reading state in Emulated.WayTo(first))
        {
            Emulated.Show(state);
            _driver.Read(signals);
        }
    }
}
