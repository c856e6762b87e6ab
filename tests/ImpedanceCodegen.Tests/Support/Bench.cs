using ImpedanceCodegen.Compiler.Specs;
using ImpedanceCodegen.Hil.Reference;
using ImpedanceCodegen.Hil.Scenarios;
using ImpedanceCodegen.Hil.Simulation;
using ImpedanceCodegen.Runtime;

namespace ImpedanceCodegen.Tests.Support;

/// <summary>The virtual rig as a loop's sensors and drive, in this process, with ways to spoil both.</summary>
internal sealed class Bench(Spec spec, Scenario? scenario = null, RobotSpec? plant = null) : IJointSensors, IMotorDrive
{
    private readonly VirtualRig _rig = new(spec, plant ?? spec.Robot, scenario ?? new Scenario("rest", 1, [], []));

    public Action<JointSignals>? Spoil { get; set; }

    public Fault ReadFault { get; set; }

    public Fault WriteFault { get; set; }

    public Fault ArmFault { get; set; }

    public double TorqueSign { get; set; } = 1;

    public bool IsArmed { get; private set; }

    public double[] Written { get; } = new double[spec.Joints];

    public Mechanism Mechanism => _rig.Mechanism;

    public Fault Read(JointSignals signals)
    {
        Reading reading = _rig.Mechanism.Read();
        reading.CopyTo(signals);
        Array.Clear(signals.ExtraTorque);
        Spoil?.Invoke(signals);
        return ReadFault;
    }

    public Fault Arm()
    {
        IsArmed = ArmFault == Fault.None;
        return ArmFault;
    }

    public Fault Write(double[] torque)
    {
        torque.CopyTo(Written);
        return WriteFault;
    }

    public void Release() => IsArmed = false;

    /// <summary>Lets one period pass under the last torque written.</summary>
    public void Advance() => _rig.Step(TorqueSign * Vector.Build.DenseOfArray(Written));
}
