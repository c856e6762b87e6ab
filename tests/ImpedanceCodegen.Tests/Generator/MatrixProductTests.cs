using ImpedanceCodegen.Compiler.Mathematics;

namespace ImpedanceCodegen.Tests.Generator;

public class MatrixProductTests
{
    /// <summary>The heights cover every way in which rows can fill vector registers of two, four or eight.</summary>
    [Test]
    public void A_product_is_added_to_its_block_alone_with_the_bits_of_the_plain_sum()
    {
        const int Inner = 5;
        const int Columns = 3;
        for (int rows = 1; rows <= 33; rows++)
        {
            Matrix left = Matrix.Build.Random(rows, Inner, seed: rows);
            Matrix right = Matrix.Build.Random(Inner, Columns, seed: 100 + rows);
            right[2, 1] = 0;
            Matrix whole = Matrix.Build.Random(rows + 2, Columns, seed: 200 + rows);
            Matrix expected = whole.Clone();
            foreach ((int row, int term, double value) in left.EnumerateIndexed())
            {
                for (int column = 0; column < Columns; column++)
                {
                    expected[1 + row, column] += value * right[term, column];
                }
            }

            whole.AddProductAt(1, 0, left, right);
            Assert.That(whole.ToColumnMajorArray(), Is.EqualTo(expected.ToColumnMajorArray()), $"{rows} rows");
        }
    }
}
