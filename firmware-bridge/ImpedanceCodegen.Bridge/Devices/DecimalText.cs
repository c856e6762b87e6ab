namespace ImpedanceCodegen.Bridge.Devices;

/// <summary>Reads a number that a device has printed.</summary>
internal static class DecimalText
{
    private const int InfinityLetters = 3;
    private const int NoNumber = -1;
    private const int LargestWithRoomForDigit = (int.MaxValue - 9) / 10;

    /// <summary>
    /// The value of a plain decimal number that fills the range, or else NaN. "inf" is the largest double, since
    /// nanoFramework does not compare infinities rightly.
    /// </summary>
    public static double Parse(byte[] text, int start, int end)
    {
        if (end - start == InfinityLetters && text[start] == 'i' && text[start + 1] == 'n' && text[start + 2] == 'f')
        {
            return double.MaxValue;
        }

        bool isNegative = start < end && text[start] == '-';
        int first = isNegative ? start + 1 : start;
        int point = FindPoint(text, first, end);
        if (point == NoNumber)
        {
            return double.NaN;
        }

        double digits = ReadDigits(text, first, end);
        double value = isNegative ? -digits : digits;
        return point == end ? value : value / PowerOfTen(end - point - 1);
    }

    /// <summary>Returns the end if there is no point. A point needs a digit on each side.</summary>
    private static int FindPoint(byte[] text, int first, int end)
    {
        int point = end;
        for (int at = first; at < end; at++)
        {
            int character = text[at];
            if (character == '.' && point == end && first < at && at < end - 1)
            {
                point = at;
            }
            else if (character < '0' || '9' < character)
            {
                return NoNumber;
            }
        }

        return first < end ? point : NoNumber;
    }

    /// <summary>All digits as one whole number. An int takes them while it can, since a double may be slow.</summary>
    private static double ReadDigits(byte[] text, int first, int end)
    {
        int at = first;
        int leading = 0;
        while (at < end && leading <= LargestWithRoomForDigit)
        {
            if (text[at] != '.')
            {
                leading = 10 * leading + (text[at] - '0');
            }

            at++;
        }

        double digits = leading;
        while (at < end)
        {
            if (text[at] != '.')
            {
                digits = 10 * digits + (text[at] - '0');
            }

            at++;
        }

        return digits;
    }

    private static double PowerOfTen(int exponent)
    {
        int left = exponent;
        int leading = 1;
        while (0 < left && leading <= LargestWithRoomForDigit)
        {
            leading *= 10;
            left--;
        }

        double power = leading;
        while (0 < left)
        {
            power *= 10;
            left--;
        }

        return power;
    }
}
