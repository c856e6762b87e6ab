using ImpedanceCodegen.Bridge.Link;
using ImpedanceCodegen.Runtime;

namespace ImpedanceCodegen.Bridge.Host.Link;

/// <summary>
/// The host's end of the link. Every call waits for the board's reply, and throws <see cref="LinkException"/> if that
/// is not right.
/// </summary>
public sealed class BoardClient
{
    // Boot messages and replies to an earlier host may still be on the link at the handshake.
    private const int MostStrayFrames = 64;

    // A board talks to its drive before it answers an Enable.
    private const int ArmingMilliseconds = 3000;

    private readonly FrameReader _reader;
    private readonly FrameWriter _writer;
    private readonly BoardCommand _command;
    private readonly int _timeoutMilliseconds;
    private int _sequence;
    private MessageType _request;

    private BoardClient(IByteChannel channel, int joints, TimeSpan timeout)
    {
        _reader = new FrameReader(channel, LinkProtocol.LongestReply(joints));
        _writer = new FrameWriter(channel, LinkProtocol.LongestPayload(joints));
        _timeoutMilliseconds = (int)timeout.TotalMilliseconds;
        _command = new BoardCommand(joints);
        Status = new BoardStatus(joints);
        Telemetry = new BoardTelemetry(joints);
    }

    /// <summary>The last reply.</summary>
    public BoardStatus Status { get; }

    /// <summary>
    /// The last reply to <see cref="Poll"/>. A step with a command fills in its set position and what is said of
    /// commands.
    /// </summary>
    public BoardTelemetry Telemetry { get; }

    /// <summary>
    /// Whether the board takes speeds, torques, gains and trajectories. One built before 0.3.0 does not.
    /// </summary>
    public bool TakesCommands { get; private set; }

    /// <summary>Shakes hands, and refuses a board that runs another design or speaks another version.</summary>
    public static BoardClient Connect(IByteChannel channel, ulong fingerprint, int jointCount, TimeSpan timeout)
    {
        var client = new BoardClient(channel, jointCount, timeout);
        client.ShakeHands(fingerprint);
        return client;
    }

    /// <summary>
    /// Clears a fault and enables the loop for simulated samples. A board that drives motors refuses it.
    /// </summary>
    public void Start() => Command(MessageType.Start);

    /// <summary>Disables the board's loop.</summary>
    public void Stop() => Command(MessageType.Stop);

    /// <summary>Has the board run one cycle on this sample. It allocates nothing.</summary>
    public void Step(JointSignals signals, double[] setPosition)
    {
        ArgumentOutOfRangeException.ThrowIfNotEqual(signals.LinkPosition.Length, Status.Torque.Length);
        ArgumentOutOfRangeException.ThrowIfNotEqual(setPosition.Length, Status.Torque.Length);
        Begin(MessageType.Sample);
        _writer.PutSample(signals, setPosition);
        ExchangeForStatus();
    }

    /// <summary>
    /// Has the board take this command, and then run one cycle on this sample. Both are one message, and are lost
    /// together. It allocates nothing.
    /// </summary>
    public void Step(JointSignals signals, BoardCommand command)
    {
        int joints = Status.Torque.Length;
        ArgumentOutOfRangeException.ThrowIfNotEqual(signals.LinkPosition.Length, joints);
        ArgumentOutOfRangeException.ThrowIfNotEqual(command.Position.Length, joints);
        if (!TakesCommands && command.Parts == CommandParts.Jump)
        {
            Step(signals, command.Position);
            command.Position.CopyTo(Telemetry.SetPosition, 0);
            return;
        }

        RequireCommands();
        Begin(MessageType.CommandedSample);
        _writer.PutSignals(signals);
        command.Put(_writer);
        ExchangeForStatus(MessageType.Status, LinkProtocol.CommandedStatusBytes(joints));
        _reader.TakeNumbers(Telemetry.SetPosition);
        Telemetry.TakeCommandReport(_reader);
    }

    /// <summary>
    /// Turns the torque of a board's motors on, with a ramp, unless a fault is latched. It holds the joints where they
    /// are, as long as <see cref="Poll"/> is called.
    /// </summary>
    public void Enable() => Command(MessageType.Enable);

    /// <summary>Clears a fault of a board that drives motors, and leaves it disabled.</summary>
    public void ClearFault() => Command(MessageType.ClearFault);

    /// <summary>
    /// Has an enabled board that drives motors latch <see cref="Fault.HostLost"/> now, and go to its safe state. It is
    /// for a host that still polls, but has lost whoever commands it. It needs <see cref="TakesCommands"/>.
    /// </summary>
    public void Abandon()
    {
        RequireCommands();
        Command(MessageType.Abandon);
    }

    /// <inheritdoc cref="ControlLoop.SetPosition"/>
    public void SetPosition(double[] position)
    {
        ArgumentOutOfRangeException.ThrowIfNotEqual(position.Length, Status.Torque.Length);
        Begin(MessageType.SetPosition);
        _writer.PutNumbers(position);
        ExchangeForStatus();
    }

