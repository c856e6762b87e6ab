using System;
using ImpedanceCodegen.Bridge.Can;
using ImpedanceCodegen.Bridge.Devices;
using ImpedanceCodegen.Runtime;

namespace ImpedanceCodegen.Bridge.CanDrives;

/// <summary>
/// The joints on one CAN bus, with a drive each, as the sensors and the drive of a <see cref="ControlLoop"/>. It
/// allocates nothing in a cycle.
/// </summary>
public sealed class CanJoints : IGapAwareSensors, IExplainingDrive
{
    private const double MicrosecondsPerSecond = 1e6;

    // In N·m. No drive here gives as much, and every protocol can carry it or cut it to its range.
    private const double LargestCommand = 9999;

    private static readonly string TooLarge =
        "The torque is beyond what a drive can be sent. Check gear_ratio, and set a torque limit.";
    private static readonly string NotSent =
        "The CAN adapter's queue is full: nothing on the bus takes its frames. "
        + "Check the drives' power, bitrate, the cable and its two terminators.";

    private readonly CanMaster _master;
    private readonly CanJoint[] _joints;
    private readonly CanArming _arming;
    private readonly CanProblem _first = new CanProblem();
    private readonly CanProblem _latest = new CanProblem();
    private readonly double[] _commands;
    private readonly int _periodMicroseconds;
    private readonly bool _ridesThrough;
    private long _requestMicroseconds;
    private bool _hasRequest;
    private bool _missedReply;
    private bool _isArmed;

    /// <summary>
    /// Sends nothing yet. Give the open bus, and for each joint what it reads apart from the bus. Throws an
    /// <see cref="ArgumentException"/> that says what does not fit.
    /// </summary>
    public CanJoints(
        LoopSettings loop,
        CanHardwareSettings hardware,
        ICanChannel channel,
        IClock clock,
        CanJointInputs[] inputs
    )
    {
        int count = loop.JointCount;
        Require(
            hardware.Joints.Length == count && inputs.Length == count,
            "The settings and the inputs need one entry for each joint of the controller."
        );
        Require(
            10 <= hardware.WatchdogMilliseconds && hardware.WatchdogMilliseconds <= 1000,
            "WatchdogMilliseconds must be from 10 to 1000."
        );
        Require(1 <= loop.RateHz, "The rate must be 1 Hz or more.");
        Require(hardware.DataBitRate == 0 || channel.CarriesFd, "These drives need CAN FD, and the channel has none.");
        _master = new CanMaster(channel, clock, count);
        _joints = new CanJoint[count];
        for (int i = 0; i < count; i++)
        {
            CanJointSettings settings = hardware.Joints[i];
            RequireOwnId(hardware.Joints, i);
            _master.Drives[i] = CreateDrive(_master, hardware, settings, loop);
            _joints[i] = new CanJoint(i, loop, settings, _master.Drives[i], inputs[i]);
        }

        _commands = new double[count];
        _periodMicroseconds = (int)(MicrosecondsPerSecond / loop.RateHz);
        _ridesThrough = 0 < loop.MissedCycles;
        _arming = new CanArming(_master, _joints, hardware, _periodMicroseconds, _first);
    }

    /// <summary>
    /// The cause of the first fault since the last <see cref="Arm"/> began, with its cure. Empty if there was none.
    /// </summary>
    public string Problem => _first.Text;

    /// <summary>The device's own number for <see cref="Problem"/>, or 0.</summary>
    public int ProblemCode => _first.Code;

    /// <summary>The joint that has the <see cref="Problem"/>, counted from 1, or 0 for the bus.</summary>
    public int ProblemJoint => _first.Joint;

    /// <summary>The longest that all drives took to answer during the last <see cref="Arm"/>, or 0.</summary>
    public int RoundTripMicroseconds => _arming.RoundTripMicroseconds;

    /// <summary>How many frames have been ignored, because they concern none of these drives.</summary>
    public long ForeignFrameCount => _master.ForeignFrameCount;

