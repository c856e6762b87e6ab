using ImpedanceCodegen.Hil.Reference;

namespace ImpedanceCodegen.Tests.Hil.Reference;

public class SquareMatrixTests
{
    [TestCase(1)]
    [TestCase(2)]
    [TestCase(7)]
    [TestCase(32)]
    public void It_gives_the_bits_of_MathNet(int size)
    {
        Matrix matrix = Matrix.Build.Random(size, size, seed: 1);
        Vector vector = Vector.Build.Random(size, seed: 2);
        SquareMatrix square = SquareMatrix.Of(matrix);
        double[] product = [.. Enumerable.Range(0, size).Select(row => square.RowTimes(row, vector.AsArray()))];
        double[] solution = vector.ToArray();
        var inverse = new SquareMatrix(size);
        square.Factor();
        square.Solve(solution);
        square.Invert(inverse);

        Assert.That(product, Is.EqualTo((matrix * vector).ToArray()));
        Assert.That(solution, Is.EqualTo(matrix.Solve(vector).ToArray()));
        Assert.That(inverse.Entries, Is.EqualTo(matrix.Inverse().ToColumnMajorArray()));
    }
}
