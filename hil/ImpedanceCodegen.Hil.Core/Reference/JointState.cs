namespace ImpedanceCodegen.Hil.Reference;

/// <summary>q, θ − q and their rates. Holding the deflection itself keeps its digits on a stiff joint.</summary>
internal sealed record JointState(Vector Position, Vector Deflection, Vector Velocity, Vector DeflectionRate)
{
    public static JointState From(ReadOnlySpan<double> values)
    {
        int n = values.Length / 4;
        return new(
            Vectors.Copy(values[..n]),
            Vectors.Copy(values[n..(2 * n)]),
            Vectors.Copy(values[(2 * n)..(3 * n)]),
            Vectors.Copy(values[(3 * n)..])
        );
    }

    public double[] ToArray()
    {
        int n = Position.Count;
        double[] values = new double[4 * n];
        Position.AsArray().CopyTo(values, 0);
        Deflection.AsArray().CopyTo(values, n);
        Velocity.AsArray().CopyTo(values, 2 * n);
        DeflectionRate.AsArray().CopyTo(values, 3 * n);
        return values;
    }
}
