using ImpedanceCodegen.Runtime;

namespace ImpedanceCodegen.Bridge.Devices;

/// <summary>
/// Judges the two configurations of a VESC. Its UART can change them only by writing them whole to flash, so what is
/// wrong is refused, by its name in the firmware.
/// </summary>
internal sealed class VescSettings
{
    private const int NumberBytes = 4;
    private const int ScaleBytes = 2;
    private const double ScalePerCount = 1e-4;

    // In the app's configuration, after its signature and the controller's id.
    private const int TimeoutAt = 5;
    private const int BrakeCurrentAt = 9;

    private const int FieldOrientedControl = 2;
    private const int EncoderSensor = 1;
    private const int HallSensorPort = 0;

    // The firmware takes a divider within this of 1 for none.
    private const double DividerTolerance = 0.019;
    private const double RatioTolerance = 0.01;

    // 0.01 A, and room for a float's rounding.
    private const double WidestDeadBand = 0.0101;

    private static readonly string UnknownFirmware =
        "The VESC's settings have a layout that is not known. Load firmware 5.03, 6.00, 6.02, 6.05, 6.06 or 7.00.";
    private static readonly string NoWatchdog =
        "The VESC's timeout is off or longer than watchdog_s; the code is its timeout_msec. "
        + "Set it in the app settings of VESC Tool.";
    private static readonly string WouldBrake =
        "The VESC would brake after its timeout. Set timeout_brake_current to 0 in the app settings of VESC Tool.";
    private static readonly string NoEncoder =
        "The VESC's angle would not be an encoder's. In the motor settings of VESC Tool, set motor_type to FOC, "
        + "foc_sensor_mode to Encoder, and m_sensor_port_mode to the encoder's kind.";
    private static readonly string DividesAngle =
        "The VESC would divide its angle. Set p_pid_ang_div to 1 in the motor settings of VESC Tool.";
    private static readonly string WrongRatio =
        "The VESC's foc_encoder_ratio, which is the code, is not the spec's pole_pairs. "
        + "Correct the one that is wrong. The encoder must be on the motor's shaft.";
    private static readonly string DeadBand =
        "The VESC would give no torque for small currents; the code is its cc_min_current in mA. "
        + "Set it to 0.01 A or less in the motor settings of VESC Tool.";
    private static readonly string SlowCurrent =
        "The VESC's current lags more than the certificate took; the code is foc_motor_l / foc_current_kp in us. "
        + "State that as current_lag_s in the spec, or have VESC Tool calculate the gains for the spec's lag.";

    private readonly HardwareSettings _spec;

    public VescSettings(HardwareSettings spec) => _spec = spec;

    /// <summary>Why the configuration that was last taken is refused, or null.</summary>
    public string? Refusal { get; private set; }

    public int RefusalCode { get; private set; }

    /// <summary>The most current that speeds the motor up.</summary>
    public double DrivingAmperes { get; private set; } = double.MaxValue;

    /// <summary>The most that slows it down.</summary>
    public double BrakingAmperes { get; private set; } = double.MaxValue;

    /// <summary>The bytes begin with the signature.</summary>
    public void TakeAppConfiguration(byte[] input, int start, int size)
    {
        Refusal = null;
        if (size < BrakeCurrentAt + NumberBytes)
        {
            Refuse(UnknownFirmware, 0);
            return;
        }

        int timeout = Wire.BigEndian(input, start + TimeoutAt, NumberBytes);
        if (timeout < 1 || _spec.WatchdogMilliseconds < timeout)
        {
            Refuse(NoWatchdog, timeout);
        }
        else if (!Wire.IsWithin(FloatAt(input, start + BrakeCurrentAt), 0))
        {
            Refuse(WouldBrake, 0);
        }
    }

    /// <summary>The bytes begin with the signature.</summary>
    public void TakeMotorConfiguration(byte[] input, int start, int size)
    {
        Refusal = null;
        VescLayout? layout = size < NumberBytes ? null : VescLayout.Find(Wire.BigEndian(input, start, NumberBytes));
        if (layout is null || size <= layout.SensorPortAt)
        {
            Refuse(UnknownFirmware, 0);
            return;
        }

        double drivingScale = ScalePerCount * Wire.BigEndian(input, start + layout.DrivingScaleAt, ScaleBytes);
        int brakingScaleAt = start + layout.DrivingScaleAt + ScaleBytes;
        double brakingScale = ScalePerCount * Wire.BigEndian(input, brakingScaleAt, ScaleBytes);
        DrivingAmperes = drivingScale * FloatAt(input, start + VescLayout.DrivingCurrentAt);
        BrakingAmperes = -brakingScale * FloatAt(input, start + VescLayout.BrakingCurrentAt);
        JudgeEncoder(input, start, layout);
        if (Refusal is null)
        {
            JudgeCurrentLoop(input, start, layout);
        }
    }

    private static double FloatAt(byte[] input, int at) => Wire.FromFloatBits(Wire.BigEndian(input, at, NumberBytes));

    private void JudgeEncoder(byte[] input, int start, VescLayout layout)
    {
        bool hasEncoder =
            input[start + VescLayout.MotorTypeAt] == FieldOrientedControl
            && input[start + layout.SensorModeAt] == EncoderSensor
            && input[start + layout.SensorPortAt] != HallSensorPort;
        double divider = FloatAt(input, start + layout.AngleDividerAt);
        double ratio = FloatAt(input, start + layout.EncoderRatioAt);
        if (!hasEncoder)
        {
            Refuse(NoEncoder, 0);
        }
        else if (!Wire.IsWithin(divider - 1, DividerTolerance))
        {
            Refuse(DividesAngle, 0);
        }
        else if (!Wire.IsWithin(ratio - _spec.PolePairs, RatioTolerance))
        {
            Refuse(WrongRatio, Wire.RoundOrZero(ratio));
        }
    }

    private void JudgeCurrentLoop(byte[] input, int start, VescLayout layout)
    {
        double leastAmperes = FloatAt(input, start + layout.LeastCurrentAt);
        double gain = FloatAt(input, start + layout.CurrentGainAt);
        double lag = 0 < gain ? FloatAt(input, start + layout.InductanceAt) / gain : double.NaN;
        CertifiedLags? certified = _spec.Calibration.Lags;
        if (!Wire.IsWithin(leastAmperes, WidestDeadBand))
        {
            Refuse(DeadBand, Wire.RoundOrZero(1e3 * leastAmperes));
        }
        else if (certified is not null && !CertifiedLags.AllowsLag(certified.CurrentSeconds, lag))
        {
            Refuse(SlowCurrent, Wire.RoundOrZero(1e6 * lag));
        }
    }

    private void Refuse(string refusal, int code)
    {
        Refusal = refusal;
        RefusalCode = code;
    }
}
