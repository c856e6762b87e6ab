using ImpedanceCodegen.Compiler.Specs;

namespace ImpedanceCodegen.Compiler.Designs;

/// <summary>
/// What a hand on one link feels of a passive design, at the spec's position and with the other links held still. It
/// leaves out sampling, lags, friction and gravity's own stiffness.
/// </summary>
internal sealed record JointFeel
{
    public required double Stiffness { get; init; }

    /// <summary>Torque over speed, in slow motion.</summary>
    public required double Damping { get; init; }

    /// <summary>What a sharp tap meets, before the spring has moved the motor.</summary>
    public required double LinkInertia { get; init; }

    /// <summary>M + Je.</summary>
    public required double TotalInertia { get; init; }

    /// <summary>M + J.</summary>
    public required double UnpoweredInertia { get; init; }

    public static JointFeel[] Of(Design design)
    {
        ImpedanceSpec outer = design.Spec.Impedance;
        Matrix mass = design.Links.Mass(design.Position);
        Matrix stiffness = design.FeltStiffness;

        // In slow motion, the two springs in series share the link's travel, and each damper sees its spring's share.
        Matrix series = design.ShapedStiffness + outer.Stiffness;
        Matrix outerShare = series.Solve(design.ShapedStiffness);
        Matrix springShare = series.Solve(outer.Stiffness);
        Matrix damping =
            outerShare.Transpose() * outer.Damping * outerShare
            + springShare.Transpose() * design.ShapedDamping * springShare;
        return [.. Enumerable.Range(0, design.Joints).Select(OfJoint)];

        JointFeel OfJoint(int joint) =>
            new()
            {
                Stiffness = stiffness[joint, joint],
                Damping = damping[joint, joint],
                LinkInertia = mass[joint, joint],
                TotalInertia = mass[joint, joint] + design.ShapedInertia[joint, joint],
                UnpoweredInertia = mass[joint, joint] + design.Spec.Robot.MotorInertia[joint, joint],
            };
    }
}
