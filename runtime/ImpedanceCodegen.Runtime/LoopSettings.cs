namespace ImpedanceCodegen.Runtime;

/// <summary>
/// What a spec says about the loop around its law. Generated code fills it in, and the certificate holds for those
/// values. Change none once a loop has been made.
/// </summary>
public sealed class LoopSettings
{
    /// <summary>Creates settings with no limits and no filter.</summary>
    public LoopSettings(int jointCount, double rateHz, ulong fingerprint)
    {
        JointCount = jointCount;
        RateHz = rateHz;
        Fingerprint = fingerprint;
        Position = new double[jointCount];
        Stiffness = new double[jointCount];
        Damping = new double[jointCount];
        StiffnessMin = new double[jointCount];
        StiffnessMax = new double[jointCount];
        DampingMin = new double[jointCount];
        DampingMax = new double[jointCount];
        StiffeningReach = Numbers.Filled(jointCount, double.MaxValue);
        TorqueLimit = Numbers.Filled(jointCount, double.MaxValue);
        SpeedLimit = Numbers.Filled(jointCount, double.MaxValue);
        PositionMin = Numbers.Filled(jointCount, double.MinValue);
        PositionMax = Numbers.Filled(jointCount, double.MaxValue);
        TorqueRateLimit = Numbers.Filled(jointCount, double.MaxValue);
        DeflectionLimit = Numbers.Filled(jointCount, double.MaxValue);
        StartDeflectionLimit = Numbers.Filled(jointCount, double.MaxValue);
        PositionJumpLimit = Numbers.Filled(jointCount, double.MaxValue);
        TorqueMismatchLimit = Numbers.Filled(jointCount, double.MaxValue);
        ContinuousTorque = Numbers.Filled(jointCount, double.MaxValue);
        SafeDamping = new double[jointCount];
        TorqueScale = new double[jointCount];
        SetPositionGain = new double[jointCount];
        ExtraTorqueGain = new double[jointCount];
        DeflectionGain = new double[jointCount];
        LagSeconds = new double[jointCount];
        SpringStiffness = new double[jointCount * jointCount];
        SpringDamping = new double[jointCount];
        MotorInertia = new double[jointCount];
        LinkInertia = new double[jointCount];
        LargestWeight = new double[jointCount];
        DryFriction = new double[jointCount];
        Play = new double[jointCount];
        InfersLink = new bool[jointCount];
    }

    /// <summary>The number of joints.</summary>
    public int JointCount { get; }

    /// <summary>How often the law must be stepped.</summary>
    public double RateHz { get; }

    /// <summary>Identifies the design.</summary>
    public ulong Fingerprint { get; }

    /// <summary>The first set position.</summary>
    public double[] Position { get; }

    /// <summary>The diagonal of Kφ that the law starts with.</summary>
    public double[] Stiffness { get; }

    /// <summary>The diagonal of Dφ that the law starts with.</summary>
    public double[] Damping { get; }

    /// <summary>The least stiffness that may be set. Without a range, it is the fixed one.</summary>
    public double[] StiffnessMin { get; }

    /// <summary>The most stiffness that may be set.</summary>
    public double[] StiffnessMax { get; }

    /// <summary>The least damping that may be set. Without a range, it is the fixed one.</summary>
    public double[] DampingMin { get; }

    /// <summary>The most damping that may be set.</summary>
    public double[] DampingMax { get; }

    /// <summary>Whether the law takes its gains while it runs.</summary>
    public bool HasGainRanges { get; set; }

    /// <summary>The distance from the set position over which added stiffness may pull at once.</summary>
    public double[] StiffeningReach { get; }

    /// <summary>The largest torque that is sent, either way.</summary>
    public double[] TorqueLimit { get; }

    /// <summary>The link speed beyond which the loop faults.</summary>
    public double[] SpeedLimit { get; }

    /// <summary>The link position below which the loop faults.</summary>
    public double[] PositionMin { get; }

    /// <summary>The link position above which the loop faults.</summary>
    public double[] PositionMax { get; }

    /// <summary>How fast the torque that is sent may change, per second.</summary>
    public double[] TorqueRateLimit { get; }

    /// <summary>The deflection beyond which the loop faults.</summary>
    public double[] DeflectionLimit { get; }

    /// <summary>The deflection beyond which the loop refuses to start.</summary>
    public double[] StartDeflectionLimit { get; }

