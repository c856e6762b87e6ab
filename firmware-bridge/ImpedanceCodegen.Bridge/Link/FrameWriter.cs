using System;
using ImpedanceCodegen.Runtime;

namespace ImpedanceCodegen.Bridge.Link;

/// <summary>Builds a frame, field by field and little-endian, and sends it with its CRC in COBS.</summary>
internal sealed class FrameWriter
{
    // A zero before the frame, and one after it.
    private const int Delimiters = 2;

    private readonly IByteChannel _channel;
    private readonly byte[] _frame;
    private readonly byte[] _encoded;
    private int _length;

    public FrameWriter(IByteChannel channel, int longestPayload)
    {
        _channel = channel;
        _frame = new byte[LinkProtocol.HeaderBytes + longestPayload + LinkProtocol.ChecksumBytes];
        int mostBlocks = _frame.Length / (LinkProtocol.FullBlockCode - 1) + 1;
        _encoded = new byte[_frame.Length + mostBlocks + Delimiters];
    }

    public void Begin(MessageType type, int sequence)
    {
        _length = 0;
        PutInteger((long)type, LinkProtocol.CodeBytes);
        PutInteger(sequence, LinkProtocol.SequenceBytes);
    }

    public void PutInteger(long value, int bytes)
    {
        int start = _length;
        long rest = value;
        for (int i = 0; i < bytes; i++)
        {
            _frame[start + i] = (byte)rest;
            rest >>= 8;
        }

        _length = start + bytes;
    }

    /// <summary>Cut to a byte, a number that no fault has could arrive as another fault, or as none.</summary>
    public void PutFault(Fault fault)
    {
        int number = (int)fault;
        bool fits = 0 <= number && number <= byte.MaxValue;
        PutInteger(fits ? number : LinkProtocol.UnknownFault, LinkProtocol.CodeBytes);
    }

    public void PutNumber(double value) => PutInteger(BitConverter.DoubleToInt64Bits(value), LinkProtocol.NumberBytes);

    public void PutSample(JointSignals signals, double[] setPosition)
    {
        PutSignals(signals);
        PutNumbers(setPosition);
    }

    public void PutSignals(JointSignals signals)
    {
        PutNumbers(signals.LinkPosition);
        PutNumbers(signals.MotorPosition);
        PutNumbers(signals.LinkVelocity);
        PutNumbers(signals.MotorVelocity);
        PutNumbers(signals.ExternalTorque);
        PutNumbers(signals.JointTorque);
    }

    public void PutNumbers(double[] values)
    {
        for (int i = 0; i < values.Length; i++)
        {
            PutNumber(values[i]);
        }
    }

    /// <summary>The zero in front ends any noise on the link, which would otherwise spoil this frame.</summary>
    public bool Send()
    {
        PutInteger(Crc32.Of(_frame, _length), LinkProtocol.ChecksumBytes);
        byte[] encoded = _encoded;
        int codeAt = 1;
        int end = 2;
        int length = _length;
        for (int i = 0; i < length; i++)
        {
            byte value = _frame[i];
            if (value != 0)
            {
                encoded[end++] = value;
            }

            if (value == 0 || end - codeAt == LinkProtocol.FullBlockCode)
            {
                encoded[codeAt] = (byte)(end - codeAt);
                codeAt = end;
                end++;
            }
        }

        encoded[codeAt] = (byte)(end - codeAt);
        encoded[end] = 0;
        return _channel.Write(encoded, 0, end + 1);
    }
}
