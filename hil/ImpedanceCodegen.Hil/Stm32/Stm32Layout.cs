using ImpedanceCodegen.Bridge.Boards;
using ImpedanceCodegen.Compiler.Specs;
using ImpedanceCodegen.Hil.Files;

namespace ImpedanceCodegen.Hil.Stm32;

/// <summary>A serial torque sensor of one joint, which is counted from 0.</summary>
internal sealed record WiredSensor(int Joint, BoardChannel Channel, SensorSpec Sensor);

/// <summary>Which of the chip's peripherals serve which of a spec's devices.</summary>
internal sealed record Stm32Layout(Spec Spec, HardwareSpec Hardware)
{
    // QEMU has no baud timing, so any rate that the chip can make will do.
    private const int EmulatedAdapterBaud = 3_000_000;

    // A driver waits for a reply for up to two periods, and a serial one for 2 ms more.
    private const int WatchdogPeriods = 3;
    private const double WatchdogMarginSeconds = 0.002;
    private const double SerialWatchdogMarginSeconds = 0.005;

    /// <summary>Whether CAN goes through an adapter on the drive's serial port.</summary>
    public bool UsesSlcan { get; private init; }

    /// <summary>Zero if the drive's serial port is not used.</summary>
    public int DriveBaud { get; private init; }

    /// <summary>In the order of their serial ports.</summary>
    public IReadOnlyList<WiredSensor> Sensors { get; private init; } = [];

    /// <summary>For each joint, the link encoder that the board reads itself, or null.</summary>
    public IReadOnlyList<EncoderChipSpec?> Chips =>
        Hardware switch
        {
            SerialHardware serial => [serial.LinkChip],
            CanHardware can => [.. can.Joints.Select(joint => joint.Link?.Chip)],
            _ => [],
        };

    public AmplifierJointSpec? Amplifier => (Hardware as AmplifierHardware)?.Joints[0];

    public CanBitTiming? OwnCan => Hardware is CanHardware can && !UsesSlcan ? CanBitTiming.For(can.BitRate) : null;

    public double PeriodClocks => Stm32Chip.CoreHz / Spec.Loop.RateHz;

    /// <summary>The watchdog expires no sooner than this after it was last fed.</summary>
    public double LeastWatchdogSeconds
    {
        get
        {
            double margin = Hardware is SerialHardware ? SerialWatchdogMarginSeconds : WatchdogMarginSeconds;
            return WatchdogPeriods * Spec.Loop.Period + margin;
        }
    }

    /// <summary>For a real board. Throws if the spec's devices do not fit it.</summary>
    public static Stm32Layout ForBoard(Spec spec)
    {
        HardwareSpec hardware = spec.Hardware
            ?? throw new BadInputException(
                "This firmware drives a motor, so the spec needs a [hardware] table that names the drive."
            );
        var can = hardware as CanHardware;
        var layout = new Stm32Layout(spec, hardware)
        {
            UsesSlcan = can?.Adapter == CanAdapter.Slcan,
            DriveBaud = (hardware as SerialHardware)?.Baud ?? can?.Baud ?? 0,
            Sensors = [.. SensorsOf(hardware)],
        };
        Stm32Limits.RequireFit(layout);
        Stm32Limits.RequireRealDevices(layout);
        return layout;
    }

    /// <summary>For QEMU, which has no CAN controller. Sensors that speak no protocol need no serial port.</summary>
    public static Stm32Layout ForEmulator(Spec spec, HardwareSpec hardware, bool hasSensorDrivers)
    {
        bool isCan = hardware is CanHardware;
        var layout = new Stm32Layout(spec, hardware)
        {
            UsesSlcan = isCan,
            DriveBaud = isCan ? EmulatedAdapterBaud : (hardware as SerialHardware)?.Baud ?? 0,
            Sensors = hasSensorDrivers ? [.. SensorsOf(hardware)] : [],
        };
        Stm32Limits.RequireFit(layout);
        return layout;
    }

    public static IEnumerable<WiredSensor> SensorsOf(HardwareSpec hardware) =>
        hardware switch
        {
            SerialHardware serial => SensorsOf(0, serial.JointSensor, serial.ExternalSensor),
            CanHardware can => can.Joints.SelectMany(
                (joint, index) => SensorsOf(index, joint.JointSensor, joint.ExternalSensor)
            ),
            _ => [],
        };

    private static IEnumerable<WiredSensor> SensorsOf(int joint, SensorSpec? jointSensor, SensorSpec? externalSensor)
    {
        if (jointSensor is not null)
        {
            yield return new WiredSensor(joint, BoardChannel.JointSensor, jointSensor);
        }

        if (externalSensor is not null)
        {
            yield return new WiredSensor(joint, BoardChannel.ExternalSensor, externalSensor);
        }
    }
}