    /// <summary>The change of a position in one cycle beyond which the loop faults.</summary>
    public double[] PositionJumpLimit { get; }

    /// <summary>
    /// How far the joint torque sensor may be from the spring's torque. Set it for all joints or for none.
    /// </summary>
    public double[] TorqueMismatchLimit { get; }

    /// <summary>The torque that a motor can give without end.</summary>
    public double[] ContinuousTorque { get; }

    /// <summary>The time constant of the motors' heating.</summary>
    public double ThermalTimeSeconds { get; set; } = LoopDefaults.ThermalTimeSeconds;

    /// <summary>The energy, beyond the work put in, at which the loop faults.</summary>
    public double EnergyLimit { get; set; } = double.MaxValue;

    /// <summary>The damping on the motors after a fault. Zeros make the safe state zero torque.</summary>
    public double[] SafeDamping { get; }

    /// <summary>How long the torque takes to rise after an enable.</summary>
    public double RampSeconds { get; set; } = LoopDefaults.RampSeconds;

    /// <summary>Whether the ramp starts from the torque that the springs carry, and not from zero.</summary>
    public bool RampsFromSpring { get; set; }

    /// <summary>How fast the set position moves to a new one.</summary>
    public double SetPositionSpeed { get; set; } = LoopDefaults.SetPositionSpeed;

    /// <summary>How fast the desired speed changes to a new one.</summary>
    public double SetAcceleration { get; set; } = LoopDefaults.SetAcceleration;

    /// <summary>How long a gain takes to cross its whole range.</summary>
    public double GainSlewSeconds { get; set; } = LoopDefaults.GainSlewSeconds;

    /// <summary>How long a host may be silent.</summary>
    public double HostTimeoutSeconds { get; set; } = LoopDefaults.HostTimeoutSeconds;

    /// <summary>How many cycles in a row may be lost or late without a fault.</summary>
    public int MissedCycles { get; set; }

    /// <summary>The same in the damping safe state, whose torque must not be held until it reverses a motor.</summary>
    public int MissedCyclesWhileDamping { get; set; }

    /// <summary>Whether velocities come from differences of position, in place of the sensors' own.</summary>
    public bool VelocityByDifference { get; set; }

    /// <summary>The corner of the velocities' low-pass filter, or zero for none.</summary>
    public double VelocityFilterHz { get; set; }

    /// <summary>
    /// Whether the velocities' estimates and the ramp are computed in float, which a small core has in hardware.
    /// Positions are still subtracted in double. It is for a law in float.
    /// </summary>
    public bool ComputesInFloat { get; set; }

    /// <summary>
    /// The torque limit, or what stands in for it, by which chatter and frozen readings are judged. With zero, the
    /// joint is watched for neither.
    /// </summary>
    public double[] TorqueScale { get; }

    /// <summary>The diagonal of KH Kφ: the torque that a change of the set position asks for.</summary>
    public double[] SetPositionGain { get; }

    /// <summary>The diagonal of KH: the torque that a change of the extra torque asks for.</summary>
    public double[] ExtraTorqueGain { get; }

    /// <summary>The diagonal of Ke⁻¹ K, which turns θ − q into φ − q. Only the energy watch reads it.</summary>
    public double[] DeflectionGain { get; }

    /// <summary>How late a command may show in the measured speeds. Only the energy watch reads it.</summary>
    public double[] LagSeconds { get; }

    /// <summary>K, row by row.</summary>
    public double[] SpringStiffness { get; }

    /// <summary>The diagonal of D.</summary>
    public double[] SpringDamping { get; }

    /// <summary>The diagonal of J. With zero, the joint is not watched for frozen readings.</summary>
    public double[] MotorInertia { get; }

    /// <summary>The constant inertia of a link whose τe is measured, or zero for any other link.</summary>
    public double[] LinkInertia { get; }

    /// <summary>The most torque that gravity puts on such a link.</summary>
    public double[] LargestWeight { get; }

    /// <summary>The dry friction of motor and link together, as far as it is known.</summary>
    public double[] DryFriction { get; }

    /// <summary>How far a joint may move unseen by one of its encoders, through backlash and coarse counts.</summary>
    public double[] Play { get; }

    /// <summary>Whether the link's position follows from the joint torque, for want of an encoder.</summary>
    public bool[] InfersLink { get; }

    /// <summary>Whether τa is measured.</summary>
    public bool HasJointTorqueSensor { get; set; }
}
