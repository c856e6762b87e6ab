namespace ImpedanceCodegen.Bridge.Devices;

/// <summary>
/// The framing of a moteus's UART. A CAN-FD frame goes out as the text "can send ID DATA *CRC", and comes back as
/// "rcv ID DATA *CRC", all in hex.
/// </summary>
internal sealed class MoteusUart
{
    public const int LongestLine = 160;
    public const int NoFrame = -1;

    private const int IdAt = 4;
    private const int EarliestStar = 8;

    // The star, two digits and the end of the line.
    private const int ChecksumBytes = 4;

    // So far below zero that a byte with one such digit is negative too.
    private const int NotHex = -256;
    private const int LowerCaseBit = 0x20;
    private const int DigitMask = 0xF;

    private static readonly string SendCommand = "can send ";
    private static readonly string ReceivedFrame = "rcv ";
    private static readonly string DataDigits = "0123456789abcdef";
    private static readonly string ChecksumDigits = "0123456789ABCDEF";

    // An fdcanusb takes the same lines, but reads their checksum as a flag. A moteus gives neither answer.
    private static readonly string AdapterRefusesChecksum = "ERR unknown flag";
    private static readonly string AdapterIsOff = "ERR not in BusOn";

    /// <summary>Whether a line has come that only an fdcanusb sends.</summary>
    public bool HasMetCanAdapter { get; private set; }

    /// <summary>The data that <see cref="TakeLine"/> last found.</summary>
    public byte[] Frame { get; } = new byte[LongestLine];

    public static void PutLine(ByteBuffer output, int canId, ByteBuffer frame)
    {
        int start = output.Length;
        output.Put(SendCommand);
        PutHex(output, canId >> 8, DataDigits);
        PutHex(output, canId, DataDigits);
        output.Put(' ');
        output.PutHex(frame, DataDigits);
        output.Put(' ');
        int crc = Wire.Crc8(output.Bytes, start, output.Length);
        output.Put('*');
        PutHex(output, crc, ChecksumDigits);
        output.Put('\n');
    }

    /// <summary>
    /// Returns the size of the frame in a line, or <see cref="NoFrame"/> unless it is an intact reply with this id.
    /// The line "OK" that comes before a reply proves nothing more.
    /// </summary>
    public int TakeLine(byte[] line, int length, int replyId)
    {
        if (Wire.StartsWith(line, length, AdapterRefusesChecksum) || Wire.StartsWith(line, length, AdapterIsOff))
        {
            HasMetCanAdapter = true;
        }

        int star = length - ChecksumBytes;
        if (star < EarliestStar || !Wire.StartsWith(line, length, ReceivedFrame) || line[star] != '*')
        {
            return NoFrame;
        }

        if (HexByte(line, star + 1) != Wire.Crc8(line, 0, star))
        {
            return NoFrame;
        }

        int at = IdAt;
        int canId = 0;
        while (at < star && 0 <= HexDigit(line[at]))
        {
            canId = (canId << 4) | HexDigit(line[at]);
            at++;
        }

        if (canId != replyId)
        {
            return NoFrame;
        }

        return TakeData(line, at + 1, star);
    }

    private static void PutHex(ByteBuffer output, int value, string digits)
    {
        output.Put(digits[(value >> 4) & DigitMask]);
        output.Put(digits[value & DigitMask]);
    }

    private static int HexDigit(int character)
    {
        if ('0' <= character && character <= '9')
        {
            return character - '0';
        }

        int letter = character | LowerCaseBit;
        if ('a' <= letter && letter <= 'f')
        {
            return letter - 'a' + 10;
        }

        return NotHex;
    }

    /// <summary>Negative if either character is no hex digit.</summary>
    private static int HexByte(byte[] line, int at) => 16 * HexDigit(line[at]) + HexDigit(line[at + 1]);

    private int TakeData(byte[] line, int start, int end)
    {
        int size = 0;
        for (int at = start; at + 1 < end; at += 2)
        {
            int value = HexByte(line, at);
            if (value < 0)
            {
                break;
            }

            Frame[size] = (byte)value;
            size++;
        }

        return size;
    }
}
