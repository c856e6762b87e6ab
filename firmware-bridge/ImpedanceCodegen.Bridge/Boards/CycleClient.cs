using System;
using ImpedanceCodegen.Bridge.Link;
using ImpedanceCodegen.Runtime;

namespace ImpedanceCodegen.Bridge.Boards;

/// <summary>
/// The host of a <see cref="BoardCycle"/>, for a nanoFramework application. Use it from one thread. Each call waits for
/// the cycle's reply, updates <see cref="State"/> and <see cref="Fault"/>, and throws an
/// <see cref="InvalidOperationException"/> if no right reply comes. Only <see cref="Explain"/> allocates.
/// </summary>
public sealed class CycleClient
{
    // Arming the drives may take seconds.
    private const int ReplyMilliseconds = 5000;

    // Replies to an earlier client, or to a call that gave up, may come first.
    private const int MostStrayFrames = 64;

    private readonly FrameReader _reader;
    private readonly FrameWriter _writer;
    private readonly long _fingerprint;
    private readonly int _joints;
    private int _sequence;

    /// <summary>Shakes hands, which disables the loop. It refuses a cycle of another design.</summary>
    public CycleClient(IByteChannel channel, ulong fingerprint, int jointCount)
    {
        _fingerprint = (long)fingerprint;
        _joints = jointCount;
        _reader = new FrameReader(channel, LinkProtocol.LongestReply(jointCount));
        _writer = new FrameWriter(channel, LinkProtocol.LongestPayload(jointCount));
        Torque = new double[jointCount];
        Signals = new JointSignals(jointCount);
        CurrentSetPosition = new double[jointCount];
        ShakeHands();
        Poll();
    }

    /// <inheritdoc cref="ControlLoop.State"/>
    public LoopState State { get; private set; }

    /// <inheritdoc cref="ControlLoop.Fault"/>
    public Fault Fault { get; private set; }

    /// <inheritdoc cref="ControlLoop.FaultJoint"/>
    public int FaultJoint { get; private set; }

    /// <inheritdoc cref="ControlLoop.Limiting"/>
    public Limiting Limiting { get; private set; }

    /// <inheritdoc cref="ControlLoop.Torque"/>
    public double[] Torque { get; }

    /// <summary>What the law saw in the cycle before the last <see cref="Poll"/>.</summary>
    public JointSignals Signals { get; }

    /// <summary>The set position of that cycle.</summary>
    public double[] CurrentSetPosition { get; }

    /// <summary>Which commands that cycle cut or slewed.</summary>
    public CommandLimiting CommandLimiting { get; private set; }

    /// <summary>Why that cycle had no sample, if it had none. <see cref="Signals"/> are then older.</summary>
    public Fault SensorFault { get; private set; }

    /// <summary>When that cycle began, by the board's clock.</summary>
    public long Microseconds { get; private set; }

    /// <summary>The cycles between the last two polls.</summary>
    public int Cycles { get; private set; }

    /// <summary>The lost or late cycles that the loop rode through in that time.</summary>
    public int MissedCycles { get; private set; }

    /// <summary>The latest that any of those cycles began.</summary>
    public int WorstLatenessMicroseconds { get; private set; }

    /// <summary>The longest that any of them took.</summary>
    public int LongestCycleMicroseconds { get; private set; }

    /// <summary>
    /// Arms the drives, and ramps the torque up to hold the joints where they are. Returns false if a fault is latched.
    /// From now on, call <see cref="Poll"/> within every host_timeout_s.
    /// </summary>
    public bool Enable()
    {
        Ask(MessageType.Enable);
        return State is LoopState.Ramping or LoopState.Active;
    }

    /// <summary>Turns the torque off.</summary>
    public void Disable() => Ask(MessageType.Stop);

    /// <summary>Clears a fault, and leaves the loop disabled.</summary>
    public void ClearFault() => Ask(MessageType.ClearFault);

    /// <summary>Has an enabled loop latch <see cref="Fault.HostLost"/> now, and go to its safe state.</summary>
    public void Abandon() => Ask(MessageType.Abandon);

    /// <inheritdoc cref="ControlLoop.SetPosition"/>
    public void SetPosition(double[] position) => Command(CommandParts.Position, position, second: null);

    /// <inheritdoc cref="ControlLoop.SetTrajectory"/>
    public void SetTrajectory(double[] position, double[] velocity) =>
        Command(CommandParts.Trajectory, position, Checked(velocity));

    /// <inheritdoc cref="ControlLoop.SetVelocity"/>
    public void SetVelocity(double[] velocity) => Command(CommandParts.Velocity, velocity, second: null);

    /// <inheritdoc cref="ControlLoop.SetTorque"/>
    public void SetTorque(double[] torque) => Command(CommandParts.Torque, torque, second: null);

    /// <inheritdoc cref="ControlLoop.SetImpedance"/>
    public void SetImpedance(double[] stiffness, double[] damping) =>
        Command(CommandParts.Impedance, stiffness, Checked(damping));

