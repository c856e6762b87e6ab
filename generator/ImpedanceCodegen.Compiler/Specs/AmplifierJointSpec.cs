using static ImpedanceCodegen.Compiler.Specs.HardwareValue;

namespace ImpedanceCodegen.Compiler.Specs;

/// <summary>One [[hardware.joint]] of an amplifier.</summary>
internal sealed record AmplifierJointSpec
{
    public required double GearRatio { get; init; }

    public required double TorqueConstant { get; init; }

    public required CurrentCommandSpec Command { get; init; }

    public required BoardEncoderSpec Motor { get; init; }

    /// <summary>
    /// Where the joint rests, with its spring unloaded, when the board starts and its counters are zero.
    /// </summary>
    public double StartPosition { get; init; }

    public BoardEncoderSpec? Link { get; init; }

    public LoadCellSpec? JointSensor { get; init; }

    public LoadCellSpec? ExternalSensor { get; init; }

    /// <summary>At the link, with its sign.</summary>
    public double TorquePerCount => Motor.Sign * GearRatio * TorqueConstant * Command.AmperesPerCount;

    /// <summary>The largest torque that the command's range gives both ways.</summary>
    public double LargestTorque => Math.Abs(TorquePerCount) * Command.Range.Reach(Command.Zero);

    public JointChain Lower() =>
        new()
        {
            MotorEncoder = Motor.Lower(GearRatio, StartPosition),
            LinkEncoder = Link?.Lower(gearRatio: 1, StartPosition),
            JointSensor = JointSensor?.Lower(),
            ExternalSensor = ExternalSensor?.Lower(),
            Drive = new DriveStage(GearRatio, TorquePerCount)
            {
                Device = AmplifierDevice.Descriptor,
                Resolution = Math.Abs(TorquePerCount),
            },
        };

    public IEnumerable<HardwareValue> Settings(Spec spec, int joint)
    {
        string path = $"Joints[{joint}]";
        var calibration = new CalibrationValues($"{path}.Calibration", spec, joint, Lower());
        return
        [
            New(path, "AmplifierJointSettings"),
            Whole($"{path}.ZeroCommand", Command.Zero),
            Whole($"{path}.LeastCommand", Command.Range.Least),
            Whole($"{path}.MostCommand", Command.Range.Most),
            Whole($"{path}.MotorCounterBits", Motor.CounterBits),
            Whole($"{path}.LinkCounterBits", Link is { IsAbsolute: false } ? Link.CounterBits : 0),
            .. calibration.EncodersAndDrive(),
            .. JointSensor?.Settings($"{path}.JointSensor") ?? [],
            .. calibration.JointSensor(),
            .. ExternalSensor?.Settings($"{path}.ExternalSensor") ?? [],
            .. calibration.ExternalSensor(),
        ];
    }

    public IEnumerable<WiringKey> WiringKeys(string prefix) =>
        [
            WiringKey.Of(prefix + "gear_ratio", GearRatio),
            WiringKey.Of(prefix + "torque_constant", TorqueConstant),
            WiringKey.Of(prefix + "amperes_per_count", Command.AmperesPerCount),
            WiringKey.Of(prefix + "command_zero", Command.Zero),
            WiringKey.Of(prefix + "start_position", StartPosition),
            .. Motor.WiringKeys(prefix + "motor_"),
            .. Link?.WiringKeys(prefix + "link_encoder.") ?? [],
            .. JointSensor?.WiringKeys(prefix + "joint_sensor.") ?? [],
            .. ExternalSensor?.WiringKeys(prefix + "external_sensor.") ?? [],
        ];
}

/// <summary>The ends of what a DAC takes or an ADC gives.</summary>
internal sealed record CountRange(int Least, int Most)
{
    /// <summary>How far the nearer end is.</summary>
    public double Reach(double counts) => Math.Min(counts - Least, Most - counts);
}

/// <summary>Current = AmperesPerCount × (command − Zero). It is positive where the motor's encoder counts up.</summary>
internal sealed record CurrentCommandSpec(double AmperesPerCount, int Zero, CountRange Range);

/// <summary>An encoder that the board reads: on a counter, or absolute within one turn.</summary>
internal sealed record BoardEncoderSpec(double CountsPerTurn, double Sign = 1)
{
    /// <summary>A wider counter works as one of 16 bits too, and a narrower one would not.</summary>
    public const int UsualCounterBits = 16;

    public int CounterBits { get; init; } = UsualCounterBits;

    public bool IsAbsolute { get; init; }

    /// <summary>An absolute encoder's scaled reading with the joint at zero.</summary>
    public double Offset { get; init; }

    /// <summary>The driver unwraps a counter, so only an absolute encoder's stage has a wrap.</summary>
    public EncoderStage Lower(double gearRatio, double startPosition)
    {
        double radiansPerCount = Sign * 2 * Math.PI / (CountsPerTurn * gearRatio);
        double offset = IsAbsolute ? Offset : 0 - startPosition;
        return new EncoderStage(radiansPerCount, offset, IsAbsolute ? CountsPerTurn : 0)
        {
            Device = AmplifierDevice.Descriptor,
            Speed = SpeedReport.None,
            Resolution = Math.Abs(radiansPerCount),
        };
    }

    public IEnumerable<WiringKey> WiringKeys(string prefix) =>
        [
            WiringKey.Of(prefix + "counts", CountsPerTurn),
            WiringKey.Of(prefix + "sign", Sign),
            IsAbsolute ? WiringKey.Of(prefix + "offset", Offset) : WiringKey.Of(prefix + "counter_bits", CounterBits),
        ];
}

/// <summary>Torque = Scale × (reading − Zero) − Tare. A reading at either rail is invalid.</summary>
internal sealed record LoadCellSpec(double Scale, double Zero, CountRange Rails)
{
    public double Tare { get; init; }

    public double CountsAt(double torque) => Zero + (torque + Tare) / Scale;

    public TorqueSensorStage Lower() =>
        new(Scale, Scale * Zero + Tare) { RangeOfAdc = Math.Abs(Scale) * (Rails.Reach(CountsAt(0)) - 1) };

    public IEnumerable<HardwareValue> Settings(string path) =>
        [Whole($"{path}LowRail", Rails.Least), Whole($"{path}HighRail", Rails.Most)];

    public IEnumerable<WiringKey> WiringKeys(string prefix) =>
        [
            WiringKey.Of(prefix + "scale", Scale),
            WiringKey.Of(prefix + "zero", Zero),
            WiringKey.Of(prefix + "tare", Tare),
        ];
}
