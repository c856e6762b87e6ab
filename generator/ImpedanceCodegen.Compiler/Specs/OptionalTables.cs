using ImpedanceCodegen.Compiler.Diagnostics;
using ImpedanceCodegen.Compiler.Input;

namespace ImpedanceCodegen.Compiler.Specs;

/// <summary>Reads the tables that a spec may leave out.</summary>
internal static class OptionalTables
{
    private const double DefaultObserverHz = 50;

    private static readonly NumberRange Cutoff = NumberRange.Between(0.01, LoopSpec.HighestRateHz);
    private static readonly NumberRange Fraction = new(v => v is >= 0 and < 1, "a fraction from 0 to below 1, such as 0.1 for ±10%");

    public static LimitsSpec ReadLimits(TableReader table, int joints, IReadOnlyList<Body>? bodies)
    {
        Joint[]? described = bodies?.Select(body => body.Joint).OfType<Joint>().ToArray();
        var limits = new LimitsSpec(
            Read("torque", NumberRange.Positive, joint => joint.Effort, double.PositiveInfinity),
            Read("speed", NumberRange.Positive, joint => joint.Speed, double.PositiveInfinity),
            Read("position_min", NumberRange.Any, joint => joint.Range.Least, double.NegativeInfinity),
            Read("position_max", NumberRange.Any, joint => joint.Range.Most, double.PositiveInfinity));
        foreach (int joint in Enumerable.Range(0, joints).Where(joint => limits.PositionMin[joint] >= limits.PositionMax[joint]))
        {
            table.Report(
                Rule.OutOfRange,
                table.Has("position_min") ? "position_min" : "position_max",
                $"position_min of joint {joint + 1}, {Wording.Number(limits.PositionMin[joint])}, must be below its position_max, {Wording.Number(limits.PositionMax[joint])}.");
        }

        return limits;

        double[] Read(string key, NumberRange range, Func<Joint, double> fromRobot, double none) =>
            table.PerJoint(key, joints, range) ?? described?.Select(fromRobot).ToArray() ?? [.. Enumerable.Repeat(none, joints)];
    }

    public static SensorsSpec ReadSensors(TableReader table, int joints) => new(
        table.Choice<JointTorqueSource>("joint_torque") ?? JointTorqueSource.Deflection,
        table.Choice<ExternalTorqueSource>("external_torque") ?? ExternalTorqueSource.Sensor,
        table.Number("observer_hz", Cutoff) ?? DefaultObserverHz,
        table.Choice<VelocitySource>("velocity") ?? VelocitySource.Sensor,
        table.Number("velocity_filter_hz", Cutoff),
        table.PerJoint("link_resolution", joints, NumberRange.NotNegative) ?? new double[joints],
        table.PerJoint("motor_resolution", joints, NumberRange.NotNegative) ?? new double[joints]);

    public static TolerancesSpec? ReadTolerances(TableReader table)
    {
        var tolerances = new TolerancesSpec(
            table.Number("link_inertia", Fraction) ?? 0,
            table.Number("motor_inertia", Fraction) ?? 0,
            table.Number("stiffness", Fraction) ?? 0,
            table.Number("damping", NumberRange.Between(0, 1) with { Description = "a fraction from 0 to 1, such as 0.5 for ±50%" }) ?? 0);
        return tolerances == new TolerancesSpec(0, 0, 0, 0) ? null : tolerances;
    }

    public static ContactSpec? ReadContact(TableReader table)
    {
        var contact = new ContactSpec(Range("mass"), Range("damping"), Range("stiffness"));
        return contact == new ContactSpec(default, default, default) ? null : contact;

        Interval Range(string key) => table.Raw(key) is TomlList
            ? ReadInterval(table, key, NumberRange.NotNegative) ?? default
            : new Interval(0, table.Number(key, NumberRange.NotNegative) ?? 0);
    }

    public static DesiredSpec? ReadDesired(TableReader table, int joints)
    {
        Matrix? mass = PhysicalMatrix.Definite(table, "mass", joints);
        Matrix? damping = PhysicalMatrix.Semidefinite(table.Require("damping", "the target's damping in N·m·s/rad"), "damping", joints);
        Matrix? stiffness = PhysicalMatrix.Semidefinite(table.Require("stiffness", "the target's stiffness in N·m/rad"), "stiffness", joints);
        Interval band = ReadInterval(table, "band_rad_s", NumberRange.Between(1e-3, 1e7)) ?? new Interval(0.1, 300);
        return damping is null || stiffness is null ? null : new DesiredSpec(mass, damping, stiffness, band);
    }

    public static Interval? ReadInterval(TableReader table, string key, NumberRange range)
    {
        if (table.List(key, 2, range) is not { } ends)
        {
            return null;
        }

        if (ends[0] > ends[1])
        {
            table.Report(Rule.OutOfRange, key, $"{key} is {Wording.List(ends)}. Give the least value first.");
        }

        return new Interval(ends[0], ends[1]);
    }
}
