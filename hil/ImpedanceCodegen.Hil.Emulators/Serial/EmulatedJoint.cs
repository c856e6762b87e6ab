using ImpedanceCodegen.Bridge.Devices;
using ImpedanceCodegen.Compiler.Specs;
using ImpedanceCodegen.Runtime;

namespace ImpedanceCodegen.Hil.Emulators;

/// <summary>
/// The real drivers at one end of their cables, and at the other the emulators, geared to a simulated joint.
/// </summary>
internal sealed class EmulatedJoint : IDisposable
{
    private const double Turn = 2 * Math.PI;

    private readonly SerialHardware _wiring;
    private readonly IdealDrive _idealDrive = new();
    private readonly IdealSensor _idealJointSensor = new();
    private readonly IdealSensor _idealExternalSensor = new();

    public EmulatedJoint(LoopSettings loop, DevicePlan plan, bool overTerminals)
    {
        _wiring = plan.Wiring;
        HardwareSettings settings = plan.Settings;
        CertifiedLags? lags = settings.Calibration.Lags;
        JointLags filters = EmulatorList.SettingsFor(_wiring.Drive, lags?.CurrentSeconds ?? 0, lags?.EncoderPll ?? 0);
        Drive = plan.EmulatesDrive ? EmulatorList.Drives[_wiring.Drive](_wiring, filters) : null;
        LinkChip = _wiring.LinkChip is { } chip ? ChipEmulator.For(chip.Type) : null;
        JointSensor = Emulate(_wiring.JointSensor);
        ExternalSensor = Emulate(_wiring.ExternalSensor);
        DrivePort = Connect(Drive);
        JointSensorPort = Connect(JointSensor);
        ExternalSensorPort = Connect(ExternalSensor);
        Joint = new SerialJoint(
            loop,
            settings.Calibration,
            DrivePort is null ? _idealDrive : SerialJoint.CreateDrive(settings, DrivePort, loop),
            Driver(
                settings.JointSensor,
                JointSensorPort,
                _idealJointSensor,
                SensorDemand.OnJointSensor(loop.RateHz, lags)
            ),
            Driver(
                settings.ExternalSensor,
                ExternalSensorPort,
                _idealExternalSensor,
                SensorDemand.OnExternalSensor(loop.RateHz, lags)
            ),
            LinkChip?.Connect()
        );

        SensorEmulator? Emulate(SensorSpec? sensor) =>
            sensor is not null && plan.EmulatesSensors ? EmulatorList.Sensors[sensor.Type](sensor) : null;

        EmulatedPort? Connect(Emulator? device) => device is null ? null : new EmulatedPort(device, overTerminals);

        static ITorqueSensor? Driver(SensorSettings? sensor, EmulatedPort? port, IdealSensor ideal, SensorDemand demand)
        {
            if (sensor is null)
            {
                return null;
            }

            return port is null ? ideal : SerialJoint.CreateSensor(sensor, port, demand);
        }
    }

    public SerialJoint Joint { get; }

    public DriveEmulator? Drive { get; }

    public ChipEmulator? LinkChip { get; }

    public SensorEmulator? JointSensor { get; }

    public SensorEmulator? ExternalSensor { get; }

    public EmulatedPort? DrivePort { get; }

    public EmulatedPort? JointSensorPort { get; }

    public EmulatedPort? ExternalSensorPort { get; }

    /// <summary>What a sensor of τa that speaks no protocol reads.</summary>
    public double IdealJointSensorValue => _idealJointSensor.Value;

    public double IdealExternalSensorValue => _idealExternalSensor.Value;

    /// <summary>What the motor really gives, at the link.</summary>
    public double Torque =>
        _wiring.Motor.Sign * _wiring.GearRatio * _wiring.TorqueConstant * (Drive?.Output ?? _idealDrive.Output);

    public double TorqueError => Math.Abs(_wiring.GearRatio * _wiring.TorqueConstant) * (Drive?.OutputError ?? 0);

    /// <summary>The most that the protocols' rounding can have changed the last sample.</summary>
    public JointValues Errors
    {
        get
        {
            Shafts errors = Drive?.ShaftErrors ?? default;
            double link = _wiring.Link is null ? 0 : Turn;
            double motor = Turn / _wiring.GearRatio;
            return new JointValues
            {
                LinkPosition = link * (LinkChip is null ? errors.LinkPosition : ChipEmulator.Error),
                MotorPosition = motor * errors.MotorPosition,
                LinkVelocity = link * errors.LinkVelocity,
                MotorVelocity = motor * errors.MotorVelocity,
                ExternalTorque = Error(ExternalSensor, _wiring.ExternalSensor),
                JointTorque = Error(JointSensor, _wiring.JointSensor),
            };

            static double Error(SensorEmulator? emulator, SensorSpec? sensor) =>
                emulator is null ? 0 : Math.Abs(sensor!.Scale) * emulator.LoadError;
        }
    }

    /// <summary>Moves the devices on to this time, at which the joint is in this state.</summary>
    public void AdvanceTo(double time, JointValues joint)
    {
        EncoderSpec motor = _wiring.Motor;
        EncoderSpec link = _wiring.Link ?? new EncoderSpec(Sign: 0);
        double motorTurns = motor.Sign * _wiring.GearRatio / Turn;
        double linkTurns = link.Sign / Turn;
        _idealDrive.Shafts = new Shafts(
            motorTurns * (joint.MotorPosition + motor.Offset),
            motorTurns * joint.MotorVelocity,
            linkTurns * (joint.LinkPosition + link.Offset),
            linkTurns * joint.LinkVelocity
        );
        if (Drive is not null)
        {
            Drive.Shafts = _idealDrive.Shafts;
            Drive.AdvanceTo(time);
        }

        if (LinkChip is not null)
        {
            // The controller read the link as its command left, which for the rig is only now.
            LinkChip.Turns = _idealDrive.Shafts.LinkPosition;
            Joint.SampleLink();
        }

        Load(_wiring.JointSensor, joint.JointTorque, JointSensor, _idealJointSensor);
        Load(_wiring.ExternalSensor, joint.ExternalTorque, ExternalSensor, _idealExternalSensor);

        void Load(SensorSpec? sensor, double torque, SensorEmulator? emulator, IdealSensor ideal)
        {
            double load = sensor is null ? 0 : (torque + sensor.Tare) / sensor.Scale;
            ideal.Value = load * (sensor?.Divisor ?? 1);
            if (emulator is not null)
            {
                emulator.Load = load;
                emulator.AdvanceTo(time);
            }
        }
    }

    public void Dispose()
    {
        DrivePort?.Dispose();
        JointSensorPort?.Dispose();
        ExternalSensorPort?.Dispose();
    }
}