    /// <inheritdoc cref="ControlLoop.SetTrajectory"/>
    public void SetTrajectory(double[] position, double[] velocity)
    {
        _command.Clear();
        _command.SetTrajectory(position, velocity);
        Send(_command);
    }

    /// <inheritdoc cref="ControlLoop.SetVelocity"/>
    public void SetVelocity(double[] velocity)
    {
        _command.Clear();
        _command.SetVelocity(velocity);
        Send(_command);
    }

    /// <inheritdoc cref="ControlLoop.SetTorque"/>
    public void SetTorque(double[] torque)
    {
        _command.Clear();
        _command.SetTorque(torque);
        Send(_command);
    }

    /// <inheritdoc cref="ControlLoop.SetImpedance"/>
    public void SetImpedance(double[] stiffness, double[] damping)
    {
        _command.Clear();
        _command.SetImpedance(stiffness, damping);
        Send(_command);
    }

    /// <summary>
    /// Sends several commands as one message, since a board that drives motors answers only one in each cycle. It
    /// allocates nothing.
    /// </summary>
    public void Send(BoardCommand command)
    {
        ArgumentOutOfRangeException.ThrowIfNotEqual(command.Position.Length, Status.Torque.Length);
        if (!TakesCommands && command.Parts == CommandParts.Position)
        {
            SetPosition(command.Position);
            return;
        }

        RequireCommands();
        Begin(MessageType.Command);
        command.Put(_writer);
        ExchangeForStatus();
    }

    /// <summary>
    /// Fetches <see cref="Status"/> and <see cref="Telemetry"/> of the last cycle, and tells the board that the host is
    /// there. It allocates nothing.
    /// </summary>
    public void Poll()
    {
        int joints = Status.Torque.Length;
        if (TakesCommands)
        {
            Begin(MessageType.PollAll);
            ExchangeForStatus(MessageType.Telemetry, LinkProtocol.WholeTelemetryBytes(joints));
            Telemetry.Take(_reader);
            Telemetry.TakeCommandReport(_reader);
        }
        else
        {
            Begin(MessageType.Poll);
            ExchangeForStatus(MessageType.Telemetry, LinkProtocol.TelemetryBytes(joints));
            Telemetry.Take(_reader);
        }
    }

    /// <summary>What the board's devices say is wrong. Empty if nothing is, and while the loop is enabled.</summary>
    public string Explain()
    {
        Begin(MessageType.Explain);
        Exchange(MessageType.Explanation, LinkProtocol.DeviceCodeBytes, strayFrames: 0);
        int code = (int)_reader.TakeInteger(LinkProtocol.DeviceCodeBytes);
        var letters = new char[_reader.PayloadBytes - LinkProtocol.DeviceCodeBytes];
        for (int i = 0; i < letters.Length; i++)
        {
            letters[i] = (char)_reader.TakeInteger(LinkProtocol.LetterBytes);
        }

        string text = string.Concat(letters.Where(letter => !char.IsControl(letter)));
        return code == 0 ? text : FormattableString.Invariant($"{text} Its code is {code}.");
    }

    /// <summary>Arms a disabled board's drives for <see cref="PushOpenLoop"/>, until <see cref="Stop"/>.</summary>
    internal OpenLoopReport ArmOpenLoop(JointSignals signals)
    {
        Begin(MessageType.ArmOpenLoop);
        return ExchangeForOpenLoop(signals);
    }

    /// <summary>Sends a torque, which only armed drives take, and fetches the last sample.</summary>
    internal OpenLoopReport PushOpenLoop(double[] torque, JointSignals signals)
    {
        Begin(MessageType.OpenLoopTorque);
        _writer.PutNumbers(torque);
        return ExchangeForOpenLoop(signals);
    }

    private OpenLoopReport ExchangeForOpenLoop(JointSignals signals)
    {
        Exchange(MessageType.OpenLoopReport, LinkProtocol.OpenLoopReportBytes(Status.Torque.Length), strayFrames: 0);
        bool isArmed = _reader.TakeInteger(LinkProtocol.CodeBytes) != 0;
        var fault = (Fault)_reader.TakeInteger(LinkProtocol.CodeBytes);
        var sensorFault = (Fault)_reader.TakeInteger(LinkProtocol.CodeBytes);
        _reader.TakeSignals(signals);
        return new OpenLoopReport(isArmed, fault, sensorFault);
    }

    private string Describe(RefusalReason reason) =>
        reason switch
        {
            RefusalReason.UnknownMessage when _request == MessageType.OpenLoopTorque =>
                $"{reason}. Its firmware cannot make the first-run check. Attach the devices to this computer for "
                    + "that, name their ports in [hardware], and leave out --port",
            RefusalReason.DrivesMotors => $"{reason}. Its firmware moves real motors, and takes no simulated samples",
            RefusalReason.UnknownMessage =>
                $"{reason}. Its firmware may serve only simulated samples, and drive no motors",
            _ => $"{reason}. It may have been reset",
        };

