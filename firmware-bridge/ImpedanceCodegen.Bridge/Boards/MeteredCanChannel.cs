using ImpedanceCodegen.Bridge.Can;

namespace ImpedanceCodegen.Bridge.Boards;

/// <summary>
/// Tells the port of a <see cref="LockStepCycle"/> when a CAN transport is at work, so that its instructions can be
/// counted apart. It writes one byte to a channel of that port's own as the work begins, and none as it ends.
/// </summary>
internal sealed class MeteredCanChannel : ICanChannel
{
    private const BoardChannel MeterChannel = (BoardChannel)(-1);

    private readonly ICanChannel _transport;
    private readonly IBoardPort _port;
    private readonly byte[] _mark = new byte[1];

    public MeteredCanChannel(ICanChannel transport, IBoardPort port)
    {
        _transport = transport;
        _port = port;
    }

    public CanState State => _transport.State;

    public bool CarriesFd => _transport.CarriesFd;

    public bool Send(CanFrame frame)
    {
        Begin();
        bool isQueued = _transport.Send(frame);
        End();
        return isQueued;
    }

    public bool Receive(CanFrame frame)
    {
        Begin();
        bool hasFrame = _transport.Receive(frame);
        End();
        return hasFrame;
    }

    public bool Wait(int timeoutMilliseconds)
    {
        Begin();
        bool hasFrame = _transport.Wait(timeoutMilliseconds);
        End();
        return hasFrame;
    }

    private void Begin() => _port.Write(MeterChannel, 0, _mark, 0, 1);

    private void End() => _port.Write(MeterChannel, 0, _mark, 0, 0);
}