    /// <inheritdoc/>
    public bool IsLimited
    {
        get
        {
            bool isLimited = false;
            for (int i = 0; i < _joints.Length; i++)
            {
                isLimited |= _joints[i].Drive.IsLimited;
            }

            return _isArmed && isLimited;
        }
    }

    /// <summary>Whether the last <see cref="Arm"/> failed because the round trip is longer than a period.</summary>
    internal bool IsTooSlow => _arming.IsTooSlow;

    private bool MayRideThrough => _ridesThrough && _isArmed;

    /// <inheritdoc/>
    public Fault Read(JointSignals signals)
    {
        if (_first.Fault == Fault.LostFrame && MayRideThrough)
        {
            // The drives are still armed, so the loop rode through.
            _first.Clear();
        }

        if (!_hasRequest)
        {
            RequestWithZeroTorque();
        }

        AwaitSamples();
        _latest.Clear();
        _latest.NoteChannel(_master.State);
        if (_master.HasDroppedFrame)
        {
            _latest.Note(Fault.LostFrame, NotSent, 0, CanProblem.WholeBus);
        }

        for (int i = 0; i < _joints.Length; i++)
        {
            _joints[i].Gather(_latest, _isArmed);
        }

        ConvertSamples(signals);
        return KeepLatest();
    }

    /// <inheritdoc/>
    public void MissCycles(int cycles)
    {
        for (int i = 0; i < _joints.Length; i++)
        {
            _joints[i].Converter.MissCycles(cycles);
        }
    }

    /// <summary>
    /// Fails, and leaves all drives released, unless every sensor gives a reading, every drive has the expected
    /// settings, the replies come within a period, and every watchdog passes a test at zero torque.
    /// </summary>
    public Fault Arm()
    {
        _first.Clear();
        Release();
        for (int i = 0; i < _joints.Length; i++)
        {
            _joints[i].Converter.Forget();
            _joints[i].StartSensors(_first);
        }

        if (_first.Fault == Fault.None)
        {
            long began = _master.Microseconds;
            _arming.Arm();
            CountAsUnseen(_master.Microseconds - began);
        }

        if (_first.Fault != Fault.None)
        {
            Release();
            return _first.Fault;
        }

        _isArmed = true;
        _missedReply = false;

        // The first cycle may begin at any time, and so asks for its own sample.
        _hasRequest = false;
        return Fault.None;
    }

    /// <inheritdoc/>
    public Fault Write(double[] torque)
    {
        _latest.Clear();
        for (int i = 0; i < _joints.Length; i++)
        {
            _commands[i] = _joints[i].Converter.Command(torque[i]);
            if (!Wire.IsWithin(_commands[i], LargestCommand))
            {
                _latest.Note(Fault.DriveFault, TooLarge, 0, i + 1);
            }
        }

        if (_latest.Fault != Fault.None)
        {
            Release();
            return KeepLatest();
        }

        Request();
        _latest.NoteChannel(_master.State);
        return KeepLatest();
    }

    /// <inheritdoc/>
    public void Release()
    {
        _isArmed = false;
        Request();
    }

    /// <summary>Reads the link encoders that are apart from the drives, for the next sample.</summary>
    internal void SampleLinks()
    {
        for (int i = 0; i < _joints.Length; i++)
        {
            _joints[i].SampleLink();
        }
    }

    /// <summary>
    /// Sends a cycle's requests with no torque, and waits for their replies for much longer than a cycle would. It is
    /// for timing the round trip, and returns whether they all came.
    /// </summary>
    internal bool Probe()
    {
        const int PatienceMicroseconds = 100_000;
        RequestWithZeroTorque();
        _hasRequest = false;
        bool isAnswered = true;
        for (int i = 0; i < _joints.Length; i++)
        {
            _master.AwaitReply(_joints[i].Drive, _requestMicroseconds + PatienceMicroseconds);
            isAnswered &= !_joints[i].Drive.AwaitsReply;
        }

        return isAnswered;
    }

