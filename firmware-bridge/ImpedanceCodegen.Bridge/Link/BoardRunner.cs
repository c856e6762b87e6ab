using ImpedanceCodegen.Runtime;

namespace ImpedanceCodegen.Bridge.Link;

/// <summary>
/// A board that drives motors: it steps its loop on its own clock, and after each step answers at most one message,
/// without waiting for any. Torque needs a host that enables it and keeps polling. Simulated samples are refused.
/// </summary>
public sealed class BoardRunner
{
    private readonly ControlLoop _loop;
    private readonly FixedRateRunner _runner;
    private readonly MotorServer _server;
    private readonly IClock _clock;
    private readonly WatchedSensors _sensors;

    /// <summary>
    /// Creates a disabled loop, which only a host on <paramref name="host"/> with the same design can enable.
    /// </summary>
    public BoardRunner(ControlLaw law, IJointSensors sensors, IMotorDrive drive, IByteChannel host, IClock clock)
    {
        _sensors = new WatchedSensors(sensors, clock);
        _loop = new ControlLoop(law, _sensors, drive);
        _runner = new FixedRateRunner(_loop, clock);
        _server = new MotorServer(_loop, _sensors, drive as IExplainingDrive, host);
        _clock = clock;
    }

    /// <summary>
    /// Waits until the next cycle is due, and runs it. It allocates nothing. An exception turns the torque off before
    /// it goes on.
    /// </summary>
    public void RunCycle()
    {
        bool finished = false;
        try
        {
            _runner.RunCycle();
            _server.EndCycle(_runner.LatenessMicroseconds);
            _server.Serve();
            _server.NoteDuration(_clock.Microseconds - _sensors.ReadMicroseconds);
            finished = true;
        }
        finally
        {
            if (!finished)
            {
                _loop.Trip(Fault.Exception);
            }
        }
    }
}
