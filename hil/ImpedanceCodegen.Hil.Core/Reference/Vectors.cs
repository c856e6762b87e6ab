using MathNet.Numerics.LinearAlgebra.Double;

namespace ImpedanceCodegen.Hil.Reference;

/// <summary>The vectors of each sample, made without the detours of MathNet's builders.</summary>
internal static class Vectors
{
    public static Vector Copy(ReadOnlySpan<double> values) => new DenseVector(values.ToArray());
}
