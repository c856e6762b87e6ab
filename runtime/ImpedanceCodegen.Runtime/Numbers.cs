namespace ImpedanceCodegen.Runtime;

/// <summary>
/// Arithmetic that means the same on nanoFramework, where NaN is greater than everything and all infinities are equal.
/// Only "less than" and "at most" are false for NaN there, so portable code compares with those two alone.
/// </summary>
internal static class Numbers
{
    public static bool IsWithin(double value, double least, double most) => least <= value && value <= most;

    /// <summary>The index of the first value that is not finite, or −1.</summary>
    public static int FindNotFinite(double[] values)
    {
        for (int i = 0; i < values.Length; i++)
        {
            if (!(double.MinValue <= values[i] && values[i] <= double.MaxValue))
            {
                return i;
            }
        }

        return -1;
    }

    public static double[] Filled(int count, double value)
    {
        var values = new double[count];
        Fill(values, value);
        return values;
    }

    public static void Fill(double[] values, double value)
    {
        for (int i = 0; i < values.Length; i++)
        {
            values[i] = value;
        }
    }
}
