using System;
using ImpedanceCodegen.Bridge.Devices;
using ImpedanceCodegen.Runtime;

namespace ImpedanceCodegen.Bridge.Boards;

/// <summary>One joint's encoders and load cells, which the port reads as raw counts.</summary>
internal sealed class AmplifierSensors
{
    private static readonly string NoProblem = "";
    private static readonly string LostCount =
        "An encoder's counter moved by more than a quarter of its range in one cycle, or while the board stalled. "
        + "Check its counter's bits and its wiring. Then put the joint at its start position, and restart the board.";
    private static readonly string LinkOutOfRange =
        "The link encoder's reading is not within one turn. Check its counts, its wiring and its supply.";
    private static readonly string JointSensorAtRail =
        "The joint sensor's reading, which is the code, is at an end of its range. The load cell is overloaded or "
        + "unplugged, or the ADC has stopped.";
    private static readonly string ExternalSensorAtRail =
        "The external sensor's reading, which is the code, is at an end of its range. The load cell is overloaded or "
        + "unplugged, or the ADC has stopped.";
    private static readonly string Unconvertible = "The readings give no finite position. Check the scales.";

    private readonly IBoardPort _port;
    private readonly int _joint;
    private readonly AmplifierJointSettings _settings;
    private readonly JointConverter _converter;
    private readonly JointReadings _readings = new JointReadings();
    private readonly EncoderCounter _motor;
    private readonly EncoderCounter? _link;
    private readonly int _absoluteLinkCounts;
    private readonly bool _hasJointSensor;
    private readonly bool _hasExternalSensor;
    private readonly double _motorCountsPerRadian;
    private readonly double _linkCountsPerRadian;
    private readonly double _compliance;
    private bool _isMotorAligned;

    public AmplifierSensors(IBoardPort port, int joint, AmplifierJointSettings settings, double rateHz)
    {
        JointCalibration calibration = settings.Calibration;
        if (calibration.MotorEncoder is null)
        {
            throw new ArgumentException("An amplifier needs the calibration of its MotorEncoder.");
        }

        _port = port;
        _joint = joint;
        _settings = settings;
        _converter = new JointConverter(calibration, rateHz);
        _motor = new EncoderCounter(settings.MotorCounterBits);
        if (calibration.LinkEncoder is not null)
        {
            _absoluteLinkCounts = Wire.RoundOrZero(calibration.LinkEncoder.WrapCounts);
            _linkCountsPerRadian = 1 / calibration.LinkEncoder.RadiansPerCount;
            _link = _absoluteLinkCounts == 0 ? new EncoderCounter(settings.LinkCounterBits) : null;
        }

        _hasJointSensor = calibration.JointSensor is not null;
        _hasExternalSensor = calibration.ExternalSensor is not null;
        _motorCountsPerRadian = 1 / calibration.MotorEncoder.RadiansPerCount;
        _compliance = 0 < calibration.Stiffness ? 1 / calibration.Stiffness : 0;
    }

    /// <summary>Why the last <see cref="Sample"/> or <see cref="Convert"/> failed.</summary>
    public string Problem { get; private set; } = NoProblem;

    /// <summary>The reading that was refused, or 0.</summary>
    public int Code { get; private set; }

    /// <summary>Reads every input, also after one has failed, so that no counter's wrap is missed.</summary>
    public bool Sample()
    {
        bool isValid = SampleMotor();
        isValid &= SampleLink();
        if (_hasJointSensor)
        {
            int counts = _port.ReadCounts(CountInput.JointSensor, _joint);
            _readings.JointTorque = counts;
            if (counts <= _settings.JointSensorLowRail || _settings.JointSensorHighRail <= counts)
            {
                isValid = Refuse(JointSensorAtRail, counts);
            }
        }

        if (_hasExternalSensor)
        {
            int counts = _port.ReadCounts(CountInput.ExternalSensor, _joint);
            _readings.ExternalTorque = counts;
            if (counts <= _settings.ExternalSensorLowRail || _settings.ExternalSensorHighRail <= counts)
            {
                isValid = Refuse(ExternalSensorAtRail, counts);
            }
        }

        return isValid;
    }

    /// <summary>Fills in this joint's signals from the last sample.</summary>
    public bool Convert(JointSignals signals)
    {
        Fault fault = _converter.Convert(_readings, signals, _joint);
        if (0 < _absoluteLinkCounts && !_isMotorAligned && fault == Fault.None)
        {
            AlignMotor(signals);
            fault = _converter.Convert(_readings, signals, _joint);
        }

        if (fault != Fault.None)
        {
            return Refuse(Unconvertible, 0);
        }

        return true;
    }

    /// <summary>Call for a gap between conversions.</summary>
    public void Forget() => _converter.Forget();

    /// <summary>Call for a gap between samples, in which the joint may have turned this far.</summary>
    public void NoteGap(double mostRadians)
    {
        _motor.NoteGap(Size(mostRadians * _motorCountsPerRadian));
        _link?.NoteGap(Size(mostRadians * _linkCountsPerRadian));
        _converter.Forget();
    }

    private static double Size(double value) => value < 0 ? -value : value;

    private bool SampleMotor()
    {
        _motor.Take(_port.ReadCounts(CountInput.MotorEncoder, _joint));
        _readings.MotorPosition = _motor.Total;
        if (_motor.HasLostCount)
        {
            return Refuse(LostCount, 0);
        }

        return true;
    }

    private bool SampleLink()
    {
        if (_link is not null)
        {
            _link.Take(_port.ReadCounts(CountInput.LinkEncoder, _joint));
            _readings.LinkPosition = _link.Total;
            if (_link.HasLostCount)
            {
                return Refuse(LostCount, 0);
            }
        }
        else if (0 < _absoluteLinkCounts)
        {
            int counts = _port.ReadCounts(CountInput.LinkEncoder, _joint);
            _readings.LinkPosition = counts;
            if (counts < 0 || _absoluteLinkCounts <= counts)
            {
                return Refuse(LinkOutOfRange, counts);
            }
        }

        return true;
    }

    /// <summary>
    /// An absolute link encoder tells where the motor starts. With no joint sensor, the spring is taken to be unloaded.
    /// </summary>
    private void AlignMotor(JointSignals signals)
    {
        double position = signals.LinkPosition[_joint] + signals.JointTorque[_joint] * _compliance;
        double shift = position - signals.MotorPosition[_joint];
        _motor.Total += Wire.RoundOrZero(shift * _motorCountsPerRadian);
        _readings.MotorPosition = _motor.Total;
        _isMotorAligned = true;
    }

    private bool Refuse(string problem, int code)
    {
        Problem = problem;
        Code = code;
        return false;
    }
}
