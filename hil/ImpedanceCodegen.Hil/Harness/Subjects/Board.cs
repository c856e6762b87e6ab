using ImpedanceCodegen.Bridge;
using ImpedanceCodegen.Bridge.Host.Link;
using ImpedanceCodegen.Hil.Controllers;

namespace ImpedanceCodegen.Hil.Harness;

/// <summary>The far end of the board link.</summary>
internal interface IBoard : IDisposable
{
    IByteChannel Channel { get; }

    /// <summary>Has it forget its host and its state. The channel may be another afterwards.</summary>
    void Reset();
}

/// <summary>A stand-in for a board, which is reset by starting another.</summary>
internal sealed class StartedBoard(Func<IStandIn> start) : IBoard
{
    private IStandIn _running = start();

    public IByteChannel Channel => _running.Channel;

    public void Reset()
    {
        (IStandIn old, _running) = (_running, start());
        old.Dispose();
    }

    public void Dispose() => _running.Dispose();
}

/// <summary>A real board cannot be restarted over the link. A greeting from another design leaves it as a restart would: disabled, and with no host.</summary>
internal sealed class PortBoard(IByteChannel channel, ulong fingerprint, int joints) : IBoard
{
    public static readonly TimeSpan Patience = TimeSpan.FromSeconds(3);

    public IByteChannel Channel => channel;

    public void Reset()
    {
        try
        {
            BoardClient.Connect(channel, ~fingerprint, joints, Patience);
        }
        catch (LinkException)
        {
            // The two ends have refused each other, as they should.
        }
    }

    /// <summary>The port belongs to whoever opened it.</summary>
    public void Dispose()
    {
    }
}
