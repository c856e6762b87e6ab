using ImpedanceCodegen.Bridge.EtherCat.Frames;
using ImpedanceCodegen.Bridge.EtherCat.Wires;
using ImpedanceCodegen.Hil.EtherCat;
using ImpedanceCodegen.Runtime;

namespace ImpedanceCodegen.Tests.FirmwareBridge.EtherCat;

/// <summary>Puts a virtual line at the far end of a real wire, on a thread of its own.</summary>
internal sealed class LineServer : IDisposable
{
    private const long IdleMicroseconds = 20_000;

    private readonly Thread _thread;
    private volatile bool _isStopping;

    public LineServer(VirtualLine line, IWire wire, IClock clock)
    {
        _thread = new Thread(() => Serve(line, wire, clock)) { IsBackground = true, Name = "Virtual EtherCAT line" };
        _thread.Start();
    }

    /// <summary>Held while the devices run. Hold it to read or change them.</summary>
    public Lock Gate { get; } = new();

    public void Dispose()
    {
        _isStopping = true;
        _thread.Join();
    }

    private void Serve(VirtualLine line, IWire wire, IClock clock)
    {
        byte[] frame = new byte[Frame.MaxLength];
        while (!_isStopping)
        {
            Span<byte> received = frame.AsSpan(0, wire.Receive(frame, IdleMicroseconds));
            bool comesBack;
            lock (Gate)
            {
                comesBack = line.Process(received, clock.Microseconds);
            }

            if (comesBack)
            {
                wire.Send(received);
            }
        }
    }
}
