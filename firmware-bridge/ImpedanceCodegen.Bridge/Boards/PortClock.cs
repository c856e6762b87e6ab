using ImpedanceCodegen.Runtime;

namespace ImpedanceCodegen.Bridge.Boards;

/// <summary>The port's clock, and the one place where a driver waits.</summary>
internal sealed class PortClock : IClock
{
    private const long MicrosecondsPerMillisecond = 1000;

    private readonly IBoardPort _port;

    public PortClock(IBoardPort port) => _port = port;

    public long Microseconds => _port.Microseconds;

    /// <summary>Set only while the torque is off. Otherwise the watchdog must end a wait that lasts too long.</summary>
    public bool FeedsWatchdog { get; set; }

    public long DeadlineAfter(int milliseconds) => _port.Microseconds + milliseconds * MicrosecondsPerMillisecond;

    public void Idle(long untilMicroseconds)
    {
        if (FeedsWatchdog)
        {
            _port.FeedWatchdog();
        }

        _port.Idle(untilMicroseconds);
    }
}
