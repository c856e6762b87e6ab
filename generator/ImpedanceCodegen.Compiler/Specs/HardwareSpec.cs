namespace ImpedanceCodegen.Compiler.Specs;

/// <summary>Generated code names the runtime's DriveKind by the names of the serial ones.</summary>
internal enum DriveProtocol
{
    Moteus,
    Odrive,
    Vesc,
    Cia402,
}

/// <summary>Generated code names the runtime's SensorKind by these names.</summary>
internal enum SensorProtocol
{
    Bota,
    Robotous,
}

internal enum SensorAxis
{
    Fx,
    Fy,
    Fz,
    Tx,
    Ty,
    Tz,
}

/// <summary>The [hardware] table. Each kind of bus has its own keys, and its own record.</summary>
internal abstract record HardwareSpec;

/// <summary>One joint on a serial drive. The defaults here are those of the table.</summary>
internal sealed record SerialHardware(DriveProtocol Drive) : HardwareSpec
{
    public string? Port { get; init; }

    public int Baud { get; init; } = Drive == DriveProtocol.Moteus ? 921600 : 115200;

    public int Address { get; init; } = Drive == DriveProtocol.Moteus ? 1 : 0;

    public int WatchdogMilliseconds { get; init; } = 50;

    public double GearRatio { get; init; } = 1;

    public double TorqueConstant { get; init; } = 1;

    public int PolePairs { get; init; }

    public EncoderSpec Motor { get; init; } = new();

    public EncoderSpec? Link { get; init; } = Drive == DriveProtocol.Vesc ? null : new();

    public SensorSpec? JointSensor { get; init; }

    public SensorSpec? ExternalSensor { get; init; }
}

/// <summary>The offset is in radians at the link.</summary>
internal sealed record EncoderSpec(double Sign = 1, double Offset = 0, double WrapTurns = 1);

internal sealed record SensorSpec(SensorProtocol Type)
{
    public string? Port { get; init; }

    public int Baud { get; init; } = Type == SensorProtocol.Bota ? 460800 : 115200;

    public SensorAxis Axis { get; init; } = SensorAxis.Tz;

    /// <summary>Counts per N·m, or per N.</summary>
    public double Divisor { get; init; } = 1;

    public double Scale { get; init; } = 1;

    public double Tare { get; init; }

    public int HoldCycles { get; init; } = 2;
}
