using System;
using ImpedanceCodegen.Bridge.Encoders;
using ImpedanceCodegen.Runtime;

namespace ImpedanceCodegen.Bridge.Devices;

/// <summary>
/// One joint's serial drive and torque sensors, as the sensors and the drive of a <see cref="ControlLoop"/>. It
/// allocates nothing in a cycle.
/// </summary>
public sealed class SerialJoint : IGapAwareSensors, IExplainingDrive
{
    /// <summary>An estimate of how long it takes to read the settings back, in which no encoder is read.</summary>
    private const double ArmingSeconds = 0.2;

    private static readonly string NoProblem = "";
    private static readonly string Unconvertible =
        "A reading is not finite, or an encoder's turns could not be counted: it was too fast, or unseen for too "
        + "long. With no link encoder, put the joint at its start position and restart the program, or the board.";

    private readonly IDrive _drive;

    // The same drive, unless a simulation has put an ideal one in its place.
    private readonly SerialDrive? _serialDrive;
    private readonly ITorqueSensor? _jointSensor;
    private readonly ITorqueSensor? _externalSensor;
    private readonly SampledLink? _link;
    private readonly JointConverter _converter;
    private readonly JointReadings _readings = new JointReadings();
    private readonly bool _ridesThrough;
    private readonly int _armingCycles;
    private Fault _problemFault;
    private bool _isArmed;

    /// <summary>
    /// Sends nothing yet. Give a port, opened at its baud rate, for each device that the settings name, and null for
    /// the rest. Throws an <see cref="ArgumentException"/> that says what does not fit.
    /// </summary>
    public SerialJoint(
        LoopSettings loop,
        HardwareSettings hardware,
        IByteChannel drivePort,
        IByteChannel? jointSensorPort,
        IByteChannel? externalSensorPort
    )
        : this(loop, hardware, drivePort, jointSensorPort, externalSensorPort, linkEncoder: null) { }

    /// <summary>The same, with the encoder that the settings name as their LinkEncoderChip.</summary>
    public SerialJoint(
        LoopSettings loop,
        HardwareSettings hardware,
        IByteChannel drivePort,
        IByteChannel? jointSensorPort,
        IByteChannel? externalSensorPort,
        ILinkEncoder? linkEncoder
    )
        : this(
            loop,
            hardware.Calibration,
            CreateDrive(hardware, drivePort, loop),
            CreateSensor(
                hardware.JointSensor,
                jointSensorPort,
                SensorDemand.OnJointSensor(loop.RateHz, hardware.Calibration.Lags)
            ),
            CreateSensor(
                hardware.ExternalSensor,
                externalSensorPort,
                SensorDemand.OnExternalSensor(loop.RateHz, hardware.Calibration.Lags)
            ),
            linkEncoder
        )
    {
        Require(
            (linkEncoder is null) == (hardware.LinkEncoderChip is null),
            "Give a link encoder if the settings name a LinkEncoderChip, and not otherwise."
        );
    }

    internal SerialJoint(
        LoopSettings loop,
        JointCalibration calibration,
        IDrive drive,
        ITorqueSensor? jointSensor,
        ITorqueSensor? externalSensor,
        ILinkEncoder? linkEncoder = null
    )
    {
        Require(loop.JointCount == 1, "A serial drive moves one joint, and the controller has more.");
        Require(calibration.MotorEncoder is not null, "A serial drive needs the calibration of its MotorEncoder.");
        Require(
            (jointSensor is null) == (calibration.JointSensor is null)
                && (externalSensor is null) == (calibration.ExternalSensor is null),
            "A torque sensor needs both its settings and its calibration."
        );
        Require(
            linkEncoder is null || (calibration.LinkEncoder is not null && loop.VelocityByDifference),
            "A link encoder needs its calibration, and a loop that takes speeds from differences."
        );
        _link = linkEncoder is null ? null : new SampledLink(linkEncoder);
        _converter = new JointConverter(calibration, loop.RateHz);
        _drive = drive;
        _serialDrive = drive as SerialDrive;
        _jointSensor = jointSensor;
        _externalSensor = externalSensor;
        _armingCycles = Wire.RoundOrZero(ArmingSeconds * loop.RateHz);
        _ridesThrough = 0 < loop.MissedCycles;
        if (_ridesThrough)
        {
            _serialDrive?.ShortenSampleTimeout();
        }
    }

    /// <summary>
    /// The cause of the first fault since the last <see cref="Arm"/> began, with its cure. Empty if there was none.
    /// </summary>
    public string Problem { get; private set; } = NoProblem;

    /// <summary>The device's own number for <see cref="Problem"/>, or 0.</summary>
    public int ProblemCode { get; private set; }

    /// <inheritdoc/>
    public bool IsLimited => _serialDrive is not null && _serialDrive.IsLimited;

    int IExplainingDrive.ProblemJoint => 0;

    private bool MayRideThrough => _ridesThrough && _isArmed;

    /// <inheritdoc/>
    public Fault Read(JointSignals signals)
    {
        if (_problemFault == Fault.LostFrame && MayRideThrough)
        {
            // The drive is still armed, so the loop rode through.
            ClearProblem();
        }

        _link?.SampleIfNoneIsKept();

        // Every device is read even after one has failed, so that no port fills up.
        Fault fault = Noted(_drive.Read(_readings), _drive);
        if (_link is not null)
        {
            Fault ofLink = Noted(_link.TakeInto(_readings), _link);
            fault = First(fault, ofLink);
        }

        if (_jointSensor is not null)
        {
            Fault ofSensor = Noted(_jointSensor.Read(), _jointSensor);
            fault = First(fault, ofSensor);
            _readings.JointTorque = _jointSensor.Value;
        }

        if (_externalSensor is not null)
        {
            Fault ofSensor = Noted(_externalSensor.Read(), _externalSensor);
            fault = First(fault, ofSensor);
            _readings.ExternalTorque = _externalSensor.Value;
        }

        if (fault == Fault.LostFrame && MayRideThrough)
        {
            _converter.MissCycles(1);
            return fault;
        }

        if (fault != Fault.None)
        {
            _converter.Forget();
            return fault;
        }

        return Noted(_converter.Convert(_readings, signals, 0), null);
    }

