namespace ImpedanceCodegen.Runtime;

/// <summary>What a spec says about the loop around its law. Generated code fills it in; the certificate holds for those values.</summary>
public sealed class LoopSettings
{
    /// <summary>Creates settings with no limits and no filter.</summary>
    public LoopSettings(int jointCount, double rateHz, ulong fingerprint)
    {
        JointCount = jointCount;
        RateHz = rateHz;
        Fingerprint = fingerprint;
        Position = new double[jointCount];
        TorqueLimit = Numbers.Filled(jointCount, double.MaxValue);
        SpeedLimit = Numbers.Filled(jointCount, double.MaxValue);
        PositionMin = Numbers.Filled(jointCount, double.MinValue);
        PositionMax = Numbers.Filled(jointCount, double.MaxValue);
    }

    /// <summary>The number of joints.</summary>
    public int JointCount { get; }

    /// <summary>How often the law must be stepped.</summary>
    public double RateHz { get; }

    /// <summary>Identifies the design.</summary>
    public ulong Fingerprint { get; }

    /// <summary>The first set position.</summary>
    public double[] Position { get; }

    /// <summary>The largest torque that is sent, either way.</summary>
    public double[] TorqueLimit { get; }

    /// <summary>The link speed beyond which the loop faults.</summary>
    public double[] SpeedLimit { get; }

    /// <summary>The link position below which the loop faults.</summary>
    public double[] PositionMin { get; }

    /// <summary>The link position above which the loop faults.</summary>
    public double[] PositionMax { get; }

    /// <summary>Whether velocities come from differences of position, in place of the sensors' own.</summary>
    public bool VelocityByDifference { get; set; }

    /// <summary>The corner of the velocities' low-pass filter, or zero for none.</summary>
    public double VelocityFilterHz { get; set; }
}
