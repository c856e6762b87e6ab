using ImpedanceCodegen.Runtime;

namespace ImpedanceCodegen.Bridge.Link;

/// <summary>
/// The link's end on a board that drives motors. Torque needs a host that enables it and keeps polling. Simulated
/// samples are refused.
/// </summary>
internal sealed class MotorServer
{
    private const int DecimalBase = 10;

    private static readonly string JointLabel = "Joint ";
    private static readonly string AfterJoint = ": ";

    private readonly ControlLoop _loop;
    private readonly BoardEnd _link;
    private readonly WatchedSensors _sensors;
    private readonly IExplainingDrive? _drive;
    private readonly OpenLoopDrive? _openLoop;
    private readonly double[] _numbers;
    private bool _isNewlyEnabled;
    private long _cycles;
    private long _reportedMisses;
    private long _worstLateness;
    private long _longestCycle;

    public MotorServer(ControlLoop loop, WatchedSensors sensors, IExplainingDrive? drive, IByteChannel host)
    {
        _loop = loop;
        _sensors = sensors;
        _drive = drive;
        _openLoop = drive as OpenLoopDrive;
        _link = new BoardEnd(loop, host, carriesSamples: false);
        _numbers = new double[loop.Settings.JointCount];

        // From here on, an enabled loop always needs its host.
        loop.KeepAlive();
    }

    /// <summary>Call after each step of the loop, with how late it began.</summary>
    public void EndCycle(long latenessMicroseconds)
    {
        if (_isNewlyEnabled)
        {
            HoldPosition();
            _isNewlyEnabled = false;
        }

        if (_loop.Fault != Fault.None)
        {
            _openLoop?.Close(_loop.Fault);
        }

        if (_worstLateness < latenessMicroseconds)
        {
            _worstLateness = latenessMicroseconds;
        }

        _cycles++;
    }

    /// <summary>Keeps the longest time that a cycle took, for the next telemetry.</summary>
    public void NoteDuration(long microseconds)
    {
        if (_longestCycle < microseconds)
        {
            _longestCycle = microseconds;
        }
    }

    /// <summary>Answers at most one message, without waiting for any.</summary>
    public void Serve()
    {
        Reception reception = _link.Receive(0);
        if (reception == Reception.Frame)
        {
            Answer();
        }
    }

    public void Abandon()
    {
        _openLoop?.Close(Fault.HostLost);
        if (_link.IsEnabled)
        {
            _loop.Trip(Fault.HostLost);
        }
    }

    /// <summary>A reply that cannot be sent needs no handling: the host stops polling for want of it.</summary>
    private bool Answer()
    {
        MessageType type = _link.Reader.Type;
        if (type is MessageType.Start or MessageType.Sample or MessageType.CommandedSample)
        {
            return _link.Refuse(RefusalReason.DrivesMotors);
        }

        bool isMotorMessage =
            type
            is MessageType.Enable
                or MessageType.SetPosition
                or MessageType.Command
                or MessageType.Poll
                or MessageType.PollAll
                or MessageType.ClearFault
                or MessageType.Abandon
                or MessageType.Explain
                or MessageType.ArmOpenLoop
                or MessageType.OpenLoopTorque;
        if (!isMotorMessage)
        {
            return _link.AnswerCommon();
        }

        if (!_link.IsHostKnown)
        {
            return _link.Refuse(RefusalReason.NoHandshake);
        }

        if (type == MessageType.Command)
        {
            return TakeCommand();
        }

        bool hasNumbers = type is MessageType.SetPosition or MessageType.OpenLoopTorque;
        int expectedBytes = hasNumbers ? LinkProtocol.NumberBytes * _numbers.Length : 0;
        if (_link.Reader.PayloadBytes != expectedBytes)
        {
            return _link.Refuse(RefusalReason.WrongLength);
        }

        switch (type)
        {
            case MessageType.Poll:
                return SendTelemetry(isWhole: false);
            case MessageType.PollAll:
                return SendTelemetry(isWhole: true);
            case MessageType.Explain:
                return SendExplanation();
            case MessageType.ArmOpenLoop:
            case MessageType.OpenLoopTorque:
                return RunOpenLoop(type);
            default:
                return RunCommand(type);
        }
    }

    private bool TakeCommand()
    {
        bool isWhole = _link.Command.Begin(_link.Reader.PayloadBytes);
        if (!isWhole)
        {
            return _link.Refuse(RefusalReason.WrongLength);
        }

        // A jump would pass the range and the slew.
        if (_link.Command.Has(CommandParts.Jump))
        {
            return _link.Refuse(RefusalReason.DrivesMotors);
        }

        _link.Command.Apply();
        return _link.SendStatus();
    }

