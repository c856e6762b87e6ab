using ImpedanceCodegen.Bridge.Link;
using ImpedanceCodegen.Runtime;

namespace ImpedanceCodegen.Bridge.Host.Link;

/// <summary>The host's end of the link. Every call waits for the board's reply, and throws <see cref="LinkException"/> if that is not right.</summary>
public sealed class BoardClient
{
    // Boot messages and replies to an earlier host may still be on the line at the handshake.
    private const int MostStrayFrames = 64;

    private readonly FrameReader _reader;
    private readonly FrameWriter _writer;
    private readonly int _timeoutMilliseconds;
    private int _sequence;

    private BoardClient(IByteChannel channel, int joints, TimeSpan timeout)
    {
        _reader = new FrameReader(channel, LinkProtocol.LongestPayload(joints));
        _writer = new FrameWriter(channel, LinkProtocol.LongestPayload(joints));
        _timeoutMilliseconds = (int)timeout.TotalMilliseconds;
        Status = new BoardStatus(joints);
    }

    /// <summary>The last reply.</summary>
    public BoardStatus Status { get; }

    /// <summary>Shakes hands, and refuses a board that runs another design or speaks another version.</summary>
    public static BoardClient Connect(IByteChannel channel, ulong fingerprint, int jointCount, TimeSpan timeout)
    {
        var client = new BoardClient(channel, jointCount, timeout);
        client.ShakeHands(fingerprint);
        return client;
    }

    /// <summary>Clears a fault and enables the board's loop.</summary>
    public void Start() => Command(MessageType.Start);

    /// <summary>Disables the board's loop.</summary>
    public void Stop() => Command(MessageType.Stop);

    /// <summary>Has the board run one cycle on this sample. It allocates nothing.</summary>
    public void Step(JointSignals signals, double[] setPosition)
    {
        ArgumentOutOfRangeException.ThrowIfNotEqual(signals.LinkPosition.Length, Status.Torque.Length);
        ArgumentOutOfRangeException.ThrowIfNotEqual(setPosition.Length, Status.Torque.Length);
        Begin(MessageType.Sample);
        _writer.PutNumbers(signals.LinkPosition);
        _writer.PutNumbers(signals.MotorPosition);
        _writer.PutNumbers(signals.LinkVelocity);
        _writer.PutNumbers(signals.MotorVelocity);
        _writer.PutNumbers(signals.ExternalTorque);
        _writer.PutNumbers(signals.JointTorque);
        _writer.PutNumbers(setPosition);
        ExchangeForStatus();
    }

    private void ShakeHands(ulong fingerprint)
    {
        Begin(MessageType.Hello);
        _writer.PutInteger(LinkProtocol.Version, 1);
        _writer.PutInteger((long)fingerprint, 8);
        Exchange(MessageType.Identity, LinkProtocol.IdentityBytes, MostStrayFrames);
        long version = _reader.TakeInteger(1);
        if (version != LinkProtocol.Version)
        {
            throw new LinkException($"The board speaks version {version} of the link, and this host version {LinkProtocol.Version}. Build both from one release.");
        }

        (ulong design, long joints, double rate) = ((ulong)_reader.TakeInteger(8), _reader.TakeInteger(1), _reader.TakeNumber());
        if (design != fingerprint || joints != Status.Torque.Length)
        {
            throw new LinkException(FormattableString.Invariant(
                $"The board runs another design: {design:x16}, with {joints} joint(s) at {rate} Hz, where the spec's fingerprint is {fingerprint:x16}. Build the board's firmware from this spec and deploy it."));
        }
    }

    private void Command(MessageType type)
    {
        Begin(type);
        ExchangeForStatus();
    }

    private void Begin(MessageType type) => _writer.Begin(type, _sequence = (_sequence + 1) & 0xFFFF);

    private void ExchangeForStatus()
    {
        // An old torque must not outlive a failed exchange.
        Array.Clear(Status.Torque);
        Exchange(MessageType.Status, LinkProtocol.StatusBytes(Status.Torque.Length), 0);
        Status.State = (LoopState)_reader.TakeInteger(1);
        Status.Fault = (Fault)_reader.TakeInteger(1);
        Status.FaultJoint = (int)_reader.TakeInteger(1);
        Status.Limiting = (Limiting)_reader.TakeInteger(1);
        _reader.TakeNumbers(Status.Torque);
    }

    private void Exchange(MessageType reply, int payloadBytes, int strayFrames)
    {
        Reception reception = _writer.Send() ? _reader.Receive(_timeoutMilliseconds) : Reception.Closed;
        for (; strayFrames > 0 && (reception == Reception.Corrupt || (reception == Reception.Frame && _reader.Type != reply)); strayFrames--)
        {
            reception = _reader.Receive(_timeoutMilliseconds);
        }

        string? problem = reception switch
        {
            Reception.Closed => "the connection closed. Check the cable and the board's power",
            Reception.Silence => $"nothing came for {_timeoutMilliseconds} ms. Check the port, the baud rate and that the firmware is running",
            Reception.Corrupt => "a corrupt frame came. Check the baud rate and the wiring",
            _ when _reader.Type == MessageType.Refusal && _reader.PayloadBytes > 0 => $"the board refused it: {(RefusalReason)_reader.TakeInteger(1)}. It may have been reset",
            _ when _reader.Type != reply || _reader.Sequence != _sequence || _reader.PayloadBytes < payloadBytes => $"{_reader.Type} {_reader.Sequence} came, with {_reader.PayloadBytes} bytes",
            _ => null,
        };
        if (problem is not null)
        {
            throw new LinkException($"Expected {reply} in reply to message {_sequence}, but {problem}.");
        }
    }
}
