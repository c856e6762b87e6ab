using System;
using ImpedanceCodegen.Bridge.Link;
using ImpedanceCodegen.Runtime;

namespace ImpedanceCodegen.Bridge.Boards;

/// <summary>
/// All that a board does to drive motors: the spec's devices, the supervised law, and the link to a host. Torque needs
/// a host that enables it and keeps polling. Call it from one thread or interrupt level only. No method lets an
/// exception out: it releases the drives and latches <see cref="Fault.Exception"/>.
/// </summary>
public sealed class BoardCycle
{
    private const double MicrosecondsPerSecond = 1e6;

    private readonly IBoardPort _port;
    private readonly BoardDrive _drive;
    private readonly OpenLoopDrive _openLoop;
    private readonly WatchedSensors _sensors;
    private readonly ControlLoop _loop;
    private readonly MotorServer _server;
    private readonly long _periodMicroseconds;
    private long _dueMicroseconds = long.MaxValue;

    /// <summary>
    /// For a serial drive. Like the other constructors it sends nothing yet, and throws an
    /// <see cref="ArgumentException"/> that says what does not fit.
    /// </summary>
    public BoardCycle(ControlLaw law, HardwareSettings hardware, IBoardPort port)
        : this(law, port, new BoardDevices(law.Settings, hardware, port)) => RequireTorqueLimits(law.Settings);

    /// <summary>For drives on a CAN bus.</summary>
    public BoardCycle(ControlLaw law, CanHardwareSettings hardware, IBoardPort port, BoardOptions options)
        : this(law, port, new BoardDevices(law.Settings, hardware, port, options)) => RequireTorqueLimits(law.Settings);

    /// <summary>For current amplifiers, with their encoders and load cells on the board itself.</summary>
    public BoardCycle(ControlLaw law, AmplifierHardwareSettings hardware, IBoardPort port)
        : this(law, port, new BoardDevices(law.Settings, hardware, port)) => RequireTorqueLimits(law.Settings);

    /// <summary>It needs no torque limit, so it alone is for simulated motors only.</summary>
    internal BoardCycle(ControlLaw law, IBoardPort port, BoardDevices devices)
    {
        _port = port;
        _drive = devices.Drive;
        _sensors = new WatchedSensors(devices.Sensors, devices.Clock);
        _openLoop = new OpenLoopDrive(law.Settings, _drive, _sensors, devices.Clock);
        _loop = new ControlLoop(law, _sensors, _openLoop);
        _server = new MotorServer(_loop, _sensors, _openLoop, devices.Channel(BoardChannel.Host, 0));
        _periodMicroseconds = (long)(MicrosecondsPerSecond / law.Settings.RateHz);
    }

    /// <summary>What the loop is doing. The strokes of the first-run check count as active.</summary>
    public LoopState State => _openLoop.IsOpen ? LoopState.Active : _loop.State;

    /// <summary>The first fault since the host last cleared one.</summary>
    public Fault Fault => _loop.Fault;

    /// <summary>Whether the drives are released, so that a late cycle does no harm.</summary>
    public bool IsIdle => (State is LoopState.Disabled or LoopState.Faulted) && !_loop.IsDriving;

    internal ControlLoop Loop => _loop;

    /// <summary>Releases the drives. Call it once, when the port works and before the first cycle.</summary>
    public void Start()
    {
        try
        {
            _drive.Start();
        }
        catch (Exception)
        {
            StopAfterException();
        }
    }

    /// <summary>Runs one cycle now, and feeds the watchdog if it finishes.</summary>
    /// <param name="ticks">
    /// How often the cycle's timer has ticked since the last call. All but one are missed cycles. Zero does nothing.
    /// </param>
    public void RunCycle(int ticks)
    {
        if (ticks < 1)
        {
            return;
        }

        try
        {
            Step(ticks - 1);
            _port.FeedWatchdog();
        }
        catch (Exception)
        {
            StopAfterException();
        }
    }

    /// <summary>
    /// Answers at most one message of the host. Call it between cycles. It waits only to enable the drives, which can
    /// take a second with no torque, and the ticks of that time are no fault.
    /// </summary>
    public void ServeHost()
    {
        try
        {
            _server.Serve();
        }
        catch (Exception)
        {
            StopAfterException();
        }
    }

    /// <summary>Turns the torque off now. A fault stays latched.</summary>
    public void Stop()
    {
        try
        {
            _loop.Disable();
        }
        catch (Exception)
        {
            StopAfterException();
        }
    }

    /// <summary>
    /// Says that the host is gone, sooner than its timeout would. An enabled loop latches <see cref="Fault.HostLost"/>
    /// and goes to its safe state.
    /// </summary>
    public void Abandon()
    {
        try
        {
            _server.Abandon();
        }
        catch (Exception)
        {
            StopAfterException();
        }
    }

    private static void RequireTorqueLimits(LoopSettings settings)
    {
        for (int i = 0; i < settings.JointCount; i++)
        {
            if (!(settings.TorqueLimit[i] < double.MaxValue))
            {
                throw new ArgumentException("A board that drives motors needs a torque limit. Set torque in [limits].");
            }
        }
    }

    private void Step(int missedCycles)
    {
        if (0 < missedCycles)
        {
            MissCycles(missedCycles);
        }

        _drive.HasWaited = false;
        _loop.Step();

        // The timer is the port's, so a cycle is taken to be due one period after the one before it.
        long began = _sensors.ReadMicroseconds;
        long lateness = _dueMicroseconds < began ? began - _dueMicroseconds : 0;
        _dueMicroseconds = began + _periodMicroseconds;
        _server.EndCycle(lateness);
        _server.NoteDuration(_port.Microseconds - began);
    }

    private void MissCycles(int cycles)
    {
        // A loop that may ride through tells the sensors itself, and arming counts its own time.
        bool mayRideThrough = _loop.IsDriving && 0 < _loop.Settings.MissedCycles;
        if (!mayRideThrough && !_drive.HasWaited)
        {
            _sensors.MissCycles(cycles);
        }

        if (_loop.IsDriving)
        {
            _loop.MissCycles(Fault.Overrun, cycles);
        }
    }

    internal void StopAfterException()
    {
        try
        {
            _loop.Trip(Fault.Exception);
        }
        catch (Exception)
        {
            // The fault is latched, and the release was tried. The watchdogs are left to turn the torque off.
        }
    }
}
