using MathNet.Numerics.LinearAlgebra.Double;

namespace ImpedanceCodegen.Hil.Reference;

/// <summary>The vectors of each sample, made without the detours of MathNet's general code.</summary>
internal static class Vectors
{
    public static Vector Copy(ReadOnlySpan<double> values) => new DenseVector(values.ToArray());

    /// <summary>For a dense matrix, this is its own storage.</summary>
    public static double[] ByColumns(this Matrix matrix) => matrix.AsColumnMajorArray() ?? matrix.ToColumnMajorArray();

    /// <summary>The product of a square matrix and a vector. MathNet's copies the matrix first.</summary>
    public static Vector Apply(this Matrix square, Vector vector) => Product(square.ByColumns(), vector);

    public static Vector Apply(this SquareMatrix square, Vector vector) => Product(square.Entries, vector);

    private static DenseVector Product(double[] byColumns, Vector vector)
    {
        double[] factors = vector.AsArray();
        double[] product = new double[factors.Length];
        for (int row = 0; row < product.Length; row++)
        {
            product[row] = SquareMatrix.RowTimes(byColumns, factors.Length, row, factors);
        }

        return new DenseVector(product);
    }
}
