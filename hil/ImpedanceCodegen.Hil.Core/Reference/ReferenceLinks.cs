using ImpedanceCodegen.Compiler.Specs;

namespace ImpedanceCodegen.Hil.Reference;

/// <summary>M(q), C(q, q') q' + g(q), and the potential V(q).</summary>
internal readonly record struct LinkTerms(Matrix Mass, Vector Bias, double Potential);

/// <summary>The dynamics of the links alone. Use it from one thread.</summary>
internal abstract class ReferenceLinks
{
    public static ReferenceLinks Of(RobotSpec robot) =>
        robot.LinkInertia is { } mass ? new Constant(mass) : new BodyTree(robot);

    public virtual LinkTerms At(Vector position, Vector velocity)
    {
        int n = position.Count;
        double[] mass = new double[n * n];
        double[] bias = new double[n];
        double potential = Write(position.AsArray(), velocity.AsArray(), mass, bias);
        return new LinkTerms(Matrix.Build.Dense(n, n, mass), Vector.Build.Dense(bias), potential);
    }

    /// <summary>Writes M, column by column, and C q' + g. Returns the potential.</summary>
    public abstract double Write(
        ReadOnlySpan<double> position,
        ReadOnlySpan<double> velocity,
        double[] mass,
        double[] bias
    );

    public abstract Vector Gravity(Vector position);

    private sealed class Constant(Matrix inertia) : ReferenceLinks
    {
        private readonly Vector _zero = Vector.Build.Dense(inertia.RowCount);
        private readonly double[] _entries = inertia.ToColumnMajorArray();

        public override LinkTerms At(Vector position, Vector velocity) => new(inertia, _zero, 0);

        public override double Write(
            ReadOnlySpan<double> position,
            ReadOnlySpan<double> velocity,
            double[] mass,
            double[] bias
        )
        {
            _entries.CopyTo(mass);
            Array.Clear(bias);
            return 0;
        }

        public override Vector Gravity(Vector position) => _zero;
    }
}
