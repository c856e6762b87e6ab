using ImpedanceCodegen.Compiler.Specs;

namespace ImpedanceCodegen.Hil.Reference;

/// <summary>
/// The law on the state at mid-hold. The plant is advanced half a period at a time, by its Taylor series.
/// </summary>
internal sealed class ReferencePredictor
{
    private const int MostHalvings = 60;
    private const int TaylorOrder = 30;

    private readonly ReferenceLaw _law;
    private readonly ReferencePlant _plant;
    private readonly Vector _zero;
    private readonly Matrix _halfPeriod;
    private readonly LinkTerms _weightless;
    private OuterCommand _gains;
    private Matrix _settle;

    public ReferencePredictor(Spec spec, ReferenceLaw law)
    {
        int n = spec.Joints;
        _law = law;
        _zero = Vector.Build.Dense(n);
        _weightless = law.Links.At(_zero, _zero) with { Bias = _zero };
        _plant = new ReferencePlant(spec.Robot with { LinkInertia = _weightless.Mass, Bodies = null });
        Horizon = (spec.Loop.DelaySamples + 0.5) / spec.Loop.RateHz;

        // The state is extended by the motor torque and the load, which stay constant.
        IEnumerable<Vector> units = Matrix.Build.DenseIdentity(6 * n).EnumerateColumns();
        Matrix rate = Matrix.Build.DenseOfColumnVectors(units.Select(RateOf));
        _halfPeriod = Flow(rate, 0.5 / spec.Loop.RateHz).SubMatrix(0, 4 * n, 0, 6 * n);

        _gains = OuterCommand.First(spec);
        _settle = Settle();

        Vector RateOf(Vector extended)
        {
            JointState state = JointState.From(extended.AsArray().AsSpan(0, 4 * n));
            Vector torque = extended.SubVector(4 * n, n);
            Vector load = extended.SubVector(5 * n, n);
            JointState change = _plant.Rate(state, _plant.Move(state, load), torque);
            return Vector.Build.Dense([.. change.ToArray(), .. new double[2 * n]]);
        }
    }

    public double Horizon { get; }

    /// <summary>
    /// <paramref name="state"/> has its position relative to the set position, and <paramref name="underWay"/> has the
    /// oldest first.
    /// </summary>
    public LawOutput Torque(
        JointState state,
        IEnumerable<Vector> underWay,
        Vector unmodelled,
        Vector external,
        LinkTerms links,
        Vector outerGravity,
        OuterCommand? command
    )
    {
        if (command is not null && !command.HasGainsOf(_gains))
        {
            _gains = command with { Velocity = _zero, Torque = _zero };
            _settle = Settle();
        }

        Vector load = external - links.Bias + unmodelled;
        foreach (Vector torque in underWay)
        {
            state = Advance(Advance(state, torque - unmodelled, load), torque - unmodelled, load);
        }

        LawOutput coasting = Law(Advance(state, -unmodelled, load), unmodelled, external, links, outerGravity, command);

        // Where the sensor and the spring disagree, the difference is a term too, though it mostly cancels.
        return new LawOutput(_settle.Apply(coasting.Torque), coasting.TermSize + unmodelled.AbsoluteMaximum());
    }

    private static Matrix Flow(Matrix rate, double seconds)
    {
        // The root of the square's norm is near the fastest frequency, which the norm itself far overstates.
        double fastest = Math.Sqrt((rate * rate).InfinityNorm());
        int halvings = Math.Clamp((int)Math.Ceiling(Math.Log2(1 + seconds * fastest)), 0, MostHalvings);
        Matrix term = Matrix.Build.DenseIdentity(rate.RowCount);
        Matrix sum = term;
        for (int order = 1; order <= TaylorOrder; order++)
        {
            term = term * rate * (Math.ScaleB(seconds, -halvings) / order);
            sum += term;
        }

        for (int doubling = 0; doubling < halvings; doubling++)
        {
            sum *= sum;
        }

        return sum;
    }

    /// <summary>The torque moves the state at mid-hold, on which it depends in turn.</summary>
    private Matrix Settle()
    {
        var rest = new JointState(_zero, _zero, _zero, _zero);
        Matrix identity = Matrix.Build.DenseIdentity(_zero.Count);
        Matrix feedback = Matrix.Build.DenseOfColumnVectors(identity.EnumerateColumns().Select(LawAfter));
        return (identity - feedback).Inverse();

        Vector LawAfter(Vector torque) =>
            Law(Advance(rest, torque, _zero), _zero, _zero, _weightless, _zero, _gains).Torque;
    }

    private JointState Advance(JointState state, Vector torque, Vector load) =>
        JointState.From(
            (_halfPeriod * Vector.Build.Dense([.. state.ToArray(), .. torque.AsArray(), .. load.AsArray()])).AsArray()
        );

    private LawOutput Law(
        JointState state,
        Vector unmodelled,
        Vector external,
        LinkTerms links,
        Vector outerGravity,
        OuterCommand? command
    ) => _law.Torque(state, _zero, _plant.SpringTorque(state) + unmodelled, external, links, outerGravity, command);
}