    private bool RunCommand(MessageType type)
    {
        if (type == MessageType.SetPosition)
        {
            _link.Reader.TakeNumbers(_numbers);
            _loop.SetPosition(_numbers);
        }
        else if (type == MessageType.ClearFault)
        {
            _loop.ClearFault();
        }
        else if (type == MessageType.Abandon)
        {
            Abandon();
        }
        else if (type == MessageType.Enable && _loop.State == LoopState.Disabled)
        {
            _isNewlyEnabled = _loop.Enable();
        }

        return _link.SendStatus();
    }

    private bool RunOpenLoop(MessageType type)
    {
        if (_openLoop is null)
        {
            return _link.Refuse(RefusalReason.UnknownMessage);
        }

        if (type == MessageType.OpenLoopTorque)
        {
            _link.Reader.TakeNumbers(_numbers);
            _openLoop.Push(_numbers);
        }
        else if (_loop.State == LoopState.Disabled)
        {
            _openLoop.Open();
        }

        FrameWriter writer = _link.Writer;
        writer.Begin(MessageType.OpenLoopReport, _link.Reader.Sequence);
        writer.PutInteger(_openLoop.IsOpen ? 1 : 0, LinkProtocol.CodeBytes);
        writer.PutFault(_loop.Fault == Fault.None ? _openLoop.Fault : _loop.Fault);
        writer.PutFault(_sensors.Fault);
        writer.PutSignals(_loop.Signals);
        return writer.Send();
    }

    /// <summary>A set position from before the enable must not move the joints.</summary>
    private void HoldPosition()
    {
        if (_link.IsEnabled)
        {
            _loop.SetPosition(_loop.Signals.LinkPosition);
        }
    }

    private bool SendTelemetry(bool isWhole)
    {
        _loop.KeepAlive();
        FrameWriter writer = _link.Writer;
        _link.BeginStatus(MessageType.Telemetry);
        writer.PutFault(_sensors.Fault);
        writer.PutInteger(_sensors.ReadMicroseconds, LinkProtocol.TimeBytes);
        PutCount(_cycles);
        PutCount(_worstLateness);
        PutCount(_longestCycle);
        _cycles = 0;
        _worstLateness = 0;
        _longestCycle = 0;
        writer.PutSample(_loop.Signals, _loop.CurrentSetPosition);
        if (isWhole || 0 < _loop.Settings.MissedCycles)
        {
            PutCount(_loop.MissedCycleCount - _reportedMisses);
            _reportedMisses = _loop.MissedCycleCount;
        }

        if (isWhole)
        {
            _link.PutCommandReport();
        }

        return writer.Send();
    }

    private void PutCount(long count) =>
        _link.Writer.PutInteger(count < int.MaxValue ? count : int.MaxValue, LinkProtocol.CountBytes);

    /// <summary>An enabled loop has no time for text.</summary>
    private bool SendExplanation()
    {
        FrameWriter writer = _link.Writer;
        writer.Begin(MessageType.Explanation, _link.Reader.Sequence);
        if (_drive is null || _link.IsEnabled || _drive.Problem.Length == 0)
        {
            writer.PutInteger(0, LinkProtocol.DeviceCodeBytes);
            return writer.Send();
        }

        writer.PutInteger(_drive.ProblemCode, LinkProtocol.DeviceCodeBytes);
        int room = LinkProtocol.LongestExplanation;
        if (1 < _numbers.Length && 0 < _drive.ProblemJoint)
        {
            room -= PutText(JointLabel, room);
            room -= PutJointNumber(_drive.ProblemJoint);
            room -= PutText(AfterJoint, room);
        }

        PutText(_drive.Problem, room);
        return writer.Send();
    }

    /// <summary>Returns how many letters fitted.</summary>
    private int PutText(string text, int room)
    {
        int letters = text.Length < room ? text.Length : room;
        for (int i = 0; i < letters; i++)
        {
            _link.Writer.PutInteger(text[i], LinkProtocol.LetterBytes);
        }

        return letters;
    }

    /// <summary>Puts one digit or two, and returns how many.</summary>
    private int PutJointNumber(int joint)
    {
        int tens = joint / DecimalBase;
        if (0 < tens)
        {
            _link.Writer.PutInteger('0' + tens, LinkProtocol.LetterBytes);
        }

        _link.Writer.PutInteger('0' + joint - tens * DecimalBase, LinkProtocol.LetterBytes);
        return 0 < tens ? 2 : 1;
    }
}
