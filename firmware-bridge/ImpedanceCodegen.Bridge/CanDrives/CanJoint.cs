using System;
using ImpedanceCodegen.Bridge.Devices;
using ImpedanceCodegen.Bridge.Encoders;
using ImpedanceCodegen.Runtime;

namespace ImpedanceCodegen.Bridge.CanDrives;

/// <summary>One joint's drive on the bus, and the sensors that it has beside the bus.</summary>
internal sealed class CanJoint
{
    public static readonly string OtherMaster =
        "Another node on the bus sends this drive commands. Stop that program, or give that device another id.";

    private static readonly string Unconvertible =
        "A reading is not finite, or an encoder's turns could not be counted: it was too fast, or unseen for too "
        + "long. With no link encoder, put the joint at its start position and restart the program, or the board.";

    private readonly int _index;
    private readonly ILinkEncoder? _link;
    private readonly ISpeedReportingEncoder? _linkSpeed;
    private readonly ITorqueSensor? _jointSensor;
    private readonly ITorqueSensor? _externalSensor;
    private Fault _linkFault;

    public CanJoint(int index, LoopSettings loop, CanJointSettings settings, CanDrive drive, CanJointInputs inputs)
    {
        JointCalibration calibration = settings.Calibration;
        _index = index;
        Drive = drive;
        _link = inputs.LinkEncoder;
        _linkSpeed = _link as ISpeedReportingEncoder;
        var ofJoint = SensorDemand.OnJointSensor(loop.RateHz, calibration.Lags);
        var ofExternal = SensorDemand.OnExternalSensor(loop.RateHz, calibration.Lags);
        _jointSensor = inputs.JointSensor
            ?? SerialJoint.CreateSensor(settings.JointSensor, inputs.JointSensorPort, ofJoint);
        _externalSensor = inputs.ExternalSensor
            ?? SerialJoint.CreateSensor(settings.ExternalSensor, inputs.ExternalSensorPort, ofExternal);
        bool needsEncoder = calibration.LinkEncoder is not null && !settings.DriveReadsLink;
        Require(calibration.MotorEncoder is not null, "A CAN drive needs the calibration of its MotorEncoder.");
        Require(
            needsEncoder == (_link is not null),
            "Give a LinkEncoder to each joint that has one apart from its drive, and to no other."
        );
        Require(
            _link is null || _linkSpeed is not null || loop.VelocityByDifference,
            "The link encoder reports no speed, so the loop must take differences."
        );
        Require(
            (_jointSensor is null) == (calibration.JointSensor is null)
                && (_externalSensor is null) == (calibration.ExternalSensor is null),
            "A torque sensor needs both its settings and its calibration."
        );
        Converter = new JointConverter(calibration, loop.RateHz);
    }

    public CanDrive Drive { get; }

    public JointConverter Converter { get; }

    private int Number => _index + 1;

    public void StartSensors(CanProblem problem)
    {
        if (_link is not null)
        {
            _linkFault = _link.Start();
            NoteLinkFault(problem);
        }

        if (_jointSensor is not null)
        {
            problem.NoteDevice(_jointSensor.Start(), _jointSensor, Number);
        }

        if (_externalSensor is not null)
        {
            problem.NoteDevice(_externalSensor.Start(), _externalSensor, Number);
        }
    }

    /// <summary>Call while enabling, which takes longer than a sensor's port can hold its frames.</summary>
    public void TakeSensorBacklog()
    {
        (_jointSensor as StreamingSensor)?.TakeBacklog();
        (_externalSensor as StreamingSensor)?.TakeBacklog();
    }

    /// <summary>
    /// Call as the command leaves, when the drive takes its sample. A link read a period later would show as a wound
    /// spring whenever the joint moves.
    /// </summary>
    public void SampleLink()
    {
        if (_link is not null)
        {
            _linkFault = _link.Read();
        }
    }

    /// <summary>
    /// Completes the drive's sample. Every device is read even after a fault, so that no port fills up.
    /// </summary>
    public void Gather(CanProblem problem, bool isArmed)
    {
        CheckDrive(problem, isArmed);
        JointReadings readings = Drive.Sample;
        if (_link is not null)
        {
            NoteLinkFault(problem);
            readings.LinkPosition = _link.Turns;
            readings.LinkVelocity = _linkSpeed is null ? 0 : _linkSpeed.TurnsPerSecond;
        }

        if (_jointSensor is not null)
        {
            problem.NoteDevice(_jointSensor.Read(), _jointSensor, Number);
            readings.JointTorque = _jointSensor.Value;
        }

        if (_externalSensor is not null)
        {
            problem.NoteDevice(_externalSensor.Read(), _externalSensor, Number);
            readings.ExternalTorque = _externalSensor.Value;
        }
    }

    public void Convert(JointSignals signals, CanProblem problem)
    {
        Fault fault = Converter.Convert(Drive.Sample, signals, _index);
        problem.Note(fault, Unconvertible, 0, Number);
    }

    private static void Require(bool holds, string otherwise)
    {
        if (!holds)
        {
            throw new ArgumentException(otherwise);
        }
    }

    private void CheckDrive(CanProblem problem, bool isArmed)
    {
        if (isArmed && Drive.HasOtherMaster)
        {
            problem.Note(Fault.DriveFault, OtherMaster, 0, Number);
        }

        if (Drive.AwaitsReply)
        {
            problem.Note(Fault.LostFrame, CanDrive.NoReply, 0, Number);
            return;
        }

        if (isArmed)
        {
            problem.NoteDevice(Drive.CheckState(), Drive, Number);
        }

        problem.NoteDevice(Drive.CheckSample(), Drive, Number);
    }

    private void NoteLinkFault(CanProblem problem)
    {
        if (_link is not null && _linkFault != Fault.None)
        {
            problem.Note(_linkFault, _link.Problem, _link.Code, Number);
        }
    }
}