    /// <summary>Fetches the last cycle's telemetry. It is the application's only sign of life.</summary>
    public void Poll()
    {
        Begin(MessageType.PollAll);
        Exchange(MessageType.Telemetry, LinkProtocol.WholeTelemetryBytes(_joints));
        TakeStatus();
        SensorFault = (Fault)_reader.TakeInteger(LinkProtocol.CodeBytes);
        Microseconds = _reader.TakeInteger(LinkProtocol.TimeBytes);
        Cycles = (int)_reader.TakeInteger(LinkProtocol.CountBytes);
        WorstLatenessMicroseconds = (int)_reader.TakeInteger(LinkProtocol.CountBytes);
        LongestCycleMicroseconds = (int)_reader.TakeInteger(LinkProtocol.CountBytes);
        _reader.TakeSample(Signals, CurrentSetPosition);
        MissedCycles = (int)_reader.TakeInteger(LinkProtocol.CountBytes);
        CommandLimiting = (CommandLimiting)_reader.TakeInteger(LinkProtocol.CommandLimitingBytes);
    }

    /// <summary>What the devices say is wrong. Empty if nothing is, and while the loop is enabled.</summary>
    public string Explain()
    {
        Begin(MessageType.Explain);
        Exchange(MessageType.Explanation, LinkProtocol.DeviceCodeBytes);
        int code = (int)_reader.TakeInteger(LinkProtocol.DeviceCodeBytes);
        var letters = new char[_reader.PayloadBytes - LinkProtocol.DeviceCodeBytes];
        for (int i = 0; i < letters.Length; i++)
        {
            letters[i] = (char)_reader.TakeInteger(LinkProtocol.LetterBytes);
        }

        string text = new string(letters);
        return code == 0 ? text : text + " Its code is " + code + ".";
    }

    private void ShakeHands()
    {
        Begin(MessageType.Hello);
        _writer.PutInteger(LinkProtocol.Version, LinkProtocol.CodeBytes);
        _writer.PutInteger(_fingerprint, LinkProtocol.FingerprintBytes);
        Exchange(MessageType.Identity, LinkProtocol.IdentityBytes);
        long version = _reader.TakeInteger(LinkProtocol.CodeBytes);
        long design = _reader.TakeInteger(LinkProtocol.FingerprintBytes);
        long joints = _reader.TakeInteger(LinkProtocol.CodeBytes);
        if (version != LinkProtocol.Version || design != _fingerprint || joints != _joints)
        {
            throw new InvalidOperationException("The cycle is of another design. Build the firmware again.");
        }
    }

    private double[] Checked(double[] values)
    {
        if (values.Length != _joints)
        {
            throw new ArgumentException("A command needs one number for each joint.");
        }

        return values;
    }

    private void Command(CommandParts part, double[] first, double[]? second)
    {
        // A message that is begun and not sent would leave a gap in the sequence, which is a fault.
        Checked(first);
        Begin(MessageType.Command);
        _writer.PutInteger((long)part, LinkProtocol.CodeBytes);
        _writer.PutNumbers(first);
        if (second is not null)
        {
            _writer.PutNumbers(second);
        }

        Exchange(MessageType.Status, LinkProtocol.StatusBytes(_joints));
        TakeStatus();
    }

    private void Ask(MessageType type)
    {
        Begin(type);
        Exchange(MessageType.Status, LinkProtocol.StatusBytes(_joints));
        TakeStatus();
    }

    private void Begin(MessageType type)
    {
        _sequence = (_sequence + 1) & LinkProtocol.SequenceMask;
        _writer.Begin(type, _sequence);
    }

    private void TakeStatus()
    {
        State = (LoopState)_reader.TakeInteger(LinkProtocol.CodeBytes);
        Fault = (Fault)_reader.TakeInteger(LinkProtocol.CodeBytes);
        FaultJoint = (int)_reader.TakeInteger(LinkProtocol.CodeBytes);
        Limiting = (Limiting)_reader.TakeInteger(LinkProtocol.CodeBytes);
        _reader.TakeNumbers(Torque);
    }

    private void Exchange(MessageType reply, int payloadBytes)
    {
        bool isSent = _writer.Send();
        if (!isSent)
        {
            throw new InvalidOperationException("The cycle takes no more messages.");
        }

        ReceiveReply();
        if (_reader.Type != reply || _reader.PayloadBytes < payloadBytes)
        {
            throw new InvalidOperationException("The cycle refused a message. Connect again.");
        }
    }

    private void ReceiveReply()
    {
        for (int frames = 0; frames <= MostStrayFrames; frames++)
        {
            Reception reception = _reader.Receive(ReplyMilliseconds);
            if (reception == Reception.Frame && _reader.Sequence == _sequence)
            {
                return;
            }

            if (reception is Reception.Silence or Reception.Closed)
            {
                break;
            }
        }

        throw new InvalidOperationException("The cycle does not answer.");
    }
}
