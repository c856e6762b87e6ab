using ImpedanceCodegen.Compiler.Diagnostics;
using ImpedanceCodegen.Compiler.Specs;

namespace ImpedanceCodegen.Compiler.Designs;

/// <summary>
/// What the supervisor knows of each joint, to find chatter, frozen readings and the torque of a spring. It all follows
/// from other keys, and the runtime's default for each is zero.
/// </summary>
internal static class WatchSettings
{
    // These two are shares of a joint's scale of motion.
    private const double DeflectionWithoutLimit = 0.05;
    private const double LeastPlay = 0.02;

    private const double CountsOfPlay = 3;

    // Keeps every setting, and its product with a signal of ordinary size, within a float.
    private const double Largest = 1e30;

    // So that no generated constant depends on the last bits of a platform's arithmetic.
    private const int Digits = 6;

    public static IEnumerable<LoopSetting> Of(Design design)
    {
        Spec spec = design.Spec;
        RobotSpec robot = spec.Robot;
        IReadOnlyList<JointChain> chains = spec.SignalChains;
        bool hasSensor = spec.Sensors.JointTorque == JointTorqueSource.Sensor;
        bool watchesEnergy = spec.Limits.Energy is not null;
        Matrix setPositionGain = design.InputGain * spec.Impedance.Stiffness;
        return
        [
            PerJoint("TorqueScale", joint => TorqueScale(spec, joint)),
            PerJoint("SetPositionGain", joint => Math.Abs(setPositionGain[joint, joint])),
            PerJoint("ExtraTorqueGain", joint => Math.Abs(design.InputGain[joint, joint])),
            PerJoint("DeflectionGain", joint => watchesEnergy ? design.DeflectionGain[joint, joint] : 0),
            PerJoint("LagSeconds", joint => watchesEnergy ? LagSeconds(spec, joint) : 0),
            new LoopSetting("SpringStiffness", robot.Stiffness.ToRowMajorArray(), IsPerJoint: true),
            PerJoint("SpringDamping", joint => robot.Damping[joint, joint]),
            PerJoint("MotorInertia", joint => IsUncoupled(robot, joint) ? robot.MotorInertia[joint, joint] : 0),
            PerJoint("LinkInertia", joint => MeasuredLinkInertia(design, joint)),
            PerJoint("LargestWeight", joint => MeasuredLinkInertia(design, joint) > 0 ? LargestWeight(design) : 0),
            PerJoint("DryFriction", joint => robot.Friction.Motor[joint] + robot.Friction.Link[joint]),
            PerJoint("Play", joint => Play(spec, chains[joint], joint)),
            PerJoint("InfersLink", joint => chains[joint].LinkEncoder is null ? 1 : 0) with
            {
                Type = SettingType.Flag,
            },
            new LoopSetting("HasJointTorqueSensor", [hasSensor ? 1 : 0], IsPerJoint: false) { Type = SettingType.Flag },
        ];

        LoopSetting PerJoint(string name, Func<int, double> value)
        {
            IEnumerable<double> values = Enumerable.Range(0, spec.Joints).Select(value);
            return new(name, [.. values.Select(one => Wording.Rounded(Math.Min(one, Largest), Digits))], true);
        }
    }

    /// <summary>Without a torque limit, it is the torque of a spring that is wound far.</summary>
    public static double TorqueScale(Spec spec, int joint)
    {
        if (!double.IsInfinity(spec.Limits.Torque[joint]))
        {
            return spec.Limits.Torque[joint];
        }

        double deflection = spec.Limits.Deflection[joint];
        if (double.IsInfinity(deflection))
        {
            deflection = DeflectionWithoutLimit * spec.MotionScale(joint);
        }

        return spec.Robot.Stiffness[joint, joint] * deflection;
    }

    /// <summary>
    /// All that lies between a command and the measured speed. A drive may have lags that its spec omits.
    /// </summary>
    private static double LagSeconds(Spec spec, int joint)
    {
        double sampling = (spec.Loop.DelaySamples + 1) * spec.Loop.Period;
        double filter = spec.Sensors.VelocityFilterHz is { } corner and > 0 ? 1 / (2 * Math.PI * corner) : 0;
        double drive = Math.Max(DriveSeconds(spec.Lags[joint]), DriveSeconds(JointLags.Stock));
        return sampling + filter + drive;

        static double DriveSeconds(JointLags lags)
        {
            double tracking = lags.EncoderPll > 0 ? 2 / lags.EncoderPll : 0;
            return lags.CurrentSeconds + tracking + lags.VelocitySeconds;
        }
    }

    private static bool IsUncoupled(RobotSpec robot, int joint) =>
        IsAloneInRow(robot.Stiffness, joint)
        && IsAloneInRow(robot.Damping, joint)
        && IsAloneInRow(robot.MotorInertia, joint);

    private static bool IsAloneInRow(Matrix matrix, int row) =>
        Enumerable.Range(0, matrix.ColumnCount).All(column => column == row || matrix[row, column] == 0);

    /// <summary>A force sensor that the law does not read may not be there, whatever the spec's default says.</summary>
    private static double MeasuredLinkInertia(Design design, int joint)
    {
        Spec spec = design.Spec;
        bool readsForce =
            design.AccelerationGain[joint, joint] != 0 || spec.Loop.Discretization != Discretization.Direct;
        bool isArm = spec.Robot.Bodies is not null && spec.Joints > 1;
        if (spec.Sensors.ExternalTorque != ExternalTorqueSource.Sensor || !readsForce || isArm)
        {
            return 0;
        }

        Matrix mass = design.Links.Mass(design.Position);
        return IsAloneInRow(mass, joint) ? mass[joint, joint] : 0;
    }

    /// <summary>The weight of one link is a sine of its angle, or on a slide a constant.</summary>
    private static double LargestWeight(Design design)
    {
        Vector zero = 0 * design.Position;
        double atZero = design.Links.Gravity(zero)[0];
        double atQuarterTurn = design.Links.Gravity(zero + Math.PI / 2)[0];
        return Math.Sqrt(atZero * atZero + atQuarterTurn * atQuarterTurn);
    }

    private static double Play(Spec spec, JointChain chain, int joint)
    {
        double[] counts =
        [
            spec.Sensors.LinkResolution[joint],
            spec.Sensors.MotorResolution[joint],
            chain.MotorEncoder.Resolution,
            chain.LinkEncoder?.Resolution ?? 0,
        ];
        return Math.Max(LeastPlay * spec.MotionScale(joint), CountsOfPlay * counts.Max());
    }
}
