using System;

namespace ImpedanceCodegen.Runtime;

/// <summary>
/// Arithmetic that means the same on nanoFramework, where NaN is greater than everything and all infinities are equal.
/// Only "less than" and "at most" are false for NaN there, so portable code compares with those two alone.
/// </summary>
internal static class Numbers
{
    private const double SmallestScale = 1e-100;
    private const double LargestScale = 1e100;
    private const double MostCycles = 1e9;

    // All of these bits are set in an infinity and in a NaN, and in no other double.
    private const long ExponentBits = 0x7FF0000000000000;

    /// <summary>NaN stays NaN, so check for it first.</summary>
    public static double Clamp(double value, double least, double most)
    {
        if (value < least)
        {
            return least;
        }

        return most < value ? most : value;
    }

    /// <summary>The target, or as far towards it as a step reaches.</summary>
    public static double Approach(double start, double target, double largestStep)
    {
        if (target < start)
        {
            double least = start - largestStep;
            return target < least ? least : target;
        }

        double most = start + largestStep;
        return most < target ? most : target;
    }

    public static float Size(float value) => value < 0 ? -value : value;

    public static float Larger(float one, float other) => one < other ? other : one;

    /// <summary>The whole cycles in a time, but at least so many.</summary>
    public static int Cycles(double seconds, double rateHz, int fewest) =>
        (int)Clamp(seconds * rateHz, fewest, MostCycles);

    /// <summary>False for NaN.</summary>
    public static bool IsWithin(double value, double least, double most) => least <= value && value <= most;

    public static bool IsFinite(double value) => (BitConverter.DoubleToInt64Bits(value) & ExponentBits) != ExponentBits;

    /// <summary>Whether a factor is so far from zero and from infinity that it is safe to divide by it.</summary>
    public static bool IsScale(double value)
    {
        double size = value < 0 ? -value : value;
        return SmallestScale <= size && size <= LargestScale;
    }

    /// <summary>Whether any joint has a limit. The largest double stands for none.</summary>
    public static bool HasLimit(double[] limits)
    {
        for (int i = 0; i < limits.Length; i++)
        {
            if (limits[i] < double.MaxValue)
            {
                return true;
            }
        }

        return false;
    }

    public static double[] Filled(int count, double value)
    {
        var values = new double[count];
        Fill(values, value);
        return values;
    }

    public static double[] Negated(double[] values)
    {
        var negated = new double[values.Length];
        for (int i = 0; i < values.Length; i++)
        {
            negated[i] = -values[i];
        }

        return negated;
    }

    public static bool AreZero(double[] values)
    {
        for (int i = 0; i < values.Length; i++)
        {
            if (values[i] != 0)
            {
                return false;
            }
        }

        return true;
    }

    public static void Copy(double[] source, double[] destination)
    {
        for (int i = 0; i < source.Length; i++)
        {
            destination[i] = source[i];
        }
    }

    /// <summary>Copies finite values, each cut to its range. Returns whether any was cut.</summary>
    public static bool CopyWithin(double[] source, double[] least, double[] most, double[] destination)
    {
        bool isCut = false;
        for (int i = 0; i < source.Length; i++)
        {
            double value = Clamp(source[i], least[i], most[i]);
            isCut |= value != source[i];
            destination[i] = value;
        }

        return isCut;
    }

    public static void Fill(double[] values, double value)
    {
        for (int i = 0; i < values.Length; i++)
        {
            values[i] = value;
        }
    }
}
