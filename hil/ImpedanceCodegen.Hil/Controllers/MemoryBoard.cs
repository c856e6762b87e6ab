using ImpedanceCodegen.Bridge;
using ImpedanceCodegen.Bridge.Link;
using ImpedanceCodegen.Runtime;

namespace ImpedanceCodegen.Hil.Controllers;

/// <summary>The host's end of a line to a <see cref="BoardServer"/> in this process, which answers as it is written to.</summary>
internal sealed class MemoryBoard : IStandIn, IByteChannel
{
    private readonly Queue<byte> _toBoard = [], _toHost = [];
    private readonly BoardServer _server;

    public MemoryBoard(ControlLaw law) => _server = new BoardServer(law, new FarEnd(this));

    public IByteChannel Channel => this;

    public int Read(byte[] buffer, int offset, int count, int timeoutMilliseconds) => Take(_toHost, buffer.AsSpan(offset, count));

    public bool Write(byte[] buffer, int offset, int count)
    {
        Put(_toBoard, buffer.AsSpan(offset, count));

        // A zero in a corrupt frame makes two of it.
        for (int frames = buffer.AsSpan(offset, count).Count((byte)0); frames > 0; frames--)
        {
            _server.Serve(0);
        }

        return true;
    }

    public void Dispose()
    {
    }

    private static void Put(Queue<byte> queue, Span<byte> bytes)
    {
        foreach (byte value in bytes)
        {
            queue.Enqueue(value);
        }
    }

    private static int Take(Queue<byte> queue, Span<byte> buffer)
    {
        int count = Math.Min(buffer.Length, queue.Count);
        for (int index = 0; index < count; index++)
        {
            buffer[index] = queue.Dequeue();
        }

        return count;
    }

    private sealed class FarEnd(MemoryBoard line) : IByteChannel
    {
        public int Read(byte[] buffer, int offset, int count, int timeoutMilliseconds) => Take(line._toBoard, buffer.AsSpan(offset, count));

        public bool Write(byte[] buffer, int offset, int count)
        {
            Put(line._toHost, buffer.AsSpan(offset, count));
            return true;
        }
    }
}
