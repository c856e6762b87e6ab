using System;

namespace ImpedanceCodegen.Bridge.Boards;

/// <summary>
/// One of the port's serial channels, with the timeouts that drivers need. No read waits without end.
/// </summary>
internal sealed class PortChannel : IByteChannel
{
    private readonly IBoardPort _port;
    private readonly PortClock _clock;
    private readonly BoardChannel _channel;
    private readonly int _joint;

    public PortChannel(IBoardPort port, PortClock clock, BoardChannel channel, int joint)
    {
        _port = port;
        _clock = clock;
        _channel = channel;
        _joint = joint;
    }

    public int Read(byte[] buffer, int offset, int count, int timeoutMilliseconds)
    {
        int taken = TakeArrived(buffer, offset, count);
        if (taken != 0 || timeoutMilliseconds <= 0)
        {
            return taken;
        }

        long deadline = _clock.DeadlineAfter(timeoutMilliseconds);
        while (taken == 0 && _clock.Microseconds < deadline)
        {
            _clock.Idle(deadline);
            taken = TakeArrived(buffer, offset, count);
        }

        return taken;
    }

    public bool Write(byte[] buffer, int offset, int count) => _port.Write(_channel, _joint, buffer, offset, count);

    private int TakeArrived(byte[] buffer, int offset, int count)
    {
        int taken = _port.Read(_channel, _joint, buffer, offset, count);
        if (count < taken)
        {
            throw new InvalidOperationException("The port read more bytes than it was asked for.");
        }

        return taken;
    }
}
