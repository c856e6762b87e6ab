using System;
using ImpedanceCodegen.Runtime;

namespace ImpedanceCodegen.Bridge.Link;

/// <summary>Takes bytes in any chunking, and gives the fields of each frame whose CRC is right.</summary>
internal sealed class FrameReader
{
    // Room for a frame's delimiters and COBS codes, so that one read can usually take it whole.
    private const int SpareBytes = 16;

    // So many buffers of bytes with no frame's end among them are noise.
    private const int MostBuffersOfNoise = 4;

    private readonly IByteChannel _channel;
    private readonly byte[] _received;
    private readonly byte[] _frame;
    private int _receivedCount;
    private int _receivedUsed;
    private int _length;
    private int _leftInBlock;
    private bool _zeroIsDue;
    private int _cursor;

    public FrameReader(IByteChannel channel, int longestPayload)
    {
        _channel = channel;
        _frame = new byte[LinkProtocol.HeaderBytes + longestPayload + LinkProtocol.ChecksumBytes];
        _received = new byte[_frame.Length + SpareBytes];
    }

    public MessageType Type { get; private set; }

    public int Sequence { get; private set; }

    public int PayloadBytes { get; private set; }

    /// <summary>
    /// The timeout is for a pause in the bytes. Noise without end gives <see cref="Reception.Corrupt"/>, so this always
    /// returns.
    /// </summary>
    public Reception Receive(int timeoutMilliseconds)
    {
        for (int budget = MostBuffersOfNoise * _received.Length; budget > 0; budget--)
        {
            if (_receivedUsed == _receivedCount)
            {
                int count = _channel.Read(_received, 0, _received.Length, timeoutMilliseconds);
                if (count <= 0)
                {
                    return count == 0 ? Reception.Silence : Reception.Closed;
                }

                _receivedCount = count;
                _receivedUsed = 0;
            }

            byte value = _received[_receivedUsed++];
            if (value != 0)
            {
                Decode(value);
            }
            else if (_length > 0 || _leftInBlock > 0 || _zeroIsDue)
            {
                return Finish();
            }
        }

        return Reception.Corrupt;
    }

    public long TakeInteger(int bytes)
    {
        long value = 0;
        for (int i = bytes - 1; 0 <= i; i--)
        {
            value = (value << 8) | _frame[_cursor + i];
        }

        _cursor += bytes;
        return value;
    }

    public double TakeNumber() => BitConverter.Int64BitsToDouble(TakeInteger(LinkProtocol.NumberBytes));

    public void TakeSample(JointSignals signals, double[] setPosition)
    {
        TakeSignals(signals);
        TakeNumbers(setPosition);
    }

    public void TakeSignals(JointSignals signals)
    {
        TakeNumbers(signals.LinkPosition);
        TakeNumbers(signals.MotorPosition);
        TakeNumbers(signals.LinkVelocity);
        TakeNumbers(signals.MotorVelocity);
        TakeNumbers(signals.ExternalTorque);
        TakeNumbers(signals.JointTorque);
    }

    public void TakeNumbers(double[] values)
    {
        for (int i = 0; i < values.Length; i++)
        {
            values[i] = TakeNumber();
        }
    }

    private void Decode(byte value)
    {
        if (_leftInBlock > 0)
        {
            Append(value);
            _leftInBlock--;
            return;
        }

        if (_zeroIsDue)
        {
            Append(0);
        }

        _leftInBlock = value - 1;
        _zeroIsDue = value != LinkProtocol.FullBlockCode;
    }

    /// <summary>A length of one more than the buffer marks a frame that is too long.</summary>
    private void Append(byte value)
    {
        if (_length < _frame.Length)
        {
            _frame[_length] = value;
            _length++;
        }
        else
        {
            _length = _frame.Length + 1;
        }
    }

    private Reception Finish()
    {
        int checkedBytes = _length - LinkProtocol.ChecksumBytes;
        bool isWhole = _leftInBlock == 0 && checkedBytes >= LinkProtocol.HeaderBytes && _length <= _frame.Length;
        _length = 0;
        _leftInBlock = 0;
        _zeroIsDue = false;
        if (!isWhole)
        {
            return Reception.Corrupt;
        }

        _cursor = checkedBytes;
        uint checksum = (uint)TakeInteger(LinkProtocol.ChecksumBytes);
        if (checksum != Crc32.Of(_frame, checkedBytes))
        {
            return Reception.Corrupt;
        }

        _cursor = 0;
        Type = (MessageType)TakeInteger(LinkProtocol.CodeBytes);
        Sequence = (int)TakeInteger(LinkProtocol.SequenceBytes);
        PayloadBytes = checkedBytes - LinkProtocol.HeaderBytes;
        return Reception.Frame;
    }
}
