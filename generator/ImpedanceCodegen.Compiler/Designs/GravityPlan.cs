using ImpedanceCodegen.Compiler.Diagnostics;
using ImpedanceCodegen.Compiler.Dynamics;
using ImpedanceCodegen.Compiler.Mathematics;
using ImpedanceCodegen.Compiler.Specs;
using static ImpedanceCodegen.Compiler.Diagnostics.Wording;

namespace ImpedanceCodegen.Compiler.Designs;

/// <summary>How ḡ ← g(φ − Ke⁻¹ ḡ) is unrolled, starting from ḡ = 0.</summary>
/// <param name="Passes">For each iteration, how it finds each joint's position. None without compensation.</param>
/// <param name="Stiffness">The largest ‖∂g/∂q‖.</param>
/// <param name="IsProved">Whether these rest on a bound for all poses, or on a search over poses.</param>
internal sealed record GravityPlan(PoseUpdate[][] Passes, double Stiffness, bool IsProved)
{
    public const int MostIterations = 100;

    public int Iterations => Passes.Length;

    public static GravityPlan? From(Spec spec, Chain chain, Matrix ke, Matrix inputGain, DiagnosticBag diagnostics) =>
        Proved(spec, chain, ke, inputGain) ?? Sampled(spec, chain, ke, inputGain, diagnostics);

    /// <summary>Null if the bounds are too coarse to prove that the iteration converges soon enough.</summary>
    private static GravityPlan? Proved(Spec spec, Chain chain, Matrix ke, Matrix inputGain)
    {
        Matrix compliance = ke.Inverse();
        GravityBounds? bounds = spec.Impedance.GravityCompensation
            ? GravityBounds.OverDeflections(spec, chain.Reduced, compliance)
            : GravityBounds.OverRanges(spec, chain.Reduced);
        if (bounds is null)
        {
            return null;
        }

        double stiffness = bounds.Slope.SymmetricEigenvalues().Last();
        bool isSofter = stiffness < ke.SymmetricEigenvalues()[0];
        Matrix contraction = bounds.Slope * compliance.PointwiseAbs();
        if (!isSofter || IterationsNeeded(spec.Impedance, inputGain, contraction, bounds.Torque) is not { } iterations)
        {
            return null;
        }

        // One joint has next to nothing to gain from shortcuts.
        PoseUpdate[][] passes =
            spec.Joints == 1
                ? GravityShortcuts.AllExact(iterations, spec.Joints)
                : GravityShortcuts.Choose(spec, bounds, compliance, inputGain, iterations);
        return new GravityPlan(passes, stiffness, IsProved: true);
    }

    private static GravityPlan? Sampled(Spec spec, Chain chain, Matrix ke, Matrix inputGain, DiagnosticBag diagnostics)
    {
        double softest = ke.SymmetricEigenvalues()[0];
        var stiffest = Poses.Worst(spec, q => chain.GravityStiffness(q).SymmetricEigenvalues().Max(Math.Abs));
        double stiffness = stiffest.Score;
        string stiffnessKey = spec.Shaping.StiffnessKey;
        if (stiffness >= softest)
        {
            string pose = List(stiffest.Pose, 3);
            diagnostics.Add(
                Rule.GravityTooStiff,
                spec.PlaceOf("shaping." + stiffnessKey),
                "Gravity is stiffer than the shaped joint: "
                    + $"|dg/dq| reaches {Number(stiffness)} N·m/rad at q = {pose}, "
                    + $"and the softest direction of Ke has {Number(softest)}, so the arm has no single rest pose. "
                    + $"Raise {stiffnessKey} in [shaping] until Ke is well above {Number(stiffness)}."
            );
            return null;
        }

        Matrix contraction = stiffness / softest * Matrices.Identity(spec.Joints);
        Vector largestTorque = GravityBounds.OverRanges(spec, chain.Reduced).Torque;
        Vector firstError = Vector.Build.Dense(spec.Joints, largestTorque.L2Norm());
        if (IterationsNeeded(spec.Impedance, inputGain, contraction, firstError) is not { } withinRanges)
        {
            string percent = Number(100 * stiffness / softest, 3);
            ReportTooMany(spec, $"because gravity's stiffness is {percent}% of Ke's", diagnostics);
            return null;
        }

        var trials = new GravityTrials(spec, chain, ke.Inverse(), inputGain);
        int? whenDeflected = spec.Impedance.GravityCompensation ? trials.IterationsNeeded() : 0;
        if (whenDeflected is null)
        {
            string deflection = List(GravityBounds.AllowedDeflection(spec), 3);
            string cause = $"at the deflection of {deflection} that [limits] allows, where gravity is stiffer";
            ReportTooMany(spec, cause, diagnostics);
            return null;
        }

        int iterations = Math.Max(withinRanges, whenDeflected.Value);
        return new GravityPlan(GravityShortcuts.AllExact(iterations, spec.Joints), stiffness, IsProved: false);
    }

    private static void ReportTooMany(Spec spec, string cause, DiagnosticBag diagnostics)
    {
        string tolerance = Number(spec.Impedance.GravityTolerance);
        string stiffnessKey = spec.Shaping.StiffnessKey;
        diagnostics.Add(
            Rule.GravityToleranceUnreachable,
            spec.PlaceOf("impedance.gravity_tolerance", "shaping." + stiffnessKey),
            $"gravity_tolerance {tolerance} needs more than {MostIterations} iterations, {cause}. "
                + $"Raise the tolerance, or {stiffnessKey} in [shaping]."
        );
    }

    /// <summary>
    /// The iterations until the tolerance holds for ḡ, and for the torque that KH makes of it. Null if too many.
    /// </summary>
    private static int? IterationsNeeded(ImpedanceSpec impedance, Matrix inputGain, Matrix contraction, Vector error)
    {
        if (!impedance.GravityCompensation)
        {
            return 0;
        }

        for (int count = 1; count <= MostIterations; count++)
        {
            error = contraction * error;
            Vector torqueError = inputGain.PointwiseAbs() * error;
            if (Math.Max(error.Maximum(), torqueError.Maximum()) <= impedance.GravityTolerance)
            {
                return count;
            }
        }

        return null;
    }
}
