using System;

namespace ImpedanceCodegen.Runtime;

/// <summary>
/// The bits of a double without its sign. As whole numbers they are in the order of the absolute values, with infinity
/// and NaN above all others. So one comparison of them tests both sides of a limit, exactly, and needs no double
/// hardware.
/// </summary>
internal static class Magnitude
{
    private const long BelowAll = -1;

    public static long Of(double value) => BitConverter.DoubleToInt64Bits(value) & long.MaxValue;

    /// <summary>The bits of a negative limit are negative, so every value exceeds it.</summary>
    public static bool Exceeds(double value, double limit) => BitConverter.DoubleToInt64Bits(limit) < Of(value);

    /// <summary>No value is within a limit that is negative or NaN.</summary>
    public static long OfLimit(double limit) => 0 <= limit ? Of(limit) : BelowAll;

    public static long[] OfLimits(double[] limits)
    {
        var magnitudes = new long[limits.Length];
        for (int i = 0; i < limits.Length; i++)
        {
            magnitudes[i] = OfLimit(limits[i]);
        }

        return magnitudes;
    }
}
