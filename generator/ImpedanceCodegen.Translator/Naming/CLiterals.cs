using System.Globalization;
using System.Text;

namespace ImpedanceCodegen.Translator.Naming;

/// <summary>Numbers, bools and text as C writes them, with the same bits.</summary>
internal static class CLiterals
{
    private const int FewestFloatDigits = 6;
    private const int FewestDoubleDigits = 15;

    /// <summary>Whether it can initialise a table. Infinities and NaN have no literal without math.h.</summary>
    public static bool IsPlain(object? value) =>
        value switch
        {
            double number => !double.IsNaN(number) && !double.IsInfinity(number),
            float number => IsPlain((double)number),
            _ => value is not null && value.GetType().IsPrimitive,
        };

    public static string Of(object value) =>
        value switch
        {
            bool flag => flag ? "true" : "false",
            double number => OfDouble(number),
            float number => OfFloat(number),
            char letter when ' ' <= letter && letter <= '~' => $"'{Escaped(letter)}'",
            char letter when letter is '\n' or '\r' => $"'{Escaped(letter)}'",
            char letter => Digits((int)letter),
            int.MinValue => "INT32_MIN",
            long.MinValue => "INT64_MIN",
            uint => Digits(value) + "u",
            long => $"INT64_C({Digits(value)})",
            ulong => $"UINT64_C({Digits(value)})",
            _ => Digits(value),
        };

    /// <summary>Each letter must fit a byte.</summary>
    public static string OfText(string text)
    {
        var literal = new StringBuilder("\"");
        foreach (char letter in text)
        {
            literal.Append(Escaped(letter));
        }

        return literal.Append('"').ToString();
    }

    private static string Digits(object value) => Convert.ToString(value, CultureInfo.InvariantCulture);

    private static string Escaped(char letter) =>
        letter switch
        {
            '\n' => "\\n",
            '\r' => "\\r",
            '\\' or '"' or '\'' or '?' => "\\" + letter,
            < ' ' or > '~' => "\\" + Convert.ToString(letter, 8).PadLeft(3, '0'),
            _ => letter.ToString(),
        };

    private static string OfDouble(double value)
    {
        if (!IsPlain(value))
        {
            return $"{CNames.Prefix}double_from_bits({Of(BitConverter.DoubleToInt64Bits(value))})";
        }

        if (Math.Abs(value) == double.MaxValue)
        {
            return value < 0 ? "-DBL_MAX" : "DBL_MAX";
        }

        return Shortest(value, FewestDoubleDigits, text => double.Parse(text, CultureInfo.InvariantCulture));
    }

    private static string OfFloat(float value)
    {
        if (!IsPlain(value))
        {
            return "(float)" + OfDouble(value);
        }

        return Shortest(value, FewestFloatDigits, text => float.Parse(text, CultureInfo.InvariantCulture)) + "f";
    }

    private static string Shortest(double value, int digits, Func<string, double> parse)
    {
        string text = value.ToString("g" + Digits(digits), CultureInfo.InvariantCulture);
        if (parse(text) != value)
        {
            return Shortest(value, digits + 1, parse);
        }

        return text.Contains(".") || text.Contains("e") ? text : text + ".0";
    }
}
