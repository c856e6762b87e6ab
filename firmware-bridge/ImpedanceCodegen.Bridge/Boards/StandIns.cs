using ImpedanceCodegen.Bridge.CanDrives;
using ImpedanceCodegen.Bridge.Devices;
using ImpedanceCodegen.Runtime;

namespace ImpedanceCodegen.Bridge.Boards;

/// <summary>
/// One joint's devices of no make, which a <see cref="LockStepCycle"/> has where a spec names none. They have no
/// protocol, and the virtual rig sets their readings.
/// </summary>
internal sealed class StandIns
{
    /// <summary>How many numbers <see cref="Show"/> takes.</summary>
    public const int NumberCount = 4;

    private static readonly string NoProblem = "";

    private readonly ShownEncoder _link = new ShownEncoder();
    private readonly ShownSensor _jointSensor = new ShownSensor();
    private readonly ShownSensor _externalSensor = new ShownSensor();

    public StandIns(bool replacesSensors) => ReplacesSensors = replacesSensors;

    /// <summary>If not, the torque sensors have their own drivers.</summary>
    public bool ReplacesSensors { get; }

    /// <summary>Puts the stand-ins in the places that the settings leave open.</summary>
    public void Complete(CanJointInputs inputs, CanJointSettings settings)
    {
        bool hasOwnEncoder = settings.Calibration.LinkEncoder is not null && !settings.DriveReadsLink;
        if (hasOwnEncoder && settings.LinkEncoderChip is null)
        {
            inputs.LinkEncoder = _link;
        }

        if (ReplacesSensors)
        {
            inputs.JointSensor = JointSensorFor(settings.JointSensor);
            inputs.ExternalSensor = ExternalSensorFor(settings.ExternalSensor);
        }
    }

    public ITorqueSensor? JointSensorFor(SensorSettings? settings) => settings is null ? null : _jointSensor;

    public ITorqueSensor? ExternalSensorFor(SensorSettings? settings) => settings is null ? null : _externalSensor;

    /// <summary>Sets the readings, each in its device's own unit.</summary>
    public void Show(double linkTurns, double linkTurnsPerSecond, double jointTorque, double externalTorque)
    {
        _link.Turns = linkTurns;
        _link.TurnsPerSecond = linkTurnsPerSecond;
        _jointSensor.Value = jointTorque;
        _externalSensor.Value = externalTorque;
    }

    private sealed class ShownEncoder : ISpeedReportingEncoder
    {
        public double Turns { get; set; }

        public double TurnsPerSecond { get; set; }

        public string Problem => NoProblem;

        public int Code => 0;

        public Fault Start() => Fault.None;

        public Fault Read() => Fault.None;
    }

    private sealed class ShownSensor : ITorqueSensor
    {
        public double Value { get; set; }

        public string Problem => NoProblem;

        public int Code => 0;

        public Fault Start() => Fault.None;

        public Fault Read() => Fault.None;
    }
}
