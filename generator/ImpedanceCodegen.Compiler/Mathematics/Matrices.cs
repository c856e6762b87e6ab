using System.Numerics;
using MathNet.Numerics.LinearAlgebra;

namespace ImpedanceCodegen.Compiler.Mathematics;

/// <summary>
/// What MathNet leaves out. The block operations take matrices with no rows or no columns, and work on the arrays,
/// because the certificate joins thousands of small matrices.
/// </summary>
internal static class Matrices
{
    // A few hundred roundings: what a cancellation or a well-conditioned inverse leaves behind.
    private const double Noise = 1e-13;
    private const double SymmetryTolerance = 1e-9;

    public static Matrix Identity(int size) => Matrix.Build.DenseIdentity(size);

    public static Matrix Zero(int rows, int columns) => Matrix.Build.Dense(rows, columns);

    /// <summary>The blocks side by side.</summary>
    public static Matrix Row(params Matrix[] blocks)
    {
        Matrix whole = Zero(blocks[0].RowCount, blocks.Sum(block => block.ColumnCount));
        int column = 0;
        foreach (Matrix block in blocks)
        {
            RequireEqual(block.RowCount, whole.RowCount);
            whole.Put(0, column, block);
            column += block.ColumnCount;
        }

        return whole;
    }

    /// <summary>The blocks one above the other.</summary>
    public static Matrix Column(params Matrix[] blocks)
    {
        Matrix whole = Zero(blocks.Sum(block => block.RowCount), blocks[0].ColumnCount);
        int row = 0;
        foreach (Matrix block in blocks)
        {
            RequireEqual(block.ColumnCount, whole.ColumnCount);
            whole.Put(row, 0, block);
            row += block.RowCount;
        }

        return whole;
    }

    /// <summary>Writes a block into a dense matrix, with its first entry at the given place.</summary>
    public static void Put(this Matrix whole, int row, int column, Matrix block)
    {
        double[] source = Entries(block);
        double[] target = whole.AsColumnMajorArray();
        int rows = block.RowCount;
        for (int index = 0; index < block.ColumnCount; index++)
        {
            Array.Copy(source, index * rows, target, (column + index) * whole.RowCount + row, rows);
        }
    }

    /// <summary>A copy of a part of a matrix.</summary>
    public static Matrix Block(this Matrix whole, int row, int rows, int column, int columns)
    {
        double[] source = Entries(whole);
        var target = new double[rows * columns];
        for (int index = 0; index < columns; index++)
        {
            Array.Copy(source, (column + index) * whole.RowCount + row, target, index * rows, rows);
        }

        return Matrix.Build.Dense(rows, columns, target);
    }

    /// <summary>On small, sparse matrices, MathNet's general product takes several times as long as this one.</summary>
    public static Matrix Product(Matrix left, Matrix right)
    {
        RequireEqual(left.ColumnCount, right.RowCount);
        var result = new double[left.RowCount * right.ColumnCount];
        AddProduct(Entries(left), Entries(right), result, left.RowCount, left.ColumnCount, right.ColumnCount);
        return Matrix.Build.Dense(left.RowCount, right.ColumnCount, result);
    }

    /// <summary>Adds a product to the part of a dense matrix that begins at the given place.</summary>
    public static void AddProductAt(this Matrix whole, int row, int column, Matrix left, Matrix right)
    {
        RequireEqual(left.ColumnCount, right.RowCount);
        double[] target = whole.AsColumnMajorArray();
        double[] leftEntries = Entries(left);
        double[] rightEntries = Entries(right);
        int rows = left.RowCount;
        int inner = left.ColumnCount;
        for (int index = 0; index < right.ColumnCount; index++)
        {
            int to = (column + index) * whole.RowCount + row;
            ColumnSums.Add(leftEntries, rows, new ArraySegment<double>(rightEntries, index * inner, inner), target, to);
        }
    }

    /// <summary>Adds a number to each entry of the diagonal, in place.</summary>
    public static void AddToDiagonal(this Matrix square, double value)
    {
        for (int index = 0; index < square.RowCount; index++)
        {
            square.At(index, index, square.At(index, index) + value);
        }
    }

