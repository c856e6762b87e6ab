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
    Command = 0x0A,
    CommandedSample = 0x0B,
    PollAll = 0x0C,
    Abandon = 0x0D,
    ArmOpenLoop = 0x0E,
    OpenLoopTorque = 0x0F,
    Identity = 0x81,
    Status = 0x82,
    Telemetry = 0x83,
    Explanation = 0x84,
    OpenLoopReport = 0x85,
    Refusal = 0xFF,
}
