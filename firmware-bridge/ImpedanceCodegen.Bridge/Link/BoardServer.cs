using ImpedanceCodegen.Runtime;

namespace ImpedanceCodegen.Bridge.Link;

/// <summary>The board's end of the link. The host sends each sample and gets its torque back, so the loop runs in lock-step and moves no motor.</summary>
public sealed class BoardServer
{
    private readonly FrameReader _reader;
    private readonly FrameWriter _writer;
    private readonly double[] _setPosition;
    private bool _isHostKnown;
    private int _nextSequence;

    /// <summary>Creates a server whose loop is disabled until a host with the same design starts it.</summary>
    public BoardServer(ControlLaw law, IByteChannel channel)
    {
        int joints = law.Settings.JointCount;
        _reader = new FrameReader(channel, LinkProtocol.LongestPayload(joints));
        _writer = new FrameWriter(channel, LinkProtocol.LongestPayload(joints));
        _setPosition = new double[joints];
        var rig = new HostRig();
        Loop = new ControlLoop(law, rig, rig);
    }

    /// <summary>The loop that the host steps.</summary>
    public ControlLoop Loop { get; }

    /// <summary>Answers one message, if one comes in time. Returns false once the channel has closed.</summary>
    public bool Serve(int timeoutMilliseconds)
    {
        Reception reception = _reader.Receive(timeoutMilliseconds);
        if (reception == Reception.Frame)
        {
            return Answer();
        }

        if (reception != Reception.Silence)
        {
            LoseFrame();
        }

        return reception != Reception.Closed;
    }

    private bool Answer()
    {
        MessageType type = _reader.Type;
        if (type != MessageType.Hello && _reader.Sequence != _nextSequence)
        {
            LoseFrame();
        }

        _nextSequence = (_reader.Sequence + 1) & 0xFFFF;
        switch (type)
        {
            case MessageType.Hello:
                return _reader.PayloadBytes < LinkProtocol.HelloBytes ? Refuse(RefusalReason.WrongLength) : Identify();
            case MessageType.Stop:
                Loop.Disable();
                return SendStatus();
            case MessageType.Start or MessageType.Sample when !_isHostKnown:
                return Refuse(RefusalReason.NoHandshake);
            case MessageType.Start:
                Loop.Disable();
                Loop.ClearFault();
                Loop.EnableAtOnce();
                return SendStatus();
            case MessageType.Sample:
                return _reader.PayloadBytes != LinkProtocol.SampleBytes(_setPosition.Length) ? Refuse(RefusalReason.WrongLength) : Step();
            default:
                return Refuse(RefusalReason.UnknownMessage);
        }
    }

    private bool Identify()
    {
        LoopSettings settings = Loop.Settings;
        Loop.Disable();
        _isHostKnown = _reader.TakeInteger(1) == LinkProtocol.Version && (ulong)_reader.TakeInteger(8) == settings.Fingerprint;
        _writer.Begin(MessageType.Identity, _reader.Sequence);
        _writer.PutInteger(LinkProtocol.Version, 1);
        _writer.PutInteger((long)settings.Fingerprint, 8);
        _writer.PutInteger(settings.JointCount, 1);
        _writer.PutNumber(settings.RateHz);
        return _writer.Send();
    }

    private bool Step()
    {
        JointSignals signals = Loop.Signals;
        _reader.TakeNumbers(signals.LinkPosition);
        _reader.TakeNumbers(signals.MotorPosition);
        _reader.TakeNumbers(signals.LinkVelocity);
        _reader.TakeNumbers(signals.MotorVelocity);
        _reader.TakeNumbers(signals.ExternalTorque);
        _reader.TakeNumbers(signals.JointTorque);
        _reader.TakeNumbers(_setPosition);
        Loop.JumpToPosition(_setPosition);
        Loop.Step();
        return SendStatus();
    }

    private bool SendStatus()
    {
        _writer.Begin(MessageType.Status, _reader.Sequence);
        _writer.PutInteger((long)Loop.State, 1);
        _writer.PutInteger((long)Loop.Fault, 1);
        _writer.PutInteger(Loop.FaultJoint, 1);
        _writer.PutInteger((long)Loop.Limiting, 1);
        _writer.PutNumbers(Loop.Torque);
        return _writer.Send();
    }

    private bool Refuse(RefusalReason reason)
    {
        if (reason == RefusalReason.WrongLength)
        {
            LoseFrame();
        }

        _writer.Begin(MessageType.Refusal, _reader.Sequence);
        _writer.PutInteger((long)reason, 1);
        return _writer.Send();
    }

    private void LoseFrame()
    {
        if (Loop.State == LoopState.Active)
        {
            Loop.Trip(Fault.LostFrame);
        }
    }

    /// <summary>The sample is in the loop's signals before it steps, and the torque leaves in the reply.</summary>
    private sealed class HostRig : IJointSensors, IMotorDrive
    {
        public Fault Read(JointSignals signals) => Fault.None;

        public Fault Arm() => Fault.None;

        public Fault Write(double[] torque) => Fault.None;

        public void Release()
        {
        }
    }
}
