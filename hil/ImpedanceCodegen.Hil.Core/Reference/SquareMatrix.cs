using System.Runtime.CompilerServices;

namespace ImpedanceCodegen.Hil.Reference;

/// <summary>
/// A small matrix whose products and solutions allocate nothing. They round exactly as MathNet's do, so a baseline
/// keeps its bits whichever of the two computed it.
/// </summary>
internal sealed class SquareMatrix(int size)
{
    private readonly int[] _pivots = new int[size];

    /// <summary>Column by column.</summary>
    public double[] Entries { get; } = new double[size * size];

    public ref double this[int row, int column] => ref Entries[column * size + row];

    public static SquareMatrix Of(Matrix matrix)
    {
        var copy = new SquareMatrix(matrix.RowCount);
        matrix.ByColumns().CopyTo(copy.Entries);
        return copy;
    }

    /// <summary>The product of a vector and one row of a matrix that is stored column by column.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static double RowTimes(double[] entries, int rows, int row, ReadOnlySpan<double> vector)
    {
        double sum = 0;
        for (int column = 0; column < vector.Length; column++)
        {
            sum += entries[column * rows + row] * vector[column];
        }

        return sum;
    }

    public double RowTimes(int row, ReadOnlySpan<double> vector) => RowTimes(Entries, size, row, vector);

    public ReadOnlySpan<double> Column(int column) => Entries.AsSpan(column * size, size);

    public Matrix ToMatrix() => Matrix.Build.DenseOfColumnMajor(size, size, Entries);

    /// <summary>The infinity norm.</summary>
    public double LargestRowSum()
    {
        double largest = 0;
        for (int row = 0; row < size; row++)
        {
            double sum = 0;
            for (int column = 0; column < size; column++)
            {
                sum += Math.Abs(this[row, column]);
            }

            largest = Math.Max(largest, sum);
        }

        return largest;
    }

    /// <summary>Replaces the entries by L and U of P A = L U, by Doolittle's method with partial pivoting.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Factor()
    {
        int n = size;
        double[] entries = Entries;
        for (int j = 0; j < n; j++)
        {
            Span<double> column = entries.AsSpan(j * n, n);
            for (int i = 1; i < n; i++)
            {
                column[i] -= RowTimes(entries, n, i, column[..Math.Min(i, j)]);
            }

            int pivot = j;
            for (int i = j + 1; i < n; i++)
            {
                if (Math.Abs(column[i]) > Math.Abs(column[pivot]))
                {
                    pivot = i;
                }
            }

            _pivots[j] = pivot;
            if (pivot != j)
            {
                SwapRows(j, pivot);
            }

            for (int i = j + 1; i < n; i++)
            {
                column[i] /= column[j];
            }
        }
    }

    /// <summary>After <see cref="Factor"/>: replaces b by the x of A x = b.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Solve(Span<double> b)
    {
        for (int i = 0; i < b.Length; i++)
        {
            (b[i], b[_pivots[i]]) = (b[_pivots[i]], b[i]);
        }

        for (int k = 0; k < b.Length; k++)
        {
            ReadOnlySpan<double> lower = Column(k);
            double known = b[k];
            for (int i = k + 1; i < b.Length; i++)
            {
                b[i] -= known * lower[i];
            }
        }

        for (int k = b.Length - 1; k >= 0; k--)
        {
            ReadOnlySpan<double> upper = Column(k);
            double known = b[k] / upper[k];
            b[k] = known;
            for (int i = 0; i < k; i++)
            {
                b[i] -= known * upper[i];
            }
        }
    }

    /// <summary>After <see cref="Factor"/>: writes A⁻¹.</summary>
    public void Invert(SquareMatrix inverse)
    {
        Array.Clear(inverse.Entries);
        for (int column = 0; column < size; column++)
        {
            inverse[column, column] = 1;
            Solve(inverse.Entries.AsSpan(column * size, size));
        }
    }

    private void SwapRows(int first, int second)
    {
        for (int k = 0; k < size; k++)
        {
            (this[first, k], this[second, k]) = (this[second, k], this[first, k]);
        }
    }
}