    private void ShakeHands(ulong fingerprint)
    {
        Begin(MessageType.Hello);
        _writer.PutInteger(LinkProtocol.Version, LinkProtocol.CodeBytes);
        _writer.PutInteger((long)fingerprint, LinkProtocol.FingerprintBytes);
        Exchange(MessageType.Identity, LinkProtocol.IdentityBytes, MostStrayFrames);
        long version = _reader.TakeInteger(LinkProtocol.CodeBytes);
        if (version != LinkProtocol.Version)
        {
            throw new LinkException(
                $"The board speaks version {version} of the link, and this host version {LinkProtocol.Version}. "
                    + "Build both from one release."
            );
        }

        ulong design = (ulong)_reader.TakeInteger(LinkProtocol.FingerprintBytes);
        long joints = _reader.TakeInteger(LinkProtocol.CodeBytes);
        double rate = _reader.TakeNumber();
        if (design != fingerprint || joints != Status.Torque.Length)
        {
            string board = FormattableString.Invariant($"{design:x16}, with {joints} joint(s) at {rate} Hz");
            throw new LinkException(
                $"The board runs another design: {board}, where the spec's fingerprint is {fingerprint:x16}. "
                    + "Build the board's firmware from this spec and deploy it."
            );
        }

        bool hasFeatures = _reader.PayloadBytes > LinkProtocol.IdentityBytes;
        long features = hasFeatures ? _reader.TakeInteger(LinkProtocol.CodeBytes) : 0;
        TakesCommands = (features & LinkProtocol.TakesCommands) != 0;
    }

    /// <summary>Nothing is sent, so the board goes on as it was.</summary>
    private void RequireCommands()
    {
        if (!TakesCommands)
        {
            throw new LinkException(
                "The board's firmware is from before release 0.3.0, and takes only set positions: no speed, torque, "
                    + "gains or trajectory. Build the firmware with this release and deploy it."
            );
        }
    }

    private void Command(MessageType type)
    {
        Begin(type);
        ExchangeForStatus();
    }

    private void Begin(MessageType type)
    {
        _request = type;
        _sequence = (_sequence + 1) & LinkProtocol.SequenceMask;
        _writer.Begin(type, _sequence);
    }

    private void ExchangeForStatus() =>
        ExchangeForStatus(MessageType.Status, LinkProtocol.StatusBytes(Status.Torque.Length));

    private void ExchangeForStatus(MessageType reply, int payloadBytes)
    {
        // An old torque must not outlive a failed exchange.
        Array.Clear(Status.Torque);
        Exchange(reply, payloadBytes, strayFrames: 0);
        Status.State = (LoopState)_reader.TakeInteger(LinkProtocol.CodeBytes);
        Status.Fault = (Fault)_reader.TakeInteger(LinkProtocol.CodeBytes);
        Status.FaultJoint = (int)_reader.TakeInteger(LinkProtocol.CodeBytes);
        Status.Limiting = (Limiting)_reader.TakeInteger(LinkProtocol.CodeBytes);
        _reader.TakeNumbers(Status.Torque);
    }

    private void Exchange(MessageType reply, int payloadBytes, int strayFrames)
    {
        int timeout = _timeoutMilliseconds;
        if (_request is MessageType.Enable or MessageType.ArmOpenLoop && timeout >= 0)
        {
            timeout = Math.Max(timeout, ArmingMilliseconds);
        }

        bool isSent = _writer.Send();
        Reception reception = isSent ? _reader.Receive(timeout) : Reception.Closed;
        for (int skipped = 0; skipped < strayFrames; skipped++)
        {
            bool isStray = reception == Reception.Corrupt || (reception == Reception.Frame && _reader.Type != reply);
            if (!isStray)
            {
                break;
            }

            reception = _reader.Receive(_timeoutMilliseconds);
        }

        string? problem = reception switch
        {
            Reception.Closed => "the connection closed. Check the cable and the board's power",
            Reception.Silence =>
                $"nothing came for {timeout} ms. Check the port, the baud rate and that the firmware is running",
            Reception.Corrupt => "a corrupt frame came. Check the baud rate and the wiring",
            _ => ProblemWithFrame(reply, payloadBytes),
        };
        if (problem is not null)
        {
            throw new LinkException($"Expected {reply} in reply to message {_sequence}, but {problem}.");
        }
    }

    /// <summary>Null if the frame that came is the expected reply.</summary>
    private string? ProblemWithFrame(MessageType reply, int payloadBytes)
    {
        if (_reader.Type == MessageType.Refusal && _reader.PayloadBytes > 0)
        {
            var reason = (RefusalReason)_reader.TakeInteger(LinkProtocol.CodeBytes);
            return $"the board refused it: {Describe(reason)}";
        }

        if (_reader.Type != reply || _reader.Sequence != _sequence || _reader.PayloadBytes < payloadBytes)
        {
            return $"{_reader.Type} {_reader.Sequence} came, with {_reader.PayloadBytes} bytes";
        }

        return null;
    }
}