    /// <summary>The inverse, without the work of a factorisation for a single number.</summary>
    public static Matrix Inverted(this Matrix square) =>
        square.RowCount == 1 ? Matrix.Build.Dense(1, 1, [1 / square.At(0, 0)]) : square.Inverse();

    /// <summary>Adds the product of two column-major matrices to a third.</summary>
    public static void AddProduct(double[] left, double[] right, double[] sum, int rows, int inner, int columns)
    {
        for (int column = 0; column < columns; column++)
        {
            ColumnSums.Add(left, rows, new ArraySegment<double>(right, column * inner, inner), sum, column * rows);
        }
    }

    /// <summary>The size of the largest entry, or NaN if there is one.</summary>
    public static double Largest(this Matrix m)
    {
        double largest = 0;
        foreach (double value in Entries(m))
        {
            if (!(Math.Abs(value) <= largest))
            {
                largest = Math.Max(largest, Math.Abs(value));
            }
        }

        return largest;
    }

    public static bool IsFinite(this Matrix m) => m.Largest() <= double.MaxValue;

    public static bool IsZero(this Matrix m) => m.Largest() == 0;

    /// <summary>
    /// The product, with exact zeros where terms cancel, so that rounding noise does not become code.
    /// </summary>
    public static Matrix Times(this Matrix a, Matrix b) => Denoise(a * b, a.PointwiseAbs() * b.PointwiseAbs());

    /// <summary>The difference, with exact zeros where the two agree to rounding.</summary>
    public static Matrix Minus(this Matrix a, Matrix b) => Denoise(a - b, a.PointwiseAbs() + b.PointwiseAbs());

    /// <summary>Judged against the diagonal, so that a light joint beside a heavy one counts as much.</summary>
    public static bool IsSymmetricToRounding(this Matrix m)
    {
        return m.EnumerateIndexed().All(entry => MatchesItsMirror(entry.Item1, entry.Item2));

        bool MatchesItsMirror(int row, int column)
        {
            double diagonal = Math.Sqrt(Math.Abs(m[row, row] * m[column, column]));
            double scale = Math.Max(Math.Abs(m[row, column]), diagonal);
            return Math.Abs(m[row, column] - m[column, row]) <= SymmetryTolerance * scale;
        }
    }

    /// <summary>Those of the symmetric part, least first.</summary>
    public static double[] SymmetricEigenvalues(this Matrix m)
    {
        Matrix symmetric = 0.5 * (m + m.Transpose());
        return [.. symmetric.Evd(Symmetricity.Symmetric).EigenValues.Select(z => z.Real).OrderBy(value => value)];
    }

    public static bool IsPositiveDefinite(this Matrix m)
    {
        double[] values = m.SymmetricEigenvalues();
        return values[0] > Noise * values.Last() && values[0] > 0;
    }

    public static bool IsPositiveSemidefinite(this Matrix m)
    {
        double[] values = m.SymmetricEigenvalues();
        return values[0] >= -Noise * values.Last();
    }

    public static bool IsInvertible(this Matrix m) => m.IsFinite() && m.Largest() * m.Inverse().Largest() < 1 / Noise;

    /// <summary>Evenly spaced on a logarithmic axis, ends included.</summary>
    public static double[] LogSpaced(double first, double last, int count) =>
        [.. Enumerable.Range(0, count).Select(index => first * Math.Pow(last / first, index / (count - 1.0)))];

    /// <summary>Column by column. For a dense matrix, this is its own storage.</summary>
    public static double[] Entries(this Matrix m) => m.AsColumnMajorArray() ?? m.ToColumnMajorArray();

    /// <summary>Adds a real matrix to a dense complex one, in place, and returns that.</summary>
    public static ComplexMatrix Adding(this ComplexMatrix sum, Matrix real)
    {
        Complex[] target = sum.AsColumnMajorArray();
        double[] source = Entries(real);
        for (int entry = 0; entry < target.Length; entry++)
        {
            target[entry] += source[entry];
        }

        return sum;
    }

    private static void RequireEqual(int size, int expected)
    {
        if (size != expected)
        {
            throw new ArgumentException($"A block of size {size} stands where one of size {expected} must.");
        }
    }

    private static Matrix Denoise(Matrix result, Matrix termSizes) =>
        result.MapIndexed((row, column, value) => Math.Abs(value) < Noise * termSizes[row, column] ? 0 : value);
}
