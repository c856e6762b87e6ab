namespace ImpedanceCodegen.Bridge.Link;

/// <summary>The first byte of a frame. A reply has the top bit set. docs/link-protocol.md gives the layouts.</summary>
internal enum MessageType
{
    Hello = 0x01,
    Start = 0x02,
    Stop = 0x03,
    Sample = 0x04,
    Enable = 0x05,
    SetPosition = 0x06,
    Poll = 0x07,
    ClearFault = 0x08,
    Explain = 0x09,
    Identity = 0x81,
    Status = 0x82,
    Telemetry = 0x83,
    Explanation = 0x84,
    Refusal = 0xFF,
}

internal enum RefusalReason
{
    NoHandshake = 1,
    UnknownMessage = 2,
    WrongLength = 3,
    DrivesMotors = 4,
}

internal static class LinkProtocol
{
    public const int Version = 1;

    public const int HeaderBytes = 3;
    public const int ChecksumBytes = 4;
    public const int HelloBytes = 9;
    public const int IdentityBytes = 18;
    public const int LongestExplanation = 200;

    public static int SampleBytes(int joints) => 7 * 8 * joints;

    public static int StatusBytes(int joints) => 4 + 8 * joints;

    public static int TelemetryBytes(int joints) => StatusBytes(joints) + 21 + SampleBytes(joints);

    /// <summary>Room for whatever a board that drives motors sends.</summary>
    public static int LongestReply(int joints) => TelemetryBytes(joints) + LongestExplanation;

    /// <summary>Room for the longest message, and for fields that a later version may append to a handshake.</summary>
    public static int LongestPayload(int joints) => SampleBytes(joints) + 64;
}
