using ImpedanceCodegen.Compiler.Dynamics;
using ImpedanceCodegen.Compiler.Mathematics;
using ImpedanceCodegen.Compiler.Specs;

namespace ImpedanceCodegen.Compiler.Designs;

/// <summary>
/// Bounds on |g| and |∂g/∂q|, entry by entry, from the largest first moment that the links beyond each joint can have.
/// They hold at every angle of a revolute joint, and within a given reach of a prismatic one.
/// </summary>
internal sealed record GravityBounds(Vector Torque, Matrix Slope)
{
    // Room for the sag at a longer reach, and for the errors of the first passes.
    private const double SagMargin = 2;

    private const double AssumedShareOfTravel = 0.1;

    /// <summary>For the links within their ranges.</summary>
    public static GravityBounds OverRanges(Spec spec, ReducedChain chain) => Within(chain, RangeReach(spec));

    /// <summary>
    /// For every position at which ḡ is sought: the links' ranges, widened by the deflection that is allowed and by the
    /// sag. Null if the sag grows too fast with the reach to be bounded so.
    /// </summary>
    public static GravityBounds? OverDeflections(Spec spec, ReducedChain chain, Matrix compliance)
    {
        Matrix deflectionGain = compliance.Times(spec.Robot.Stiffness).PointwiseAbs();
        Vector shapedReach = RangeReach(spec) + deflectionGain * AllowedDeflection(spec);
        Vector room = SagMargin * (compliance.PointwiseAbs() * Within(chain, shapedReach).Torque);
        GravityBounds bounds = Within(chain, shapedReach + room);
        Vector sag = compliance.PointwiseAbs() * bounds.Torque;
        bool fits = Enumerable.Range(0, spec.Joints).All(joint => !spec.Slides(joint) || sag[joint] <= room[joint]);
        return fits ? bounds : null;
    }

    /// <summary>
    /// The limit on deflection. Without one, it is what the torque limits can wind up, and at most the joint's travel.
    /// With no limit on either, a tenth of the travel is assumed.
    /// </summary>
    public static Vector AllowedDeflection(Spec spec)
    {
        Matrix compliance = spec.Robot.Stiffness.Inverse().PointwiseAbs();
        Interval[] ranges = Poses.Ranges(spec);
        Vector allowed = Vector.Build.DenseOfArray(spec.Limits.Deflection);
        for (int joint = 0; joint < spec.Joints; joint++)
        {
            if (double.IsInfinity(allowed[joint]))
            {
                double woundUp = compliance.Row(joint).Zip(spec.Limits.Torque, Wind).Sum();
                double travel = ranges[joint].Most - ranges[joint].Least;
                allowed[joint] = double.IsInfinity(woundUp) ? AssumedShareOfTravel * travel : Math.Min(woundUp, travel);
            }
        }

        return allowed;

        // An unlimited torque does not wind a spring that it is not coupled to.
        static double Wind(double compliance, double torque) => compliance == 0 ? 0 : compliance * torque;
    }

    private static Vector RangeReach(Spec spec) =>
        Vector.Build.DenseOfEnumerable(
            Poses.Ranges(spec).Select(range => Math.Max(Math.Abs(range.Least), Math.Abs(range.Most)))
        );

    private static GravityBounds Within(ReducedChain chain, Vector reach)
    {
        int count = chain.Parts.Count;
        var lever = new double[count];
        double mass = 0;
        double moment = 0;
        Vector3 childOrigin = default;
        for (int i = count - 1; i >= 0; i--)
        {
            ReducedLink link = chain.Parts[i];
            moment += (link.Inertia.Moment + mass * childOrigin).Length;
            mass += link.Inertia.Mass;
            if (link.Slides)
            {
                lever[i] = Math.Abs(mass);
                moment += Math.Abs(mass) * reach[i];
            }
            else
            {
                lever[i] = moment;
            }

            childOrigin = link.Origin;
        }

        // Only the part of gravity across the first axis turns that joint.
        double Pull(int joint) =>
            joint == 0 && !chain.Parts[0].Slides ? chain.Gravity.Cross(Vector3.UnitZ).Length : chain.Gravity.Length;

        double Slope(int row, int column)
        {
            int inner = Math.Min(row, column);
            int outer = Math.Max(row, column);
            return chain.Parts[inner].Slides ? 0 : Pull(inner) * lever[outer];
        }

        return new GravityBounds(
            Torque: Vector.Build.Dense(count, i => Pull(i) * lever[i]),
            Slope: Matrix.Build.Dense(count, count, Slope)
        );
    }
}
