using System;

namespace ImpedanceCodegen.Bridge.Devices;

/// <summary>
/// Numbers and checksums as devices send them. BitConverter's array methods allocate on nanoFramework.
/// </summary>
internal static class Wire
{
    public const int HighestLineEnd = '\r';

    private const int SignOfByte = 0x80;

    // The layouts of a float and a double.
    private const int FloatFractionBits = 23;
    private const int FloatFractionMask = 0x7FFFFF;
    private const int FloatExponentMask = 0xFF;
    private const int DoubleFractionBits = 52;
    private const int DoubleExponentMask = 0x7FF;
    private const int ExtraFractionBits = DoubleFractionBits - FloatFractionBits;
    private const int ExponentShift = 1023 - 127;

    private const int MoteusPolynomial = 0x97;
    private const int XmodemPolynomial = 0x1021;
    private const int X25ReflectedPolynomial = 0x8408;
    private const int X25Inversion = 0xFFFF;

    private static readonly int[] MoteusTable = Table(MoteusPolynomial, 8);
    private static readonly int[] XmodemTable = Table(XmodemPolynomial, 16);
    private static readonly int[] X25Table = ReflectedTable(X25ReflectedPolynomial);

    public static bool IsLineEnd(int character) => character == '\n' || character == '\r';

    public static bool StartsWith(byte[] line, int length, string text)
    {
        if (length < text.Length)
        {
            return false;
        }

        for (int i = 0; i < text.Length; i++)
        {
            if (line[i] != text[i])
            {
                return false;
            }
        }

        return true;
    }

    public static bool IsWithin(double value, double size) => -size <= value && value <= size;

    /// <summary>The nearest whole number. The caller has checked the range.</summary>
    public static int Round(double value) => (int)(value < 0 ? value - 0.5 : value + 0.5);

    /// <summary>The nearest whole number, or zero if an int cannot hold it.</summary>
    public static int RoundOrZero(double value) => IsWithin(value, int.MaxValue - 1) ? Round(value) : 0;

    /// <summary>A signed integer of up to four bytes.</summary>
    public static int BigEndian(byte[] bytes, int at, int size)
    {
        int value = (bytes[at] ^ SignOfByte) - SignOfByte;
        for (int i = 1; i < size; i++)
        {
            value = (value << 8) | bytes[at + i];
        }

        return value;
    }

    public static int LittleEndian(byte[] bytes, int at) =>
        bytes[at] | (bytes[at + 1] << 8) | (bytes[at + 2] << 16) | (bytes[at + 3] << 24);

    /// <summary>The value of a float's bits. Those below 1e-38 are zero.</summary>
    public static double FromFloatBits(int bits)
    {
        int exponent = (bits >> FloatFractionBits) & FloatExponentMask;
        double size = 0;
        if (exponent != 0)
        {
            bool isFinite = exponent != FloatExponentMask;
            long wideExponent = isFinite ? exponent + ExponentShift : DoubleExponentMask;
            long wideFraction = (long)(bits & FloatFractionMask) << ExtraFractionBits;
            size = BitConverter.Int64BitsToDouble((wideExponent << DoubleFractionBits) | wideFraction);
        }

        return bits < 0 ? -size : size;
    }

    /// <summary>The bits of the nearest float. The caller has checked the range.</summary>
    public static int ToFloatBits(double value)
    {
        long size = BitConverter.DoubleToInt64Bits(value) & long.MaxValue;
        long rounded = (size + (1L << (ExtraFractionBits - 1))) >> ExtraFractionBits;
        long bits = rounded - ((long)ExponentShift << FloatFractionBits);
        bool isBelowNormal = bits < 1L << FloatFractionBits;
        if (isBelowNormal)
        {
            return 0;
        }

        return value < 0 ? (int)bits | int.MinValue : (int)bits;
    }

    public static int Crc8(byte[] bytes, int start, int end)
    {
        int crc = 0;
        for (int i = start; i < end; i++)
        {
            crc = MoteusTable[(crc ^ bytes[i]) & byte.MaxValue];
        }

        return crc;
    }

    public static int CrcXmodem(byte[] bytes, int start, int end)
    {
        int crc = 0;
        for (int i = start; i < end; i++)
        {
            crc = ((crc & byte.MaxValue) << 8) ^ XmodemTable[(crc >> 8) ^ bytes[i]];
        }

        return crc;
    }

    public static int CrcX25(byte[] bytes, int start, int end)
    {
        int crc = X25Inversion;
        for (int i = start; i < end; i++)
        {
            crc = (crc >> 8) ^ X25Table[(crc & byte.MaxValue) ^ bytes[i]];
        }

        return crc ^ X25Inversion;
    }

    private static int[] Table(int polynomial, int width)
    {
        var table = new int[256];
        for (int i = 0; i < table.Length; i++)
        {
            int crc = i << (width - 8);
            for (int bit = 0; bit < 8; bit++)
            {
                crc = ((crc << 1) ^ ((crc >> (width - 1)) * polynomial)) & ((1 << width) - 1);
            }

            table[i] = crc;
        }

        return table;
    }

    private static int[] ReflectedTable(int polynomial)
    {
        var table = new int[256];
        for (int i = 0; i < table.Length; i++)
        {
            int crc = i;
            for (int bit = 0; bit < 8; bit++)
            {
                crc = (crc >> 1) ^ ((crc & 1) * polynomial);
            }

            table[i] = crc;
        }

        return table;
    }
}
