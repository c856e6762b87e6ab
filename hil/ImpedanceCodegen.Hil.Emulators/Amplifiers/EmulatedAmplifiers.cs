using ImpedanceCodegen.Bridge.Boards;
using ImpedanceCodegen.Compiler.Specs;
using ImpedanceCodegen.Hil.Emulators;
using ImpedanceCodegen.Hil.Reference;
using ImpedanceCodegen.Hil.Scenarios;

namespace ImpedanceCodegen.Hil.Amplifiers;

/// <summary>The amplifiers and sensors of all joints, geared to the simulated robot.</summary>
internal sealed class EmulatedAmplifiers(AmplifierHardware built)
{
    public IReadOnlyList<AmplifierEmulator> Joints { get; } =
    [.. built.Joints.Select(joint => new AmplifierEmulator(joint))];

    /// <summary>What the motors really give, at the links.</summary>
    public double[] Torque => [.. Joints.Select(joint => joint.Torque)];

    /// <summary>The most that rounding can have changed each signal of each joint, and then the torques.</summary>
    public double[] Rounding =>
        [.. JointValues.BySignal(Joints.Select(joint => joint.Errors)), .. Joints.Select(joint => joint.TorqueError)];

    public void Show(Reading state)
    {
        for (int joint = 0; joint < Joints.Count; joint++)
        {
            Joints[joint].State = JointValues.Of(state, joint);
        }
    }

    /// <summary>
    /// A pulled cable is that of the load cell which the fault names, or else the amplifier's supply. A board that
    /// resets lets go of the enable pins.
    /// </summary>
    public void Inject(InjectedFault? fault)
    {
        bool isPulled = fault?.Kind == FaultKind.UnpluggedPort;
        CountInput? cell = fault?.Sensor switch
        {
            RigSensor.JointTorque => CountInput.JointSensor,
            RigSensor.ExternalTorque => CountInput.ExternalSensor,
            _ => null,
        };
        foreach (AmplifierEmulator joint in Joints)
        {
            joint.Unplugged = isPulled ? cell : null;
            joint.HasFault = isPulled && cell is null;
            if (fault?.Kind == FaultKind.BoardReset)
            {
                joint.Write(isEnabled: false, joint.Command);
            }
        }
    }

    /// <summary>
    /// The states on the way from where the board starts to <paramref name="first"/>, so close together that a driver
    /// which reads each of them follows its counters. There are none if it can follow them in one step.
    /// </summary>
    public IEnumerable<Reading> WayTo(Reading first)
    {
        Vector start = Vector.Build.DenseOfEnumerable(built.Joints.Select(joint => joint.StartPosition));
        int steps = Enumerable.Range(0, Joints.Count).Max(joint => StepsTo(first, joint));
        for (int step = 1; step < steps; step++)
        {
            double share = (double)step / steps;
            yield return first with
            {
                LinkPosition = start + share * (first.LinkPosition - start),
                MotorPosition = start + share * (first.MotorPosition - start),
            };
        }
    }

    private int StepsTo(Reading first, int joint)
    {
        AmplifierJointSpec wiring = built.Joints[joint];
        double motorTurns = wiring.GearRatio * (first.MotorPosition[joint] - wiring.StartPosition) / (2 * Math.PI);
        double linkTurns = (first.LinkPosition[joint] - wiring.StartPosition) / (2 * Math.PI);

        // An absolute encoder tells the driver where the joint is, whatever the counters say.
        if (wiring.Link is { IsAbsolute: true })
        {
            return 0;
        }

        return Math.Max(Steps(wiring.Motor, motorTurns), wiring.Link is null ? 0 : Steps(wiring.Link, linkTurns));

        static int Steps(BoardEncoderSpec encoder, double turns)
        {
            double eighthOfRange = Math.Pow(2, encoder.CounterBits - 3);
            return (int)Math.Ceiling(Math.Abs(turns) * encoder.CountsPerTurn / eighthOfRange);
        }
    }
}
