using ImpedanceCodegen.Compiler.Designs;
using ImpedanceCodegen.Compiler.Specs;
using ImpedanceCodegen.Hil.Files;
using ImpedanceCodegen.Runtime;

namespace ImpedanceCodegen.Hil.Live;

/// <summary>The drives and sensors of all joints, open and released. In every cycle, Read comes before Write.</summary>
internal interface IJointDevices : IJointSensors, IMotorDrive, IDisposable
{
    /// <summary>What is attached where, such as "moteus on /dev/ttyUSB0".</summary>
    string Description { get; }

    /// <summary>The cause of the first fault since the last Arm, with its cure. Empty if there was none. It may allocate.</summary>
    string Problem { get; }
}

/// <summary>The one place where a live run tells one kind of [hardware] from another.</summary>
internal static class JointDevices
{
    public static IJointDevices Open(Spec spec, LoopSettings loop) => spec.Hardware switch
    {
        SerialHardware serial => new SerialDevices(spec, serial, loop),
        null => throw NoHardware(),
        _ => throw new BadInputException("`run` opens serial devices only, and the spec's [hardware] is of another kind. Try it with --virtual."),
    };

    /// <summary>Text that changes whenever the first-run check must be made again.</summary>
    public static string Wiring(Spec spec) => spec.Hardware switch
    {
        null => throw NoHardware(),
        SerialHardware serial => (serial with { Port = null, Baud = 0, WatchdogMilliseconds = 0, JointSensor = Unplaced(serial.JointSensor), ExternalSensor = Unplaced(serial.ExternalSensor) }).ToString(),
        _ => Fingerprint.Text(Fingerprint.Of(spec)),
    };

    public static bool HasLinkEncoder(Spec spec) => spec.Hardware is not SerialHardware { Link: null };

    public static bool HasJointSensor(Spec spec) => spec.Sensors.JointTorque == JointTorqueSource.Sensor || spec.Hardware is SerialHardware { JointSensor: not null };

    private static SensorSpec? Unplaced(SensorSpec? sensor) => sensor is null ? null : sensor with { Port = null, Baud = 0, HoldCycles = 0 };

    private static BadInputException NoHardware() => new("The spec has no [hardware] table. Add one, as docs/devices/README.md describes, or try the run with --virtual.");
}
