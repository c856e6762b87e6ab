using ImpedanceCodegen.Compiler.Specs;
using ImpedanceCodegen.Hil.Reference;
using ImpedanceCodegen.Runtime;

namespace ImpedanceCodegen.Benchmarks.Kdl;

/// <summary>
/// Hardware that takes next to no time: an arm that carries its weight and sways about the spec's position, whatever
/// torque it is sent. The readings keep changing, as the supervisor requires.
/// </summary>
internal sealed class SwayingArm(JointSignals[] sway) : IJointSensors, IMotorDrive
{
    private const int CyclesPerSway = 256;
    private const double Amplitude = 1e-5;

    private int _next;

    /// <summary>The samples of one period.</summary>
    public static JointSignals[] Sway(Spec spec)
    {
        Vector rest = Vector.Build.Dense(spec.Impedance.Position);
        Vector weight = ReferenceLinks.Of(spec.Robot).Gravity(rest);
        Vector deflection = spec.Robot.Stiffness.Solve(weight);
        double radiansPerSecond = 2 * Math.PI * spec.Loop.RateHz / CyclesPerSway;
        var samples = new JointSignals[CyclesPerSway];
        for (int cycle = 0; cycle < samples.Length; cycle++)
        {
            var signals = new JointSignals(spec.Joints);
            for (int joint = 0; joint < spec.Joints; joint++)
            {
                double phase = 2 * Math.PI * cycle / CyclesPerSway + joint;
                signals.LinkPosition[joint] = rest[joint] + Amplitude * Math.Sin(phase);
                signals.MotorPosition[joint] = signals.LinkPosition[joint] + deflection[joint];
                signals.LinkVelocity[joint] = Amplitude * radiansPerSecond * Math.Cos(phase);
                signals.MotorVelocity[joint] = signals.LinkVelocity[joint];
                signals.ExternalTorque[joint] = Amplitude * Math.Sin(phase);
                signals.JointTorque[joint] = weight[joint] - signals.ExternalTorque[joint];
            }

            samples[cycle] = signals;
        }

        return samples;
    }

    public Fault Read(JointSignals signals)
    {
        JointSignals sample = sway[_next];
        _next = (_next + 1) % CyclesPerSway;
        for (int joint = 0; joint < sample.LinkPosition.Length; joint++)
        {
            signals.LinkPosition[joint] = sample.LinkPosition[joint];
            signals.MotorPosition[joint] = sample.MotorPosition[joint];
            signals.LinkVelocity[joint] = sample.LinkVelocity[joint];
            signals.MotorVelocity[joint] = sample.MotorVelocity[joint];
            signals.ExternalTorque[joint] = sample.ExternalTorque[joint];
            signals.JointTorque[joint] = sample.JointTorque[joint];
        }

        return Fault.None;
    }

    public Fault Arm() => Fault.None;

    public Fault Write(double[] torque) => Fault.None;

    public void Release() { }
}
