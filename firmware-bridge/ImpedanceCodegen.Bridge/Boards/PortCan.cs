using ImpedanceCodegen.Bridge.Can;

namespace ImpedanceCodegen.Bridge.Boards;

/// <summary>The board's own CAN controller.</summary>
internal sealed class PortCan : ICanChannel
{
    private const int IdAt = 0;
    private const int FormatAt = 1;
    private const int LengthAt = 2;
    private const int HeaderLength = 3;

    private readonly IBoardPort _port;
    private readonly PortClock _clock;
    private readonly int[] _header = new int[HeaderLength];
    private readonly CanFrame _awaited = new CanFrame();
    private bool _hasAwaited;

    public PortCan(IBoardPort port, PortClock clock, bool carriesFd)
    {
        _port = port;
        _clock = clock;
        CarriesFd = carriesFd;
    }

    public CanState State => _port.CanState;

    public bool CarriesFd { get; }

    public bool Send(CanFrame frame)
    {
        if (!frame.IsValid || (frame.IsFd && !CarriesFd))
        {
            return false;
        }

        return _port.SendCan(frame.Id, FormatOf(frame), frame.Data, frame.Length);
    }

    public bool Receive(CanFrame frame)
    {
        if (_hasAwaited)
        {
            frame.CopyFrom(_awaited);
            _hasAwaited = false;
            return true;
        }

        return TakeArrived(frame);
    }

    public bool Wait(int timeoutMilliseconds)
    {
        long deadline = _clock.DeadlineAfter(timeoutMilliseconds);
        if (!_hasAwaited)
        {
            _hasAwaited = TakeArrived(_awaited);
        }

        while (!_hasAwaited)
        {
            _clock.Idle(deadline);
            _hasAwaited = TakeArrived(_awaited);
            if (deadline <= _clock.Microseconds)
            {
                break;
            }
        }

        return _hasAwaited;
    }

    private static CanFormat FormatOf(CanFrame frame)
    {
        CanFormat format = frame.IsExtended ? CanFormat.Extended : CanFormat.None;
        format |= frame.IsRemote ? CanFormat.Remote : CanFormat.None;
        format |= frame.IsFd ? CanFormat.Fd : CanFormat.None;
        return format;
    }

    /// <summary>A frame that no bus can carry is dropped.</summary>
    private bool TakeArrived(CanFrame frame)
    {
        bool hasFrame = _port.ReceiveCan(_header, frame.Data);
        if (!hasFrame)
        {
            return false;
        }

        var format = (CanFormat)_header[FormatAt];
        frame.Id = _header[IdAt];
        frame.IsExtended = (format & CanFormat.Extended) != 0;
        frame.IsRemote = (format & CanFormat.Remote) != 0;
        frame.IsFd = (format & CanFormat.Fd) != 0;
        frame.Length = _header[LengthAt];
        return frame.IsValid;
    }
}
