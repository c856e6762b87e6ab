namespace ImpedanceCodegen.Compiler.Specs;

/// <summary>
/// The two ends of one joint's signal chain, whatever its bus: the sensors that feed the law, and the drive that takes
/// its torque. A sensor that the joint does not have is null.
/// </summary>
internal sealed record JointChain
{
    public required EncoderStage MotorEncoder { get; init; }

    /// <summary>Without one, the link's position follows from the joint torque.</summary>
    public required EncoderStage? LinkEncoder { get; init; }

    public required TorqueSensorStage? JointSensor { get; init; }

    public required TorqueSensorStage? ExternalSensor { get; init; }

    public required DriveStage Drive { get; init; }

    /// <summary>The joint of a spec without [hardware]: it has what the law reads, in link-side SI units.</summary>
    public static JointChain Ideal(SensorsSpec sensors)
    {
        var encoder = new EncoderStage(RadiansPerCount: 1, Offset: 0, WrapCounts: 0)
        {
            Speed = SpeedReport.LikePosition,
        };
        var sensor = new TorqueSensorStage(Scale: 1, Tare: 0);
        return new JointChain
        {
            MotorEncoder = encoder,
            LinkEncoder = encoder,
            JointSensor = sensors.JointTorque == JointTorqueSource.Sensor ? sensor : null,
            ExternalSensor = sensors.ExternalTorque == ExternalTorqueSource.Sensor ? sensor : null,
            Drive = new DriveStage(GearRatio: 1, TorquePerCommand: 1),
        };
    }
}

/// <summary>Whether and how a device reports the speed of an encoder.</summary>
internal enum SpeedReport
{
    None,

    /// <summary>In the position's counts a second, so that one scale serves both.</summary>
    LikePosition,

    /// <summary>In a unit that another key gives, which can be wrong while the position is right.</summary>
    OwnScale,
}

/// <summary>
/// Link-side position = RadiansPerCount × counts − Offset. A count is the unit that the device reports, which may be a
/// whole turn. Readings that differ by WrapCounts may mean one position, unless it is zero.
/// </summary>
internal sealed record EncoderStage(double RadiansPerCount, double Offset, double WrapCounts)
{
    public required SpeedReport Speed { get; init; }

    /// <summary>The device that reports it, or null if it is ideal.</summary>
    public DeviceDescriptor? Device { get; init; }

    /// <summary>The link-side size of the smallest step of a reading, or zero if [hardware] does not say.</summary>
    public double Resolution { get; init; }

    /// <summary>
    /// For an encoder that is read apart from the drive, <see cref="JointLags.LinkSeconds"/>. Else zero.
    /// </summary>
    public double OwnLagSeconds { get; init; }

    /// <summary>The same for the reported speed, where the protocol has few bits for it.</summary>
    public double SpeedResolution { get; init; }
}

/// <summary>Torque = Scale × reading − Tare.</summary>
internal sealed record TorqueSensorStage(double Scale, double Tare)
{
    /// <summary>The device that reports it, or null if it is ideal or known only as an object on the bus.</summary>
    public DeviceDescriptor? Device { get; init; }

    /// <summary>For how many cycles the last reading stands in for a missing one.</summary>
    public int HoldCycles { get; init; }

    /// <summary>The largest torque either way that its ADC can report, if [hardware] gives its rails.</summary>
    public double RangeOfAdc { get; init; } = double.PositiveInfinity;

    /// <summary>The largest torque that it can report either way, as far as that is known.</summary>
    public double Range =>
        Device is SerialSensorDescriptor sensor ? sensor.LargestReading * Math.Abs(Scale) - Math.Abs(Tare) : RangeOfAdc;
}

/// <summary>Link-side torque = TorquePerCommand × command, with the sign and the gear ratio in it.</summary>
internal sealed record DriveStage(double GearRatio, double TorquePerCommand)
{
    /// <summary>Null if the drive is ideal.</summary>
    public DriveDescriptor? Device { get; init; }

    /// <summary>The link-side size of the smallest step of torque, or zero if [hardware] does not say.</summary>
    public double Resolution { get; init; }
}
