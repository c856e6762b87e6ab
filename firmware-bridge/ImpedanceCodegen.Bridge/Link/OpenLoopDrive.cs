using ImpedanceCodegen.Runtime;

namespace ImpedanceCodegen.Bridge.Link;

/// <summary>
/// Lets a host push the motors gently while the loop is disabled, for the first-run check. The supervisor trusts signs
/// and scales that are not checked yet, so the host watches the motion. The board bounds the torque, and turns it off
/// at any fault or when the host pauses.
/// </summary>
internal sealed class OpenLoopDrive : IExplainingDrive
{
    public const double LargestShareOfLimit = 0.5;

    private const double ShortestTimeoutMicroseconds = 50_000;
    private const double FewestPeriodsOfTimeout = 6;
    private const double MicrosecondsPerSecond = 1e6;

    private readonly IExplainingDrive _drive;
    private readonly WatchedSensors _sensors;
    private readonly IClock _clock;
    private readonly double[] _largest;
    private readonly double[] _torque;
    private readonly long _timeoutMicroseconds;
    private long _deadline;

    public OpenLoopDrive(LoopSettings loop, IExplainingDrive drive, WatchedSensors sensors, IClock clock)
    {
        _drive = drive;
        _sensors = sensors;
        _clock = clock;
        _torque = new double[loop.JointCount];
        _largest = new double[loop.JointCount];
        for (int i = 0; i < _largest.Length; i++)
        {
            _largest[i] = LargestShareOfLimit * loop.TorqueLimit[i];
        }

        double ofPeriods = FewestPeriodsOfTimeout * MicrosecondsPerSecond / loop.RateHz;
        _timeoutMicroseconds = (long)(
            ofPeriods < ShortestTimeoutMicroseconds ? ShortestTimeoutMicroseconds : ofPeriods
        );
    }

    /// <summary>Whether the drives are armed for the host's torque.</summary>
    public bool IsOpen { get; private set; }

    /// <summary>Why the last <see cref="Open"/> failed, or what has ended it since.</summary>
    public Fault Fault { get; private set; }

    public bool IsLimited => _drive.IsLimited;

    public string Problem => _drive.Problem;

    public int ProblemCode => _drive.ProblemCode;

    public int ProblemJoint => _drive.ProblemJoint;

    /// <summary>Arms the drives at zero torque. The loop must be disabled.</summary>
    public void Open()
    {
        Close(Fault.None);
        Fault = _drive.Arm();
        IsOpen = Fault == Fault.None;
        _deadline = _clock.Microseconds + _timeoutMicroseconds;
    }

    /// <summary>A torque beyond the bound, or NaN, is a fault. A late one does not arm the drives again.</summary>
    public void Push(double[] torque)
    {
        for (int i = 0; i < _torque.Length; i++)
        {
            if (!(-_largest[i] <= torque[i] && torque[i] <= _largest[i]))
            {
                Close(Fault.NonFiniteInput);
            }
        }

        if (!IsOpen)
        {
            return;
        }

        for (int i = 0; i < _torque.Length; i++)
        {
            _torque[i] = torque[i];
        }

        _deadline = _clock.Microseconds + _timeoutMicroseconds;
    }

    /// <summary>Turns the host's torque off, if it is on.</summary>
    public void Close(Fault cause)
    {
        if (!IsOpen)
        {
            return;
        }

        IsOpen = false;
        Fault = cause;
        for (int i = 0; i < _torque.Length; i++)
        {
            _torque[i] = 0;
        }

        try
        {
            _drive.Write(_torque);
        }
        finally
        {
            _drive.Release();
        }
    }

    public Fault Arm()
    {
        Close(Fault.None);
        return _drive.Arm();
    }

    /// <summary>A disabled loop writes zeros in every cycle. The host's torque takes their place.</summary>
    public Fault Write(double[] torque)
    {
        if (!IsOpen)
        {
            return _drive.Write(torque);
        }

        Fault fault = _sensors.Fault;
        if (fault == Fault.None && _deadline < _clock.Microseconds)
        {
            fault = Fault.HostLost;
        }

        if (fault == Fault.None)
        {
            fault = _drive.Write(_torque);
        }

        if (fault != Fault.None)
        {
            Close(fault);
        }

        return fault;
    }

    public void Release()
    {
        if (IsOpen)
        {
            Close(Fault.None);
        }
        else
        {
            _drive.Release();
        }
    }
}
