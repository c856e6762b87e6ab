namespace ImpedanceCodegen.Bridge.Devices;

/// <summary>What the last read of a port found.</summary>
internal enum PortState
{
    /// <summary>No byte came before the timeout.</summary>
    Silent,

    /// <summary>Bytes came, and more may follow.</summary>
    Receiving,

    /// <summary>The other end is gone.</summary>
    Closed,
}

/// <summary>Sends a device's requests over a byte channel, and hands what comes back to its decoder.</summary>
internal sealed class SerialTransport
{
    /// <summary>More than a port holds, so that only a flood meets it, and cannot stall the loop.</summary>
    private const int MostBytesAtOnce = 16384;
    private const int ChunkBytes = 128;
    private const int LongestRequest = 160;

    private readonly IByteChannel _channel;
    private readonly FrameDecoder _decoder;
    private readonly byte[] _chunk = new byte[ChunkBytes];

    // The bytes since the last frame.
    private readonly byte[] _input;
    private int _inputLength;

    public SerialTransport(IByteChannel channel, FrameDecoder decoder, int longestFrame)
    {
        _channel = channel;
        _decoder = decoder;
        _input = new byte[2 * longestFrame];
    }

    /// <summary>What the next <see cref="Send"/> sends.</summary>
    public ByteBuffer Output { get; } = new ByteBuffer(LongestRequest);

    /// <summary>Sends and empties <see cref="Output"/>. False if the port has closed.</summary>
    public bool Send()
    {
        int length = Output.Length;
        Output.Clear();
        return _channel.Write(Output.Bytes, 0, length);
    }

    /// <summary>Reads until the port is silent or closed, or the bytes have become a flood.</summary>
    public PortState Drain(int timeoutMilliseconds) => Receive(timeoutMilliseconds, stopsAtFrame: false);

    /// <summary>As <see cref="Drain"/>, but it also stops once the decoder awaits no frame.</summary>
    public PortState AwaitFrame(int timeoutMilliseconds) => Receive(timeoutMilliseconds, stopsAtFrame: true);

    private PortState Receive(int timeoutMilliseconds, bool stopsAtFrame)
    {
        int total = 0;
        while (total < MostBytesAtOnce)
        {
            if (stopsAtFrame && !_decoder.AwaitsFrame)
            {
                break;
            }

            int count = _channel.Read(_chunk, 0, _chunk.Length, timeoutMilliseconds);
            if (count < 0)
            {
                return PortState.Closed;
            }

            if (count == 0)
            {
                return PortState.Silent;
            }

            Decode(count);
            total += count;
        }

        return PortState.Receiving;
    }

    private void Decode(int count)
    {
        FrameDecoder decoder = _decoder;
        byte[] chunk = _chunk;
        byte[] input = _input;
        int shortestFrame = decoder.ShortestFrame;
        int highestLastByte = decoder.HighestLastByte;
        int length = _inputLength;
        for (int i = 0; i < count; i++)
        {
            if (length == input.Length)
            {
                length = DropOlderHalf();
            }

            byte value = chunk[i];
            input[length] = value;
            length++;
            if (highestLastByte < value || length < shortestFrame)
            {
                continue;
            }

            bool endsFrame = decoder.TakeFrame(input, length);
            if (endsFrame)
            {
                length = 0;
            }
        }

        _inputLength = length;
    }

    /// <summary>Returns the new length. The half that stays is as long as the longest frame.</summary>
    private int DropOlderHalf()
    {
        int half = _input.Length >> 1;
        for (int i = 0; i < half; i++)
        {
            _input[i] = _input[half + i];
        }

        return half;
    }
}
