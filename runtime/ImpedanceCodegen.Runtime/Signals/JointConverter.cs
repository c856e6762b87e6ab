using System;

namespace ImpedanceCodegen.Runtime;

/// <summary>
/// Converts between one joint's devices and link-side SI units, all in double. It allocates nothing in a cycle.
/// </summary>
public sealed class JointConverter
{
    private const double LongestGapSeconds = 1;

    // In cycles: just above the most that a spec may ride through.
    private const double LongestRiddenGap = LoopBounds.MostMissedCycles + 0.5;
    private const double LargestDamping = 1e30;

    private readonly EncoderTracker? _motor;
    private readonly EncoderTracker? _link;
    private readonly SensorCalibration? _jointSensor;
    private readonly SensorCalibration? _externalSensor;
    private readonly double _rateHz;
    private readonly double _period;
    private readonly double _commandPerTorque;
    private readonly double _compliance;
    private readonly double _springFilterGain;
    private double _linkPosition;
    private double _motorPosition;
    private double _deflection;
    private double _gapSeconds;
    private bool _hasStarted;
    private bool _isContinuous;
    private bool _isRidingThrough;
    private bool _hasLostCount;

    /// <summary>Throws an <see cref="ArgumentException"/> that says what a calibration lacks.</summary>
    public JointConverter(JointCalibration calibration, double rateHz)
    {
        _jointSensor = Checked(calibration.JointSensor);
        _externalSensor = Checked(calibration.ExternalSensor);
        Require(0 < rateHz && Numbers.IsScale(rateHz), "The rate must be above zero.");
        Require(Numbers.IsScale(calibration.TorquePerCommand), "TorquePerCommand must be finite and not zero.");
        Require(Numbers.IsFinite(calibration.StartPosition), "StartPosition must be finite.");
        _motor = calibration.MotorEncoder is null ? null : new EncoderTracker(calibration.MotorEncoder, rateHz);
        _link = calibration.LinkEncoder is null ? null : new EncoderTracker(calibration.LinkEncoder, rateHz);
        bool knowsSpring =
            _jointSensor is not null
            && 0 < calibration.Stiffness
            && Numbers.IsScale(calibration.Stiffness)
            && Numbers.IsWithin(calibration.Damping, 0, LargestDamping);
        Require(_motor is not null || _link is not null, "A joint needs an encoder.");
        Require(
            knowsSpring || (_motor is not null && _link is not null),
            "A joint with one encoder needs a joint torque sensor, "
                + "a stiffness above zero and a damping of zero or more."
        );
        _rateHz = rateHz;
        _period = 1 / rateHz;
        _commandPerTorque = 1 / calibration.TorquePerCommand;
        _compliance = knowsSpring ? 1 / calibration.Stiffness : 0;
        _springFilterGain = knowsSpring
            ? calibration.Stiffness / (calibration.Stiffness + calibration.Damping * rateHz)
            : 0;
        _linkPosition = calibration.StartPosition;
    }

    /// <summary>The drive's command for a link-side torque.</summary>
    public double Command(double torque) => torque * _commandPerTorque;

    /// <summary>
    /// Call for each sample that is missed. A link encoder then tells the motor's turn anew. Without one, a gap in
    /// which a geared motor may have turned unseen makes every later reading invalid.
    /// </summary>
    public void Forget()
    {
        _isContinuous = false;
        _isRidingThrough = false;
        _gapSeconds += _period;
    }

    /// <summary>
    /// As <see cref="Forget"/>, for a short gap that the loop rides through. The spring may then be wound by more than
    /// half a turn of the motor, so the motor's turn follows from its last speed, and not from the link.
    /// </summary>
    public void MissCycles(int cycles)
    {
        _gapSeconds += cycles == 1 ? _period : cycles / _rateHz;
        bool isShort = _gapSeconds * _rateHz < LongestRiddenGap;
        _isRidingThrough = isShort && (_isContinuous || _isRidingThrough);
        _isContinuous = false;
    }

