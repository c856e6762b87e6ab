using System;
using ImpedanceCodegen.Runtime;

namespace ImpedanceCodegen.Bridge.Devices;

/// <summary>
/// An ODrive v3, commanded in N·m. The link's encoder is on its other axis. Its firmware loses replies when it is asked
/// for many at once, so a sample takes two exchanges: the encoders, and then one status. See docs/devices/odrive.md.
/// </summary>
internal sealed class Odrive : SerialDrive
{
    private const int LongestLine = 72;
    private const int IdleState = 1;
    private const int ClosedLoopState = 8;

    private static readonly string NoProperty =
        "The ODrive lacks a property. This driver is for v3 boards with firmware 0.5.6.";
    private static readonly string LinkEncoderFailed =
        "The link's encoder has failed; the code is the ODrive's encoder.error.";
    private static readonly string NotRunning =
        "The ODrive is not in closed-loop control; the code is its state. dump_errors in odrivetool gives the cause.";

    private readonly OdriveLineReader _reader = new OdriveLineReader();
    private readonly OdriveLineWriter _writer;
    private readonly OdriveSettings _settings;
    private readonly int _motorAxis;
    private readonly bool _hasLinkEncoder;
    private readonly int _encoders;
    private readonly string _requestedState;
    private readonly string _currentState;
    private readonly string _linkEncoderError;

    // The position and velocity of each encoder, until the status that follows them makes them a sample.
    private readonly double[] _positions = new double[2];
    private readonly double[] _velocities = new double[2];
    private int _pairsTaken;

    private Awaited _awaited;
    private bool _isLinkErrorNext;
    private int _state;
    private int _linkError;

    public Odrive(IByteChannel channel, HardwareSettings settings, LoopSettings loop)
        : base(channel, LongestLine, loop.RateHz)
    {
        if (settings.Address != 0 && settings.Address != 1)
        {
            throw new ArgumentException("An ODrive's Address is its axis, 0 or 1.");
        }

        _writer = new OdriveLineWriter(Transport.Output);
        _settings = new OdriveSettings(this, settings, loop);
        _motorAxis = settings.Address;
        _hasLinkEncoder = settings.DriveReadsLink;
        _encoders = _hasLinkEncoder ? 2 : 1;
        _requestedState = AxisPath(_motorAxis) + "requested_state";
        _currentState = AxisPath(_motorAxis) + "current_state";
        _linkEncoderError = AxisPath(1 - _motorAxis) + "encoder.error";
        _isLinkErrorNext = _hasLinkEncoder;
    }

    private enum Awaited
    {
        Encoders,
        Status,
        Property,
    }

    public override int HighestLastByte => Wire.HighestLineEnd;

    public override bool IsLimited => !Wire.IsWithin(Command, _settings.LargestTorque);

    /// <summary>What the last read or write of a property found.</summary>
    public double Property { get; private set; }

    public bool IsPropertyOn => 0 < Property;

    protected override bool IsInTorqueMode => _state == ClosedLoopState;

    public static string AxisPath(int axis) => axis == 0 ? "axis0." : "axis1.";

    public Fault ReadProperty(string name)
    {
        _writer.PutRead(name);
        _awaited = Awaited.Property;
        Fault fault = Exchange();
        _awaited = Awaited.Encoders;
        if (fault == Fault.None && double.IsNaN(Property))
        {
            return Fail(Fault.DriveFault, NoProperty);
        }

        return fault;
    }

    /// <summary>Writes the units with so many of their digits behind the point, and reads the property back.</summary>
    public Fault WriteProperty(string name, int units, int decimals)
    {
        _writer.PutWrite(name, units, decimals);
        return ReadProperty(name);
    }

    public Fault Refuse(string problem, int code) => Fail(Fault.DriveFault, problem, code);

    /// <summary>A watchdog that stays on would fault whatever uses the drive next, such as its calibration.</summary>
    public override void Close()
    {
        ReleaseAndDrain();
        Fault fault = ReadProperty(_currentState);
        if (fault == Fault.None && Wire.RoundOrZero(Property) == IdleState)
        {
            _settings.RestoreWatchdog();
        }
    }

    public override bool TakeFrame(byte[] input, int length)
    {
        int end = length - 1;
        if (!Wire.IsLineEnd(input[end]))
        {
            return false;
        }

        if (0 < end)
        {
            TakeLine(input, end);
        }

        return true;
    }