    /// <inheritdoc/>
    public void MissCycles(int cycles)
    {
        _converter.MissCycles(cycles);
        _serialDrive?.MissCycles(cycles);
    }

    /// <summary>
    /// Fails, and leaves the drive released, unless every sensor gives a reading, every device's settings are
    /// as the control needs them, and the drive confirms its watchdog.
    /// </summary>
    public Fault Arm()
    {
        ClearProblem();
        Release();
        _converter.MissCycles(_armingCycles);
        _converter.Forget();
        Fault ofJointSensor = Start(_jointSensor);
        Fault ofExternalSensor = Start(_externalSensor);
        Fault ofLink = _link is null ? Fault.None : Noted(_link.Start(), _link);
        Fault fault = First(First(ofJointSensor, ofExternalSensor), ofLink);
        if (fault != Fault.None)
        {
            return fault;
        }

        fault = Noted(_drive.Arm(), _drive);
        _isArmed = fault == Fault.None;
        if (_isArmed)
        {
            // The drive has just been asked for the first cycle's sample.
            SampleLink();
        }

        // What the sensors have sent meanwhile would look like a flood to the first cycle.
        (_jointSensor as StreamingSensor)?.TakeBacklog();
        (_externalSensor as StreamingSensor)?.TakeBacklog();
        return fault;
    }

    /// <inheritdoc/>
    public Fault Write(double[] torque)
    {
        Fault fault = Noted(_drive.Write(_converter.Command(torque[0])), _drive);
        SampleLink();
        return fault;
    }

    /// <inheritdoc/>
    public void Release()
    {
        _isArmed = false;
        _drive.Release();
    }

    /// <summary>
    /// Releases the drive, and turns off a watchdog that would otherwise fault the next program to use it. Call it
    /// before the ports are closed. It may block for as long as <see cref="Arm"/> does.
    /// </summary>
    public void Close()
    {
        Release();
        _serialDrive?.Close();
    }

    /// <inheritdoc cref="SerialDrive.Probe"/>
    internal bool Probe() => _serialDrive is not null && _serialDrive.Probe();

    /// <summary>Reads a link encoder that is apart from the drive, for the next sample.</summary>
    internal void SampleLink() => _link?.Sample();

    /// <summary>The one list of the drives' codecs.</summary>
    internal static IDrive CreateDrive(HardwareSettings hardware, IByteChannel port, LoopSettings loop)
    {
        Require(port is not null, "The drive needs a port.");
        Require(
            10 <= hardware.WatchdogMilliseconds && hardware.WatchdogMilliseconds <= 1000,
            "WatchdogMilliseconds must be from 10 to 1000."
        );
        return hardware.Drive switch
        {
            DriveKind.Moteus => new Moteus(port!, hardware, loop.RateHz),
            DriveKind.Odrive => new Odrive(port!, hardware, loop),
            DriveKind.Vesc => new Vesc(port!, hardware, loop.RateHz),
            _ => throw new ArgumentException("The settings name no serial drive."),
        };
    }

    /// <summary>The one list of the sensors' codecs.</summary>
    internal static ITorqueSensor? CreateSensor(SensorSettings? sensor, IByteChannel? port, SensorDemand demand)
    {
        Require(
            (sensor is null) == (port is null),
            "Give a port for each torque sensor that the settings name, and for no other."
        );
        if (sensor is null)
        {
            return null;
        }

        Require(
            0 <= sensor.Axis && sensor.Axis <= 5 && 1 <= sensor.HoldCycles,
            "A torque sensor needs an Axis from 0 to 5, and HoldCycles of 1 or more."
        );
        return sensor.Kind switch
        {
            SensorKind.Bota => new Bota(port!, sensor, demand),
            SensorKind.Robotous => new Robotous(port!, sensor, demand),
            _ => throw new ArgumentException("The settings name no kind of torque sensor."),
        };
    }

    private static void Require(bool holds, string otherwise)
    {
        if (!holds)
        {
            throw new ArgumentException(otherwise);
        }
    }

    /// <summary>A lost frame that may be ridden through must not hide another device's fault.</summary>
    private bool GivesWay(Fault earlier) => earlier == Fault.None || (earlier == Fault.LostFrame && MayRideThrough);

    private Fault First(Fault earlier, Fault later) => later != Fault.None && GivesWay(earlier) ? later : earlier;

    private void ClearProblem()
    {
        _problemFault = Fault.None;
        Problem = NoProblem;
        ProblemCode = 0;
    }

    private Fault Start(ITorqueSensor? sensor) => sensor is null ? Fault.None : Noted(sensor.Start(), sensor);

    /// <summary>Returns the fault, and keeps its words if it is the first since arming.</summary>
    private Fault Noted(Fault fault, IDevice? device)
    {
        if (fault != Fault.None && GivesWay(_problemFault))
        {
            _problemFault = fault;
            Problem = device is null ? Unconvertible : device.Problem;
            ProblemCode = device is null ? 0 : device.Code;
        }

        return fault;
    }
}
