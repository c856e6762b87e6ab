using ImpedanceCodegen.Compiler.Specs;

namespace ImpedanceCodegen.Compiler.Designs;

/// <summary>A number that a spec hands to the loop around its law, by the name that the runtime gives it. An infinity is no limit.</summary>
internal sealed record LoopSetting(string Name, double[] Values, bool IsPerJoint, bool IsDerived = false)
{
    // With no torque limit to go by, this still catches an encoder that wakes a turn off.
    private const double LargestStartDeflection = 1;

    /// <summary>Those that are not at the runtime's default.</summary>
    public static IEnumerable<LoopSetting> All(Spec spec)
    {
        (LimitsSpec limits, SupervisorSpec supervisor) = (spec.Limits, spec.Supervisor);
        Vector wound = spec.Robot.Stiffness.Inverse().PointwiseAbs() * Vector.Build.DenseOfEnumerable(limits.Torque.Select(limit => Math.Min(limit, 1e30)));
        LoopSetting[] settings =
        [
            new("Position", spec.Impedance.Position.Any(position => position != 0) ? spec.Impedance.Position : [], true),
            new("TorqueLimit", limits.Torque, true),
            new("TorqueRateLimit", limits.TorqueRate, true),
            new("SpeedLimit", limits.Speed, true),
            new("PositionMin", limits.PositionMin, true),
            new("PositionMax", limits.PositionMax, true),
            new("DeflectionLimit", limits.Deflection, true),
            new("StartDeflectionLimit", [.. wound.Select(deflection => Diagnostics.Wording.Rounded(Math.Min(deflection, LargestStartDeflection), 4))], true, IsDerived: true),
            new("PositionJumpLimit", limits.PositionJump, true),
            new("TorqueMismatchLimit", limits.TorqueMismatch, true),
            new("ContinuousTorque", limits.ContinuousTorque, true),
            new("SafeDamping", supervisor.SafeDamping ?? [], true),
            Single("ThermalTimeSeconds", limits.ThermalTimeSeconds),
            Single("EnergyLimit", limits.Energy),
            Single("RampSeconds", supervisor.RampSeconds),
            Single("SetPositionSpeed", supervisor.SetPositionSpeed),
            Single("HostTimeoutSeconds", supervisor.HostTimeoutSeconds),
            Single("VelocityFilterHz", spec.Sensors.VelocityFilterHz),
        ];
        return settings.Where(setting => !setting.Values.All(double.IsInfinity));

        static LoopSetting Single(string name, double? value) => new(name, value is null ? [] : [value.Value], false);
    }
}
