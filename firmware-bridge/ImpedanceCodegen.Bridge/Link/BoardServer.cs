using ImpedanceCodegen.Runtime;

namespace ImpedanceCodegen.Bridge.Link;

/// <summary>
/// The board's end of the link. The host sends each sample and gets its torque back, so the loop runs in lock-step and
/// moves no motor.
/// </summary>
public sealed class BoardServer
{
    private readonly FrameReader _reader;
    private readonly BoardEnd _link;
    private readonly double[] _setPosition;
    private readonly IFurtherMessages? _furtherMessages;

    /// <summary>Creates a server whose loop is disabled until a host with the same design starts it.</summary>
    public BoardServer(ControlLaw law, IByteChannel channel)
        : this(law, channel, furtherMessages: null) { }

    internal BoardServer(ControlLaw law, IByteChannel channel, IFurtherMessages? furtherMessages)
    {
        _furtherMessages = furtherMessages;
        var rig = new HostRig();
        Loop = new ControlLoop(law, rig, rig);
        _link = new BoardEnd(Loop, channel, carriesSamples: true);
        _reader = _link.Reader;
        _setPosition = new double[law.Settings.JointCount];
    }

    /// <summary>The loop that the host steps.</summary>
    public ControlLoop Loop { get; }

    /// <summary>Answers one message, if one comes in time. Returns false once the channel has closed.</summary>
    public bool Serve(int timeoutMilliseconds)
    {
        Reception reception = _link.Receive(timeoutMilliseconds);
        if (reception == Reception.Frame)
        {
            return Answer();
        }

        return reception != Reception.Closed;
    }

    private bool Answer()
    {
        if (_furtherMessages is not null && _furtherMessages.Knows(_reader.Type))
        {
            return _link.IsHostKnown ? _furtherMessages.Answer(_link) : _link.Refuse(RefusalReason.NoHandshake);
        }

        bool isSimulationMessage =
            _reader.Type
            is MessageType.Start
                or MessageType.Sample
                or MessageType.CommandedSample
                or MessageType.Command;
        if (isSimulationMessage && !_link.IsHostKnown)
        {
            return _link.Refuse(RefusalReason.NoHandshake);
        }

        switch (_reader.Type)
        {
            case MessageType.Start:
                Loop.Disable();
                Loop.ClearFault();
                Loop.JumpToPosition(Loop.Settings.Position);
                Loop.EnableAtOnce();
                return _link.SendStatus();
            case MessageType.Sample when _reader.PayloadBytes != LinkProtocol.SampleBytes(_setPosition.Length):
                return _link.Refuse(RefusalReason.WrongLength);
            case MessageType.Sample when _link.IsOvertaken:
                return _link.SendStatus();
            case MessageType.Sample:
                return Step();
            case MessageType.CommandedSample:
                return StepWithCommand();
            case MessageType.Command:
                return RunCommand();
            default:
                return _link.AnswerCommon();
        }
    }

    private bool Step()
    {
        _reader.TakeSample(Loop.Signals, _setPosition);
        Loop.JumpToPosition(_setPosition);
        Loop.Step();
        return _link.SendStatus();
    }

    private bool StepWithCommand()
    {
        int commandBytes = _reader.PayloadBytes - LinkProtocol.SignalBytes(_setPosition.Length);
        if (commandBytes < 0)
        {
            return _link.Refuse(RefusalReason.WrongLength);
        }

        _reader.TakeSignals(Loop.Signals);
        bool isWhole = _link.Command.Begin(commandBytes);
        if (!isWhole)
        {
            return _link.Refuse(RefusalReason.WrongLength);
        }

        if (!_link.IsOvertaken)
        {
            _link.Command.Apply();
            Loop.Step();
        }

        _link.BeginStatus(MessageType.Status);
        _link.Writer.PutNumbers(Loop.CurrentSetPosition);
        _link.PutCommandReport();
        return _link.Writer.Send();
    }

    private bool RunCommand()
    {
        bool isWhole = _link.Command.Begin(_reader.PayloadBytes);
        if (!isWhole)
        {
            return _link.Refuse(RefusalReason.WrongLength);
        }

        _link.Command.Apply();
        return _link.SendStatus();
    }

    /// <summary>The sample is in the loop's signals before it steps, and the torque leaves in the reply.</summary>
    private sealed class HostRig : IJointSensors, IMotorDrive
    {
        public Fault Read(JointSignals signals) => Fault.None;

        public Fault Arm() => Fault.None;

        public Fault Write(double[] torque) => Fault.None;

        public void Release() { }
    }
}
