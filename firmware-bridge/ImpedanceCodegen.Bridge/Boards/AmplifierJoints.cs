using System;
using ImpedanceCodegen.Runtime;

namespace ImpedanceCodegen.Bridge.Boards;

/// <summary>
/// The classic testbed, as the sensors and the drive of a <see cref="ControlLoop"/>: a current amplifier for each
/// joint, with encoders and load cells on the board itself. See docs/devices/amplifier.md.
/// </summary>
internal sealed class AmplifierJoints : IGapAwareSensors, IExplainingDrive
{
    // An amplifier's fault output means nothing just after it is enabled, and may then take longer to clear.
    private const int SettlingMilliseconds = 20;
    private const int PatienceMilliseconds = 500;

    // In rad/s, for a joint whose spec has no limit on its speed.
    private const double AssumedSpeedLimit = 30;

    private static readonly string NoProblem = "";
    private static readonly string AmplifierFault =
        "The amplifier reports a fault. Check its supply, its enable input, the motor's wiring and its temperature.";
    private static readonly string NotANumber = "The torque is not a number.";

    private readonly IBoardPort _port;
    private readonly PortClock _clock;
    private readonly AmplifierSensors[] _sensors;
    private readonly AmplifierOutput[] _outputs;
    private readonly double[] _mostRadiansPerCycle;
    private readonly bool _delaysCommand;
    private readonly long _periodMicroseconds;
    private bool _isArmed;

    public AmplifierJoints(LoopSettings loop, AmplifierHardwareSettings hardware, IBoardPort port, PortClock clock)
    {
        const double MicrosecondsPerSecond = 1e6;
        if (hardware.Joints.Length != loop.JointCount)
        {
            throw new ArgumentException("The settings need one entry for each joint of the controller.");
        }

        if (!loop.VelocityByDifference)
        {
            throw new ArgumentException("A counter reports no speed, so the loop must take differences.");
        }

        _port = port;
        _clock = clock;
        _delaysCommand = hardware.DelaysCommand;
        _sensors = new AmplifierSensors[loop.JointCount];
        _outputs = new AmplifierOutput[loop.JointCount];
        _mostRadiansPerCycle = new double[loop.JointCount];
        for (int i = 0; i < _sensors.Length; i++)
        {
            double speed = loop.SpeedLimit[i] < double.MaxValue ? loop.SpeedLimit[i] : AssumedSpeedLimit;
            _mostRadiansPerCycle[i] = speed / loop.RateHz;
            _sensors[i] = new AmplifierSensors(port, i, hardware.Joints[i], loop.RateHz);
            _outputs[i] = new AmplifierOutput(port, i, hardware.Joints[i]);
        }

        _periodMicroseconds = (long)(MicrosecondsPerSecond / loop.RateHz);
    }

    public string Problem { get; private set; } = NoProblem;

    public int ProblemCode { get; private set; }

    public int ProblemJoint { get; private set; }

    public bool IsLimited
    {
        get
        {
            bool isLimited = false;
            for (int i = 0; i < _outputs.Length; i++)
            {
                isLimited |= _outputs[i].IsLimited;
            }

            return isLimited;
        }
    }

    public Fault Read(JointSignals signals)
    {
        if (_delaysCommand)
        {
            SendCommands();
        }

        Fault fault = Sample();
        if (fault == Fault.None && _isArmed)
        {
            fault = CheckAmplifiers();
        }

        for (int i = 0; i < _sensors.Length; i++)
        {
            if (fault == Fault.None)
            {
                fault = Convert(i, signals);
            }
            else
            {
                _sensors[i].Forget();
            }
        }

        return fault;
    }

    /// <summary>The counters count on by themselves, but in a long gap they may wrap unseen.</summary>
    public void MissCycles(int cycles)
    {
        for (int i = 0; i < _sensors.Length; i++)
        {
            _sensors[i].NoteGap((cycles + 1.0) * _mostRadiansPerCycle[i]);
        }
    }

    /// <summary>
    /// Fails, and leaves all amplifiers disabled, unless every reading is valid and none has a fault.
    /// </summary>
    public Fault Arm()
    {
        Problem = NoProblem;
        ProblemCode = 0;
        ProblemJoint = 0;
        Release();
        MissCycles(0);
        Fault fault = Sample();
        if (fault == Fault.None)
        {
            SetEnabled(true);
            fault = AwaitAmplifiers();
        }

        if (fault != Fault.None)
        {
            Release();
        }

        return fault;
    }

    public Fault Write(double[] torque)
    {
        for (int i = 0; i < _outputs.Length; i++)
        {
            bool isNumber = _outputs[i].SetTorque(_isArmed ? torque[i] : 0);
            if (!isNumber)
            {
                Release();
                return Note(Fault.DriveFault, NotANumber, 0, i);
            }
        }

        if (!_delaysCommand)
        {
            SendCommands();
        }

        return Fault.None;
    }

    public void Release() => SetEnabled(false);

    private void SetEnabled(bool isEnabled)
    {
        _isArmed = isEnabled;
        for (int i = 0; i < _outputs.Length; i++)
        {
            _outputs[i].SetEnabled(isEnabled);
        }
    }

    private void SendCommands()
    {
        for (int i = 0; i < _outputs.Length; i++)
        {
            _outputs[i].Send();
        }
    }

    private Fault Sample()
    {
        Fault fault = Fault.None;
        for (int i = 0; i < _sensors.Length; i++)
        {
            bool isValid = _sensors[i].Sample();
            if (!isValid)
            {
                fault = Note(Fault.InvalidSensor, _sensors[i].Problem, _sensors[i].Code, i);
            }
        }

        return fault;
    }

    private Fault Convert(int joint, JointSignals signals)
    {
        bool isValid = _sensors[joint].Convert(signals);
        return isValid ? Fault.None : Note(Fault.InvalidSensor, _sensors[joint].Problem, 0, joint);
    }

    /// <summary>Samples once in each period meanwhile, since a joint may turn and its counters wrap.</summary>
    private Fault AwaitAmplifiers()
    {
        long settled = _clock.DeadlineAfter(SettlingMilliseconds);
        long deadline = _clock.DeadlineAfter(PatienceMilliseconds);
        while (true)
        {
            _clock.Idle(_clock.Microseconds + _periodMicroseconds);
            Fault fault = Sample();
            if (fault != Fault.None)
            {
                return fault;
            }

            long now = _clock.Microseconds;
            bool isReady = settled <= now && FirstFaultyJoint() < 0;
            if (isReady || deadline <= now)
            {
                return CheckAmplifiers();
            }
        }
    }

    private Fault CheckAmplifiers()
    {
        int joint = FirstFaultyJoint();
        return joint < 0 ? Fault.None : Note(Fault.DriveFault, AmplifierFault, 0, joint);
    }

    /// <summary>Counted from 0, or −1 for none.</summary>
    private int FirstFaultyJoint()
    {
        for (int i = 0; i < _outputs.Length; i++)
        {
            if (_port.HasAmplifierFault(i))
            {
                return i;
            }
        }

        return -1;
    }

    /// <summary>Returns the fault, and keeps its words if it is the first since arming began.</summary>
    private Fault Note(Fault fault, string problem, int code, int joint)
    {
        if (ProblemJoint == 0)
        {
            Problem = problem;
            ProblemCode = code;
            ProblemJoint = joint + 1;
        }

        return fault;
    }
}
