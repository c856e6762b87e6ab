using ImpedanceCodegen.Compiler.Specs;

namespace ImpedanceCodegen.Compiler.Designs;

/// <summary>
/// Chooses the cheapest <see cref="PoseUpdate"/> for each pass and joint that a bound on ḡ's error allows. The series
/// span only the sag, which gravity bounds, and never the deflection, which nothing may.
/// </summary>
internal sealed class GravityShortcuts
{
    // A joint with no outer stiffness drifts under any error of ḡ, so most of what the tolerance leaves goes unspent.
    private const double ShareOfTolerance = 0.125;

    // The budget is released in steps, so that a costly shortcut does not crowd out many harmless ones.
    private static readonly double[] BudgetSteps = [1.0 / 64, 1.0 / 16, 0.25, 0.5, 1];

    private readonly Spec _spec;
    private readonly double[] _torque;
    private readonly double[][] _slope;
    private readonly double[][] _compliance;
    private readonly double[][] _inputGain;
    private readonly PoseUpdate[][] _passes;

    private GravityShortcuts(Spec spec, GravityBounds bounds, Matrix compliance, Matrix inputGain, int iterations)
    {
        _spec = spec;
        _torque = bounds.Torque.ToArray();
        _slope = bounds.Slope.ToRowArrays();
        _compliance = compliance.PointwiseAbs().ToRowArrays();
        _inputGain = inputGain.PointwiseAbs().ToRowArrays();
        _passes = AllExact(iterations, spec.Joints);
    }

    public static PoseUpdate[][] AllExact(int iterations, int joints) =>
        [.. Enumerable.Range(0, iterations).Select(_ => Enumerable.Repeat(PoseUpdate.Exact, joints).ToArray())];

    /// <summary>As many passes as <paramref name="iterations"/>, which meet the tolerance if all are exact.</summary>
    public static PoseUpdate[][] Choose(
        Spec spec,
        GravityBounds bounds,
        Matrix compliance,
        Matrix inputGain,
        int iterations
    )
    {
        var search = new GravityShortcuts(spec, bounds, compliance, inputGain, iterations);
        double tolerance = spec.Impedance.GravityTolerance;
        double exactError = search.ErrorBound();
        double budget = Math.Min(tolerance - exactError, ShareOfTolerance * tolerance);

        // Doing without a new sine and cosine saves the most, so that has the first claim on the budget.
        foreach (double step in BudgetSteps)
        {
            search.UseWhereAllowed(PoseUpdate.SecondOrder, exactError + step * budget);
        }

        double spentError = search.ErrorBound();
        foreach (double step in BudgetSteps)
        {
            double mostError = spentError + step * (exactError + budget - spentError);
            search.UseWhereAllowed(PoseUpdate.None, mostError);
            search.UseWhereAllowed(PoseUpdate.FirstOrder, mostError);
        }

        return search._passes;
    }

    /// <summary>How far the series can be from (cos δ, sin δ): the remainder of the series of e^(iδ).</summary>
    private static double SeriesError(PoseUpdate update, double turn) =>
        update switch
        {
            PoseUpdate.FirstOrder => turn * turn / 2,
            PoseUpdate.SecondOrder => turn * turn * turn / 6,
            _ => 0,
        };

    private static double[] Times(double[][] rows, double[] values, double factor = 1)
    {
        var product = new double[rows.Length];
        for (int row = 0; row < rows.Length; row++)
        {
            for (int column = 0; column < values.Length; column++)
            {
                product[row] += factor * rows[row][column] * values[column];
            }
        }

        return product;
    }

    /// <summary>The first pass stays exact, since it is the one that takes in the deflection.</summary>
    private void UseWhereAllowed(PoseUpdate update, double mostError)
    {
        for (int pass = _passes.Length - 1; pass > 0; pass--)
        {
            for (int joint = 0; joint < _spec.Joints; joint++)
            {
                PoseUpdate before = _passes[pass][joint];
                bool applies = update == PoseUpdate.None || !_spec.Slides(joint);
                if (applies && update < before)
                {
                    _passes[pass][joint] = update;
                    bool isAllowed = ErrorBound() <= mostError;
                    _passes[pass][joint] = isAllowed ? update : before;
                }
            }
        }
    }

    /// <summary>The most by which an entry of ḡ, or of KH ḡ, can miss its value at the fixed point.</summary>
    /// <remarks>
    /// g is linear in each joint's pair (cos, sin), so an error of the pair moves g as an error of the angle does. A
    /// series leaves the pair a little longer than 1, which scales g by no more than the product of those lengths.
    /// </remarks>
    private double ErrorBound()
    {
        double[] torqueError = _torque;
        var poseError = new double[_spec.Joints];
        var seriesError = new double[_spec.Joints];
        var sagErrorWhenExact = new double[_spec.Joints];
        foreach (PoseUpdate[] pass in _passes)
        {
            double[] sagError = Times(_compliance, torqueError);
            double scale = 1;
            for (int joint = 0; joint < pass.Length; joint++)
            {
                if (pass[joint] == PoseUpdate.Exact)
                {
                    sagErrorWhenExact[joint] = sagError[joint];
                }

                if (pass[joint] != PoseUpdate.None)
                {
                    double largestTurn = sagErrorWhenExact[joint] + sagError[joint];
                    seriesError[joint] = SeriesError(pass[joint], largestTurn);
                    poseError[joint] = sagError[joint] + seriesError[joint];
                }

                scale *= 1 + seriesError[joint];
            }

            torqueError = Times(_slope, poseError, scale);
        }

        return Math.Max(torqueError.Max(), Times(_inputGain, torqueError).Max());
    }
}
