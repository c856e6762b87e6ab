using System.Numerics;
using static ImpedanceCodegen.Compiler.Mathematics.Matrices;

namespace ImpedanceCodegen.Compiler.Mathematics;

/// <summary>
/// A linear block with output C x + D u. A x + B u is the next state of a sampled block, and the rate of change of a
/// continuous one.
/// </summary>
internal sealed record StateSpace(Matrix A, Matrix B, Matrix C, Matrix D)
{
    public int States => A.RowCount;

    /// <summary>A block with no states.</summary>
    public static StateSpace Gain(Matrix gain) =>
        new(Zero(0, 0), Zero(0, gain.ColumnCount), Zero(gain.RowCount, 0), gain);

    /// <summary>This block, with its output fed to <paramref name="next"/>. Its own states come first.</summary>
    public StateSpace Then(StateSpace next)
    {
        Matrix ownStates = Row(A, Zero(States, next.States));
        Matrix nextStates = Row(Product(next.B, C), next.A);
        return new StateSpace(
            Column(ownStates, nextStates),
            Column(B, Product(next.B, D)),
            Row(Product(next.D, C), next.C),
            Product(next.D, D)
        );
    }

    /// <summary>The transfer matrix at a value of z, or of s.</summary>
    public ComplexMatrix Response(Complex point) => Resolvent.Between(C, point, A, B).Adding(D);
}
