using ImpedanceCodegen.Bridge.Can;

namespace ImpedanceCodegen.Bridge.Boards;

/// <summary>An slcan adapter on one of the port's serial channels.</summary>
internal sealed class PortSlcan : ICanChannel
{
    private readonly SlcanChannel _adapter;
    private readonly PortClock _clock;

    public PortSlcan(SlcanChannel adapter, PortClock clock)
    {
        _adapter = adapter;
        _clock = clock;
    }

    public CanState State => _adapter.State;

    public bool CarriesFd => _adapter.CarriesFd;

    /// <summary>Why the last <see cref="OpenIfNeeded"/> failed.</summary>
    public string Problem => _adapter.Problem;

    /// <summary>Opening also ends bus-off. Returns whether the adapter works.</summary>
    public bool OpenIfNeeded()
    {
        if (_adapter.State == CanState.Working)
        {
            return true;
        }

        return _adapter.Open();
    }

    public bool Send(CanFrame frame) => _adapter.Send(frame);

    public bool Receive(CanFrame frame) => _adapter.Receive(frame);

    /// <summary>The master polls with a timeout of zero in its last millisecond, which is waiting too.</summary>
    public bool Wait(int timeoutMilliseconds)
    {
        bool hasFrame = _adapter.Wait(timeoutMilliseconds);
        if (!hasFrame)
        {
            _clock.Idle(_clock.Microseconds);
        }

        return hasFrame;
    }
}