    protected override Fault Prepare()
    {
        // Enabling thus ends only when both statuses are new.
        _state = IdleState;
        _isLinkErrorNext = _hasLinkEncoder;
        Fault fault = _settings.Confirm();
        if (fault == Fault.None)
        {
            fault = _settings.ArmWatchdog();
        }

        // The watchdog is fed before each step, or it would raise its error again. Each read waits for the drive.
        if (fault == Fault.None)
        {
            _writer.PutTorque(_motorAxis, 0);
            _writer.PutClearErrors();
            fault = ReadProperty(_currentState);
        }

        if (fault == Fault.None)
        {
            _writer.PutTorque(_motorAxis, 0);
            _writer.PutWrite(_requestedState, ClosedLoopState, decimals: 0);
            fault = ReadProperty(_currentState);
        }

        return fault;
    }

    protected override void PutCommand(double command)
    {
        _pairsTaken = 0;
        _writer.PutFeedbackRequest(_motorAxis);
        if (_hasLinkEncoder)
        {
            _writer.PutFeedbackRequest(1 - _motorAxis);
        }

        // It goes last. The longer the drive has been busy when a reply ends, the sooner its UART stops for good.
        _writer.PutTorque(_motorAxis, command);
    }

    /// <summary>
    /// An encoder that has failed goes on giving a position, so only the two statuses tell. They take turns.
    /// </summary>
    protected override Fault AwaitSample(int timeoutMilliseconds)
    {
        Fault fault = base.AwaitSample(timeoutMilliseconds);
        _writer.PutRead(_isLinkErrorNext ? _linkEncoderError : _currentState);
        if (fault != Fault.None)
        {
            // Its answer is not awaited, and only parts what may yet come of this sample from the next.
            Transport.Send();
            return fault;
        }

        _awaited = Awaited.Status;
        fault = Exchange(timeoutMilliseconds);
        _awaited = Awaited.Encoders;
        if (fault == Fault.None)
        {
            _isLinkErrorNext = _hasLinkEncoder && !_isLinkErrorNext;
        }

        return fault;
    }

    protected override void PutRelease()
    {
        // With no torque on, there is time to let the drive finish its replies before it gets more lines.
        if (AwaitsFrame && Wire.IsWithin(Command, 0))
        {
            AwaitRepliesDue();
        }

        _writer.PutDiscard();
        _writer.PutTorque(_motorAxis, 0);
        _writer.PutWrite(_requestedState, IdleState, decimals: 0);
    }

    protected override Fault CheckSample()
    {
        if (_linkError != 0)
        {
            return Fail(Fault.InvalidSensor, LinkEncoderFailed, _linkError);
        }

        if (IsArmed && !IsInTorqueMode)
        {
            return Fail(Fault.DriveFault, NotRunning, _state);
        }

        return Fault.None;
    }

    /// <summary>
    /// Replies do not say what they answer. So a sample is a pair for each encoder and then a lone number, with no line
    /// amiss between them.
    /// </summary>
    private void TakeLine(byte[] line, int end)
    {
        bool isIntact = _reader.Take(line, end);
        bool hasReadings = isIntact && _reader.HasReadings;
        if (hasReadings && _reader.IsPair)
        {
            TakePair();
            return;
        }

        if (isIntact && _awaited == Awaited.Property)
        {
            Property = _reader.IsPair ? double.NaN : _reader.First;
            CountReply();
        }
        else if (hasReadings && _awaited == Awaited.Status && _pairsTaken == _encoders)
        {
            TakeSample();
        }

        _pairsTaken = 0;
    }

    private void TakePair()
    {
        if (_pairsTaken == _encoders)
        {
            // The sample before had no status, and this pair begins the next.
            _pairsTaken = 0;
        }

        _positions[_pairsTaken] = _reader.First;
        _velocities[_pairsTaken] = _reader.Second;
        _pairsTaken++;
        if (_pairsTaken == _encoders && _awaited == Awaited.Encoders)
        {
            CountReply();
        }
    }

    private void TakeSample()
    {
        Sample.MotorPosition = _positions[0];
        Sample.MotorVelocity = _velocities[0];
        Sample.LinkPosition = _positions[1];
        Sample.LinkVelocity = _velocities[1];
        if (_isLinkErrorNext)
        {
            _linkError = (int)_reader.First;
        }
        else
        {
            _state = (int)_reader.First;
        }

        CountReply();
    }
}
