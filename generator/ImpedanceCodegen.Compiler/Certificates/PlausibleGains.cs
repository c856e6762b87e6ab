using ImpedanceCodegen.Compiler.Designs;
using ImpedanceCodegen.Compiler.Mathematics;

namespace ImpedanceCodegen.Compiler.Certificates;

/// <summary>
/// The gains that a remedy may offer. Others may be stable, but nobody would want the joint that they give.
/// </summary>
internal static class PlausibleGains
{
    /// <summary>Of Je/J and of Ke/K.</summary>
    public static readonly Interval ShapingRatio = new(0.05, 10);

    /// <summary>Of Kφ/K. Beyond it, a hand feels only the spring.</summary>
    public static readonly Interval OuterStiffnessRatio = new(0, 10);

    /// <summary>Of Dφ, as a share of what would critically damp the link and the motor on the real spring.</summary>
    public static readonly Interval OuterDampingRatio = new(0, 1);

    /// <summary>
    /// Whether each figure of each joint is within its bounds, or at least no further out than it was.
    /// </summary>
    public static bool Allow(Design changed, Design present)
    {
        Matrix mass = present.Links.Mass(present.Position);
        for (int joint = 0; joint < present.Joints; joint++)
        {
            double motor = present.Spec.Robot.MotorInertia[joint, joint];
            double spring = present.Spec.Robot.Stiffness[joint, joint];
            double critical = 2 * Math.Sqrt(spring * (mass[joint, joint] + motor));
            bool isAllowed =
                IsWithin(ShapingRatio, joint, motor, design => design.ShapedInertia)
                && IsWithin(ShapingRatio, joint, spring, design => design.ShapedStiffness)
                && IsWithin(OuterStiffnessRatio, joint, spring, design => design.Spec.Impedance.Stiffness)
                && IsWithin(OuterDampingRatio, joint, critical, design => design.Spec.Impedance.Damping);
            if (!isAllowed)
            {
                return false;
            }
        }

        return true;

        bool IsWithin(Interval bounds, int joint, double scale, Func<Design, Matrix> figure)
        {
            // So that a figure which the change leaves alone is not refused for its last bit.
            const double RoundingAllowance = 1e-9;
            double before = figure(present)[joint, joint] / scale;
            double after = figure(changed)[joint, joint] / scale;
            double least = Math.Min(bounds.Least, before) * (1 - RoundingAllowance);
            double most = Math.Max(bounds.Most, before) * (1 + RoundingAllowance);
            return least <= after && after <= most;
        }
    }
}
