namespace ImpedanceCodegen.Bridge.Link;

/// <summary>The sizes of the link's fields and messages. docs/link-protocol.md gives the layouts.</summary>
internal static class LinkProtocol
{
    public const int Version = 1;

    // Fields. A code is a message type, a version, a state, a fault, a joint, a reason or a set of flags.
    public const int CodeBytes = 1;
    public const int LetterBytes = 1;
    public const int SequenceBytes = 2;
    public const int CommandLimitingBytes = 2;
    public const int CountBytes = 4;
    public const int DeviceCodeBytes = 4;
    public const int ChecksumBytes = 4;
    public const int FingerprintBytes = 8;
    public const int TimeBytes = 8;
    public const int NumberBytes = 8;

    public const int HeaderBytes = CodeBytes + SequenceBytes;
    public const int HelloBytes = CodeBytes + FingerprintBytes;
    public const int IdentityBytes = HelloBytes + CodeBytes + NumberBytes;

    /// <summary>Room for every driver's longest message. A host of release 0.2.0 has room for it too.</summary>
    public const int LongestExplanation = 280;

    /// <summary>The bit of an Identity's features for Command, CommandedSample and PollAll.</summary>
    public const int TakesCommands = 1;

    /// <summary>The sequence counts modulo 65536.</summary>
    public const int SequenceMask = ushort.MaxValue;

    /// <summary>Sent in place of a fault whose number does not fit a byte.</summary>
    public const int UnknownFault = byte.MaxValue;

    /// <summary>The COBS code of a full block, the only one that no zero follows.</summary>
    public const int FullBlockCode = byte.MaxValue;

    // q, θ, q', θ', τe and τa.
    private const int SignalsPerJoint = 6;

    // q'_d, the feed-forward torque, the stiffness and the damping.
    private const int ReportedPerJoint = 4;

    // The state, the fault, its joint and the limiting.
    private const int StatusCodeBytes = 4 * CodeBytes;

    // The sensors' fault, the time, the cycles, the lateness and the duration.
    private const int CycleReportBytes = CodeBytes + TimeBytes + 3 * CountBytes;

    private const int SpareHandshakeBytes = 64;

    public static int SignalBytes(int joints) => SignalsPerJoint * NumberBytes * joints;

    /// <summary>The signals and q_d.</summary>
    public static int SampleBytes(int joints) => SignalBytes(joints) + NumberBytes * joints;

    public static int CommandBytes(CommandParts parts, int joints)
    {
        int lists = Lists(parts, CommandParts.Position, 1);
        lists += Lists(parts, CommandParts.Jump, 1);
        lists += Lists(parts, CommandParts.Trajectory, 2);
        lists += Lists(parts, CommandParts.Velocity, 1);
        lists += Lists(parts, CommandParts.Torque, 1);
        lists += Lists(parts, CommandParts.Impedance, 2);
        return CodeBytes + lists * NumberBytes * joints;
    }

    public static int CommandReportBytes(int joints) => CommandLimitingBytes + ReportedPerJoint * NumberBytes * joints;

    /// <summary>The reply to a CommandedSample: a Status, q_d and the command report.</summary>
    public static int CommandedStatusBytes(int joints) =>
        StatusBytes(joints) + NumberBytes * joints + CommandReportBytes(joints);

    /// <summary>The reply to a PollAll: a Telemetry, the missed cycles and the command report.</summary>
    public static int WholeTelemetryBytes(int joints) =>
        TelemetryBytes(joints) + CountBytes + CommandReportBytes(joints);

    public static int StatusBytes(int joints) => StatusCodeBytes + NumberBytes * joints;

    public static int TelemetryBytes(int joints) => StatusBytes(joints) + CycleReportBytes + SampleBytes(joints);

    /// <summary>Whether the drives are armed, why they are not, the sensors' fault, and the signals.</summary>
    public static int OpenLoopReportBytes(int joints) => 3 * CodeBytes + SignalBytes(joints);

    /// <summary>Room for whatever a board that drives motors sends.</summary>
    public static int LongestReply(int joints) => WholeTelemetryBytes(joints) + LongestExplanation;

    /// <summary>Room for the longest message, and for fields that a later version may append to a handshake.</summary>
    public static int LongestPayload(int joints) =>
        SignalBytes(joints) + CommandBytes(CommandParts.All, joints) + SpareHandshakeBytes;

    private static int Lists(CommandParts parts, CommandParts part, int lists) => (parts & part) == 0 ? 0 : lists;
}
