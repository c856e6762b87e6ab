using ImpedanceCodegen.Bridge.Boards;
using ImpedanceCodegen.Bridge.Can;

namespace ImpedanceCodegen.Tests.FirmwareBridge.Boards;

/// <summary>The calls between a board's cycle and its program. replay.c has the same list.</summary>
internal enum BoardCall
{
    Start,
    RunCycle,
    ServeHost,
    Stop,
    Abandon,
    Return,
    Microseconds,
    CanState,
    Idle,
    FeedWatchdog,
    Read,
    Write,
    SendCan,
    ReceiveCan,
    ReadCounts,
    HasAmplifierFault,
    WriteAmplifier,
    ExchangeSpi,
    ReadI2c,
}

/// <summary>Passes each call on to a port, and writes it down with all its arguments and results.</summary>
internal sealed class PortRecord(IBoardPort port) : IBoardPort
{
    private const int LowBits = 7;
    private const int MoreFollows = 1 << LowBits;

    public List<byte> Bytes { get; } = [];

    public long Microseconds
    {
        get
        {
            Add(BoardCall.Microseconds, port.Microseconds);
            return port.Microseconds;
        }
    }

    public CanState CanState
    {
        get
        {
            Add(BoardCall.CanState, (long)port.CanState);
            return port.CanState;
        }
    }

    public void Add(BoardCall call, params ReadOnlySpan<long> numbers)
    {
        AddNumber((long)call);
        foreach (long number in numbers)
        {
            AddNumber(number);
        }
    }

    public void Idle(long untilMicroseconds)
    {
        Add(BoardCall.Idle, untilMicroseconds);
        port.Idle(untilMicroseconds);
    }

    public void FeedWatchdog()
    {
        Add(BoardCall.FeedWatchdog);
        port.FeedWatchdog();
    }

    public int Read(BoardChannel channel, int joint, byte[] buffer, int offset, int count)
    {
        int taken = port.Read(channel, joint, buffer, offset, count);
        Add(BoardCall.Read, (long)channel, joint, offset, count, taken);
        Bytes.AddRange(buffer.AsSpan(offset, taken < 0 || taken > count ? 0 : taken));
        return taken;
    }

    public bool Write(BoardChannel channel, int joint, byte[] buffer, int offset, int count)
    {
        bool isSent = port.Write(channel, joint, buffer, offset, count);
        Add(BoardCall.Write, (long)channel, joint, offset, count, Flag(isSent));
        Bytes.AddRange(buffer.AsSpan(offset, count));
        return isSent;
    }

    public bool SendCan(int id, CanFormat format, byte[] data, int length)
    {
        bool isSent = port.SendCan(id, format, data, length);
        Add(BoardCall.SendCan, id, (long)format, length, Flag(isSent));
        Bytes.AddRange(data.AsSpan(0, length));
        return isSent;
    }

    public bool ReceiveCan(int[] header, byte[] data)
    {
        bool hasFrame = port.ReceiveCan(header, data);
        Add(BoardCall.ReceiveCan, Flag(hasFrame));
        if (hasFrame)
        {
            Array.ForEach(header, number => AddNumber(number));
            Bytes.AddRange(data.AsSpan(0, header[^1]));
        }

        return hasFrame;
    }

    public int ReadCounts(CountInput input, int joint)
    {
        int counts = port.ReadCounts(input, joint);
        Add(BoardCall.ReadCounts, (long)input, joint, counts);
        return counts;
    }

    public bool HasAmplifierFault(int joint)
    {
        bool hasFault = port.HasAmplifierFault(joint);
        Add(BoardCall.HasAmplifierFault, joint, Flag(hasFault));
        return hasFault;
    }

    public void WriteAmplifier(int joint, bool isEnabled, int command)
    {
        Add(BoardCall.WriteAmplifier, joint, Flag(isEnabled), command);
        port.WriteAmplifier(joint, isEnabled, command);
    }

    public int ExchangeSpi(int joint, int word)
    {
        int reply = port.ExchangeSpi(joint, word);
        Add(BoardCall.ExchangeSpi, joint, word, reply);
        return reply;
    }

    public bool ReadI2c(int joint, int address, int firstRegister, byte[] bytes, int count)
    {
        bool isAnswered = port.ReadI2c(joint, address, firstRegister, bytes, count);
        Add(BoardCall.ReadI2c, joint, address, firstRegister, count, Flag(isAnswered));
        Bytes.AddRange(bytes.AsSpan(0, isAnswered ? count : 0));
        return isAnswered;
    }

    private static long Flag(bool value) => value ? 1 : 0;

    /// <summary>Seven bits to a byte, the lowest first.</summary>
    private void AddNumber(long number)
    {
        ulong rest = unchecked((ulong)number);
        while (rest >= MoreFollows)
        {
            Bytes.Add((byte)(rest % MoreFollows + MoreFollows));
            rest >>= LowBits;
        }

        Bytes.Add((byte)rest);
    }
}
