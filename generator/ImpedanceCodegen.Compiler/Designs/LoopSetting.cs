using ImpedanceCodegen.Compiler.Diagnostics;
using ImpedanceCodegen.Compiler.Specs;

namespace ImpedanceCodegen.Compiler.Designs;

internal enum SettingType
{
    Real,
    Whole,

    /// <summary>Zero is false, and one is true.</summary>
    Flag,
}

/// <summary>
/// A number that a spec hands to the loop around its law, by the name that the runtime gives it. An infinity is no
/// limit.
/// </summary>
internal sealed record LoopSetting(string Name, double[] Values, bool IsPerJoint)
{
    // With no torque limit to go by, this still catches an encoder that wakes a turn off.
    private const double LargestStartDeflection = 1;

    // As a share of a joint's scale of motion.
    private const double StiffeningReach = 0.1;

    // Stands for no torque limit, since zero times infinity would be NaN.
    private const double HugeTorque = 1e30;

    /// <summary>Whether it follows from other keys, and so adds nothing to the fingerprint.</summary>
    public bool IsDerived { get; private init; }

    public SettingType Type { get; init; }

    /// <summary>Whether the spec gives it. If not, the runtime's default holds.</summary>
    private bool IsGiven { get; init; }

    /// <summary>Those that the spec sets.</summary>
    public static IEnumerable<LoopSetting> All(Spec spec) =>
        Possible(spec).Where(setting => setting.IsGiven && !setting.Values.All(double.IsInfinity));

    private static IEnumerable<LoopSetting> Possible(Spec spec)
    {
        LimitsSpec limits = spec.Limits;
        SupervisorSpec supervisor = spec.Supervisor;
        bool startsAtZero = spec.Impedance.Position.All(position => position == 0);
        return
        [
            PerJoint("Position", startsAtZero ? null : spec.Impedance.Position),
            PerJoint("TorqueLimit", limits.Torque),
            PerJoint("TorqueRateLimit", limits.TorqueRate),
            PerJoint("SpeedLimit", limits.Speed),
            PerJoint("PositionMin", limits.PositionMin),
            PerJoint("PositionMax", limits.PositionMax),
            PerJoint("DeflectionLimit", limits.Deflection),
            PerJoint("StartDeflectionLimit", StartDeflectionLimit(spec)) with
            {
                IsDerived = true,
            },
            PerJoint("PositionJumpLimit", limits.PositionJump),
            PerJoint("TorqueMismatchLimit", limits.TorqueMismatch),
            PerJoint("ContinuousTorque", limits.ContinuousTorque),
            PerJoint("SafeDamping", supervisor.SafeDamping),
            Single("ThermalTimeSeconds", limits.ThermalTimeSeconds),
            Single("EnergyLimit", limits.Energy),
            Single("RampSeconds", supervisor.RampSeconds),
            Single("SetPositionSpeed", supervisor.SetPositionSpeed),
            Single("SetAcceleration", supervisor.SetAcceleration),
            Single("GainSlewSeconds", supervisor.GainSlewSeconds),
            Single("HostTimeoutSeconds", supervisor.HostTimeoutSeconds),
            Single("VelocityFilterHz", spec.Sensors.VelocityFilterHz),
            Whole("RampsFromSpring", supervisor.RampFrom == RampStart.Spring ? 1 : 0) with
            {
                Type = SettingType.Flag,
            },
            Whole("MissedCycles", supervisor.MissedCycles),
            Whole("MissedCyclesWhileDamping", MissedCyclesWhileDamping(spec)) with
            {
                IsDerived = true,
            },
            .. Gains(spec),
        ];

        LoopSetting PerJoint(string name, double[]? values) =>
            new(name, values ?? new double[spec.Joints], IsPerJoint: true) { IsGiven = values is not null };

        static LoopSetting Single(string name, double? value) =>
            new(name, [value ?? 0], IsPerJoint: false) { IsGiven = value is not null };

        static LoopSetting Whole(string name, int value) =>
            new(name, [value], IsPerJoint: false) { IsGiven = value != 0, Type = SettingType.Whole };
    }

    /// <summary>The gains and their ranges enter the fingerprint by their own keys.</summary>
    private static LoopSetting[] Gains(Spec spec)
    {
        GainRanges? ranges = spec.Impedance.Ranges;
        double[] stiffness = spec.Impedance.Stiffness.Diagonal().ToArray();
        double[] damping = spec.Impedance.Damping.Diagonal().ToArray();
        double[] reach = [.. Enumerable.Range(0, spec.Joints).Select(i => StiffeningReach * spec.MotionScale(i))];
        bool hasRanges = ranges is not null;
        return
        [
            Derived("Stiffness", stiffness),
            Derived("Damping", damping),
            Derived("StiffnessMin", ranges?.StiffnessMin ?? stiffness),
            Derived("StiffnessMax", ranges?.StiffnessMax ?? stiffness),
            Derived("DampingMin", ranges?.DampingMin ?? damping),
            Derived("DampingMax", ranges?.DampingMax ?? damping),
            Derived("StiffeningReach", reach) with
            {
                IsGiven = hasRanges,
            },
            Derived("HasGainRanges", [hasRanges ? 1 : 0]) with
            {
                IsGiven = hasRanges,
                IsPerJoint = false,
                Type = SettingType.Flag,
            },
        ];

        static LoopSetting Derived(string name, double[] values) =>
            new(name, values, IsPerJoint: true) { IsGiven = true, IsDerived = true };
    }

    /// <summary>A damping torque reverses its motor if it acts for longer than inertia over damping.</summary>
    private static int MissedCyclesWhileDamping(Spec spec)
    {
        if (spec.Supervisor.SafeDamping is not { } damping)
        {
            return 0;
        }

        Matrix mobility = spec.Robot.MotorInertia.Inverse().PointwiseAbs();
        double fastestDecay = (mobility * Vector.Build.DenseOfArray(damping)).Maximum();
        double cyclesToReverse = Math.Floor(spec.Loop.RateHz / fastestDecay);
        double spareCycles = cyclesToReverse - 1 - spec.Loop.DelaySamples;
        return (int)Math.Max(0, Math.Min(spareCycles, spec.Supervisor.MissedCycles));
    }

    /// <summary>The most that the torque limits can wind each spring.</summary>
    private static double[] StartDeflectionLimit(Spec spec)
    {
        Matrix compliance = spec.Robot.Stiffness.Inverse().PointwiseAbs();
        Vector torque = Vector.Build.DenseOfEnumerable(spec.Limits.Torque.Select(limit => Math.Min(limit, HugeTorque)));
        Vector deflections = compliance * torque;
        return [.. deflections.Select(deflection => Wording.Rounded(Math.Min(deflection, LargestStartDeflection), 4))];
    }
}