    /// <summary>
    /// Fills in one joint of a sample, counted from 0. Readings that cannot be true leave it as it was, and give
    /// <see cref="Fault.InvalidSensor"/>.
    /// </summary>
    public Fault Convert(JointReadings readings, JointSignals signals, int joint)
    {
        double jointTorque = _jointSensor is null ? 0 : _jointSensor.Scale * readings.JointTorque - _jointSensor.Tare;
        double externalTorque = _externalSensor is null
            ? 0
            : _externalSensor.Scale * readings.ExternalTorque - _externalSensor.Tare;

        // With both encoders, the spring only tells the motor's turn after a gap.
        bool needsSpring = _motor is null || _link is null || !_isContinuous;
        double deflection = needsSpring ? jointTorque * _compliance : 0;
        double deflectionRate = 0;
        if (needsSpring && _isContinuous)
        {
            // τa = K δ + D δ', by backward Euler.
            deflection = _deflection + _springFilterGain * (deflection - _deflection);
            deflectionRate = (deflection - _deflection) * _rateHz;
        }

        bool isValid = Numbers.IsFinite(jointTorque) && Numbers.IsFinite(externalTorque);
        if (isValid)
        {
            isValid = Track(readings, deflection);
        }

        if (!isValid)
        {
            Forget();
            return Fault.InvalidSensor;
        }

        _hasStarted = true;
        _isContinuous = true;
        _gapSeconds = 0;
        _deflection = deflection;

        // The side that has no encoder follows from the other and the spring.
        if (_link is not null)
        {
            _linkPosition = _link.Position;
            signals.LinkVelocity[joint] = _link.Velocity;
        }
        else if (_motor is not null)
        {
            _linkPosition = _motor.Position - deflection;
            signals.LinkVelocity[joint] = _motor.Velocity - deflectionRate;
        }

        if (_motor is not null)
        {
            _motorPosition = _motor.Position;
            signals.MotorVelocity[joint] = _motor.Velocity;
        }
        else if (_link is not null)
        {
            _motorPosition = _link.Position + deflection;
            signals.MotorVelocity[joint] = _link.Velocity + deflectionRate;
        }

        signals.LinkPosition[joint] = _linkPosition;
        signals.MotorPosition[joint] = _motorPosition;
        signals.JointTorque[joint] = jointTorque;
        signals.ExternalTorque[joint] = externalTorque;
        return Fault.None;
    }

    private static SensorCalibration? Checked(SensorCalibration? sensor)
    {
        Require(
            sensor is null || (Numbers.IsScale(sensor.Scale) && Numbers.IsFinite(sensor.Tare)),
            "A torque sensor needs a finite scale other than zero, and a finite tare."
        );
        return sensor;
    }

    private static void Require(bool holds, string otherwise)
    {
        if (!holds)
        {
            throw new ArgumentException(otherwise);
        }
    }

    /// <summary>Updates the encoders. Returns false if their readings cannot be true.</summary>
    private bool Track(JointReadings readings, double deflection)
    {
        if (_link is not null)
        {
            bool isLinkValid = _link.Update(readings.LinkPosition, readings.LinkVelocity, _linkPosition);
            if (!isLinkValid)
            {
                return false;
            }
        }

        if (_motor is null)
        {
            return true;
        }

        // With no link encoder, only the motor's last position tells which turn it is in.
        bool countsTurnsAlone = _hasStarted && _link is null;
        if (countsTurnsAlone && !_isContinuous && _motor.IsAmbiguous && Numbers.IsFinite(readings.MotorVelocity))
        {
            double unseenSeconds = _gapSeconds + _period;
            if (LongestGapSeconds < _gapSeconds || _motor.MayHaveWrapped(unseenSeconds, readings.MotorVelocity))
            {
                _hasLostCount = true;
            }
        }

        if (_hasLostCount)
        {
            return false;
        }

        double expected = _motorPosition;
        if (!_isContinuous && _isRidingThrough)
        {
            expected += _motor.Velocity * (_gapSeconds + _period);
        }
        else if (!_isContinuous && !countsTurnsAlone)
        {
            double linkPosition = _link is null ? _linkPosition : _link.Position;
            expected = linkPosition + deflection;
        }

        return _motor.Update(readings.MotorPosition, readings.MotorVelocity, expected);
    }
}
