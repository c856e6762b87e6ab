using ImpedanceCodegen.Runtime;

namespace ImpedanceCodegen.Cli.Live;

/// <summary>What is holding the torque or a command back, in a few words that name the key.</summary>
internal static class LimitWords
{
    private static readonly Limiting[] TorqueFlags = Enum.GetValues<Limiting>();
    private static readonly CommandLimiting[] CommandFlags = Enum.GetValues<CommandLimiting>();

    public static IEnumerable<string> Of(Limiting limits) =>
        TorqueFlags.Where(flag => (limits & flag) != 0).Select(Describe);

    public static IEnumerable<string> Of(CommandLimiting limits) =>
        CommandFlags.Where(flag => (limits & flag) != 0).Select(Describe);

    private static string Describe(Limiting limit) =>
        limit switch
        {
            Limiting.Torque => "torque at its limit",
            Limiting.TorqueRate => "held by torque_rate",
            Limiting.Ramp => "ramping up",
            Limiting.Drive => "drive at its own limit",
            _ => limit.ToString(),
        };

    private static string Describe(CommandLimiting limit) =>
        limit switch
        {
            CommandLimiting.PositionRange => "set position cut to its range",
            CommandLimiting.PositionSlew => "held by set_position_speed",
            CommandLimiting.VelocityRange => "speed cut to its limit",
            CommandLimiting.VelocitySlew => "held by set_acceleration",
            CommandLimiting.TorqueRange => "feed-forward cut to the limit",
            CommandLimiting.StiffnessRange => "stiffness cut to its range",
            CommandLimiting.StiffnessSlew => "stiffness changing",
            CommandLimiting.DampingRange => "damping cut to its range",
            CommandLimiting.DampingSlew => "damping changing",
            CommandLimiting.TrajectoryTimeout => "trajectory ran out",
            CommandLimiting.NotEnabled => "command dropped while off",
            _ => limit.ToString(),
        };
}
