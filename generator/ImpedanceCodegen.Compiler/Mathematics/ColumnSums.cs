using Lanes = System.Numerics.Vector<double>;

namespace ImpedanceCodegen.Compiler.Mathematics;

/// <summary>
/// The inner loop of every matrix product. Several rows go through a vector register at a time, and each row's terms
/// are added in their order, so the result has the same bits on every processor.
/// </summary>
internal static class ColumnSums
{
    /// <summary>Adds each column of a matrix, times its factor, to a column of a sum.</summary>
    /// <param name="matrix">Column by column.</param>
    /// <param name="rows">The length of a column.</param>
    /// <param name="factors">One for each column.</param>
    /// <param name="sum">Holds the column that is added to.</param>
    /// <param name="to">Where that column begins.</param>
    public static void Add(double[] matrix, int rows, ArraySegment<double> factors, double[] sum, int to)
    {
        int width = Lanes.Count;
        if (rows < width)
        {
            AddRowByRow(matrix, rows, factors, sum, to);
            return;
        }

        // Blocks of rows go in pairs. The last block ends at the last row, so it may overlap its partner, and a first
        // block with no partner is its own. Both are read before either is written, so no row is added to twice.
        double[] values = factors.Array;
        int end = factors.Offset + factors.Count;
        for (int block = (rows - 1) / width; block >= 0; block -= 2)
        {
            int upper = Math.Max(block - 1, 0) * width;
            int lower = Math.Min(block * width, rows - width);
            var upperSum = new Lanes(sum, to + upper);
            var lowerSum = new Lanes(sum, to + lower);
            int column = 0;
            for (int term = factors.Offset; term < end; term++)
            {
                if (values[term] != 0)
                {
                    var factor = new Lanes(values[term]);
                    upperSum += new Lanes(matrix, column + upper) * factor;
                    lowerSum += new Lanes(matrix, column + lower) * factor;
                }

                column += rows;
            }

            upperSum.CopyTo(sum, to + upper);
            lowerSum.CopyTo(sum, to + lower);
        }
    }

    private static void AddRowByRow(double[] matrix, int rows, ArraySegment<double> factors, double[] sum, int to)
    {
        double[] values = factors.Array;
        for (int row = 0; row < rows; row++)
        {
            double total = sum[to + row];
            for (int term = 0; term < factors.Count; term++)
            {
                double factor = values[factors.Offset + term];
                if (factor != 0)
                {
                    total += matrix[term * rows + row] * factor;
                }
            }

            sum[to + row] = total;
        }
    }
}
