using ImpedanceCodegen.Bridge;
using ImpedanceCodegen.Hil.Controllers;

namespace ImpedanceCodegen.Hil.Stm32;

/// <summary>A host's end of an emulated board's link. While the host waits for an answer, cycles run.</summary>
internal sealed class HostCable(EmulatedBoard board, Action runCycle) : IByteChannel
{
    private readonly QueueChannel _channel = new(board.ToHost, board.FromHost);

    public int Read(byte[] buffer, int offset, int count, int timeoutMilliseconds)
    {
        long deadline = board.Microseconds + 1000L * timeoutMilliseconds;
        while (board.ToHost.Count == 0 && board.Microseconds < deadline)
        {
            runCycle();
        }

        return _channel.Read(buffer, offset, count, timeoutMilliseconds: 0);
    }

    public bool Write(byte[] buffer, int offset, int count) => _channel.Write(buffer, offset, count);
}