    /// <summary>The one list of the CAN drives' codecs.</summary>
    internal static CanDrive CreateDrive(
        CanMaster master,
        CanHardwareSettings hardware,
        CanJointSettings joint,
        LoopSettings loop
    )
    {
        int watchdog = hardware.WatchdogMilliseconds;
        return hardware.Drive switch
        {
            CanDriveKind.Moteus => new MoteusCan(master, joint, watchdog),
            CanDriveKind.Odrive => new OdriveCan(master, joint),
            CanDriveKind.CubeMars => new CubeMars(master, joint),
            CanDriveKind.Damiao => new Damiao(master, joint, watchdog, readsSpeed: !loop.VelocityByDifference),
            CanDriveKind.RobStride => new RobStride(master, joint, watchdog),
            _ => throw new ArgumentException("The settings name no CAN drive."),
        };
    }

    private static void RequireOwnId(CanJointSettings[] joints, int index)
    {
        Require(0 <= joints[index].Id, "A drive's Id cannot be negative.");
        for (int other = 0; other < index; other++)
        {
            Require(joints[other].Id != joints[index].Id, "Two joints have one Id.");
        }
    }

    private static void Require(bool holds, string otherwise)
    {
        if (!holds)
        {
            throw new ArgumentException(otherwise);
        }
    }

    /// <summary>No sample is converted while enabling, and a motor may have turned meanwhile.</summary>
    private void CountAsUnseen(long microseconds)
    {
        int cycles = (int)(microseconds / _periodMicroseconds);
        for (int i = 0; i < _joints.Length; i++)
        {
            _joints[i].Converter.MissCycles(cycles);
            _joints[i].Converter.Forget();
        }
    }

    private void RequestWithZeroTorque()
    {
        for (int i = 0; i < _commands.Length; i++)
        {
            _commands[i] = 0;
        }

        Request();
    }

    /// <summary>Sends each drive its command, or releases it anew, in case an earlier release was lost.</summary>
    private void Request()
    {
        // What has come until now answers an earlier request.
        _master.TakeArrived();
        _master.HasDroppedFrame = false;
        for (int i = 0; i < _joints.Length; i++)
        {
            CanDrive drive = _joints[i].Drive;
            drive.ExpectSample();
            if (_isArmed)
            {
                drive.SendCommand(_commands[i]);
            }
            else
            {
                drive.SendRelease();
            }
        }

        _requestMicroseconds = _master.Microseconds;
        _hasRequest = true;
        SampleLinks();
    }

    private void AwaitSamples()
    {
        _hasRequest = false;
        long deadline = _requestMicroseconds + _periodMicroseconds;
        if (_missedReply)
        {
            // The first reply to come may be the missed one. The newest counts.
            _master.ListenUntil(deadline);
        }
        else
        {
            _master.TakeArrived();
        }

        // Where a miss ends the run, a reply is given until the cycle would count as an overrun anyway.
        if (_isArmed && !_ridesThrough)
        {
            deadline += _periodMicroseconds;
        }

        _missedReply = false;
        for (int i = 0; i < _joints.Length; i++)
        {
            CanDrive drive = _joints[i].Drive;
            _master.AwaitReply(drive, deadline);
            _missedReply |= drive.AwaitsReply;
        }
    }

    /// <summary>The joints are sampled together, so a fault of one is a gap for all.</summary>
    private void ConvertSamples(JointSignals signals)
    {
        Fault fault = _latest.Fault;
        for (int i = 0; i < _joints.Length; i++)
        {
            if (fault == Fault.None)
            {
                _joints[i].Convert(signals, _latest);
            }
            else if (fault == Fault.LostFrame && MayRideThrough)
            {
                _joints[i].Converter.MissCycles(1);
            }
            else
            {
                _joints[i].Converter.Forget();
            }
        }
    }

    private Fault KeepLatest()
    {
        // A lost frame gives way to a later fault only if the loop may have ridden through it.
        if (_first.Fault == Fault.None || MayRideThrough)
        {
            _first.NoteOther(_latest);
        }

        return _latest.Fault;
    }
}
