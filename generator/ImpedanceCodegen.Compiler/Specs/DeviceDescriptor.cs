using ImpedanceCodegen.Compiler.Input;

namespace ImpedanceCodegen.Compiler.Specs;

/// <summary>
/// All that the compiler knows of one kind of device. Each stage of a <see cref="JointChain"/> names its descriptor, so
/// a fact that is added here reaches whatever reads the chain.
/// </summary>
internal abstract class DeviceDescriptor
{
    /// <summary>Its name in a spec and on the command line.</summary>
    public required string Keyword { get; init; }

    public abstract Bus Bus { get; }

    /// <summary>Its lags when it is new, or null if the keyword stands for devices of many makes.</summary>
    public FactoryLags? FactoryLags { get; init; }

    public override string ToString() => Keyword;
}

/// <summary>A value of `drive` in [hardware]. Each bus has a subclass, which reads the rest of the table.</summary>
internal abstract class DriveDescriptor : DeviceDescriptor
{
    /// <summary>If not, the speeds are differences of position, whatever [sensors] says.</summary>
    public bool HasUsableSpeed { get; init; } = true;

    /// <summary>What the first-run check says of a motor whose encoder runs against its torque.</summary>
    public virtual string? ReversedTorqueCure => null;

    /// <summary>What it says of a spring that seems wound at rest, if motor_offset is not the cure.</summary>
    public virtual string? WoundSpringCure => null;

    public abstract HardwareSpec Read(TableReader table, int joints, SensorsSpec sensors);
}

/// <param name="Name">As messages spell it.</param>
/// <param name="CarriesSensors">Whether torque sensors are on the drives' bus, and not on ports of their own.</param>
/// <param name="CanBeCaptured">Whether a run can record its frames.</param>
internal sealed record Bus(string Name, bool CarriesSensors, bool CanBeCaptured)
{
    public static Bus Serial { get; } = new("serial", CarriesSensors: false, CanBeCaptured: false);

    public static Bus Can { get; } = new("CAN", CarriesSensors: false, CanBeCaptured: false);

    public static Bus EtherCat { get; } = new("EtherCAT", CarriesSensors: true, CanBeCaptured: true);

    /// <summary>A board's own counters, converters and pins.</summary>
    public static Bus Pins { get; } = new("analog", CarriesSensors: true, CanBeCaptured: false);
}
