using ImpedanceCodegen.Compiler.Dynamics;
using ImpedanceCodegen.Compiler.Mathematics;
using ImpedanceCodegen.Compiler.Specs;

namespace ImpedanceCodegen.Compiler.Designs;

/// <summary>
/// Runs ḡ ← g(φ − Ke⁻¹ ḡ) at seeded poses with the springs wound up to their limit. The deflection takes the iteration beyond the
/// joints' ranges, where gravity can be stiffer than a search within them finds.
/// </summary>
internal sealed class GravityTrials(Spec spec, Chain chain, Matrix compliance, Matrix inputGain)
{
    private const int PoseCount = 24;

    // In radians or metres. The most steps of that length go once round.
    private const double LongestStep = 0.2;
    private const int MostSteps = 32;

    // The samples miss the worst pose, so they are held to a part of the tolerance.
    private const double ShareOfTolerance = 0.25;

    // A smaller change than this share of the largest weight is rounding.
    private const double Resolution = 1e-14;

    private readonly double _rounding = Resolution * GravityBounds.OverRanges(spec, chain.Reduced).Torque.Maximum();

    /// <summary>The most iterations that any trial needs, or null if one does not settle.</summary>
    public int? IterationsNeeded()
    {
        var random = new SeededRandom(2);
        Matrix deflectionGain = compliance * spec.Robot.Stiffness;
        Vector allowed = GravityBounds.AllowedDeflection(spec);
        int most = 0;
        foreach (Vector pose in Poses.Sample(spec, PoseCount))
        {
            Vector stretch = deflectionGain * allowed.Map(size => random.Between(-1, 1) < 0 ? -size : size);
            foreach (double share in SharesOf(stretch))
            {
                if (IterationsAt(pose + share * stretch) is not { } iterations)
                {
                    return null;
                }

                most = Math.Max(most, iterations);
            }
        }

        return most;
    }

    /// <summary>Both ways. Gravity may be stiffest part of the way, and soft again at the end.</summary>
    private static IEnumerable<double> SharesOf(Vector stretch)
    {
        int steps = (int)Bounds.Clamp(Math.Ceiling(stretch.AbsoluteMaximum() / LongestStep), 1, MostSteps);
        return Enumerable.Range(1, steps).SelectMany(step => new[] { (double)step / steps, (double)-step / steps });
    }

    private int? IterationsAt(Vector phi)
    {
        // Twice as many as a law may have, so that the last one stands for the fixed point.
        List<Vector> estimates = [0 * phi];
        bool hasSettled = false;
        while (!hasSettled && estimates.Count <= 2 * GravityPlan.MostIterations)
        {
            Vector last = estimates.Last();
            Vector next = chain.Gravity(phi - compliance * last);
            hasSettled = (next - last).AbsoluteMaximum() <= _rounding;
            estimates.Add(next);
        }

        Vector fixedPoint = estimates.Last();
        int needed = 1 + estimates.FindLastIndex(estimate => !IsClose(estimate - fixedPoint));
        return needed <= GravityPlan.MostIterations ? needed : null;
    }

    private bool IsClose(Vector error)
    {
        double largest = Math.Max(error.AbsoluteMaximum(), (inputGain * error).AbsoluteMaximum());
        return largest <= ShareOfTolerance * spec.Impedance.GravityTolerance || error.AbsoluteMaximum() <= _rounding;
    }
}
