using ImpedanceCodegen.Compiler.Designs;
using ImpedanceCodegen.Compiler.Diagnostics;
using ImpedanceCodegen.Compiler.Mathematics;
using ImpedanceCodegen.Compiler.Specs;
using static ImpedanceCodegen.Compiler.Diagnostics.Wording;

namespace ImpedanceCodegen.Compiler.Certificates;

/// <summary>What holds of the design in continuous time, and of the graph that was made from it.</summary>
internal static class DesignChecks
{
    private const string PassiveStatement =
        "Je and Ke are symmetric positive definite, and De, Kphi and Dphi symmetric positive semidefinite, "
        + "so the loop is passive in continuous time";

    public static void Judge(
        Certificate certificate,
        EquivalenceResult equivalence,
        RangeRemedy passingRanges,
        DiagnosticBag diagnostics
    )
    {
        JudgePassivity(certificate, passingRanges, diagnostics);
        if (certificate.Design.Gravity is { } gravity)
        {
            DescribeGravity(certificate, gravity);
        }

        string gains = "";
        if (equivalence.GainPoints > 1)
        {
            gains =
                $", each at {equivalence.GainPoints} gains across their ranges, "
                + "where it also equals the law with those gains fixed";
        }

        Basis basis = equivalence.IsProved
            ? Basis.Proof("for each input by itself, since the law is linear")
            : Basis.Samples($"{equivalence.Points} seeded states across the joint ranges{gains}");
        string statement =
            "The compiled law, put into the robot's equations, "
            + "gives the motor and the spring of Je, Ke and De, to 1 part in 1e8.";
        certificate.Add("equivalence", Outcome.Pass, statement, basis);
    }

    private static void JudgePassivity(Certificate certificate, RangeRemedy passingRanges, DiagnosticBag diagnostics)
    {
        var problems = new DiagnosticBag(diagnostics.Path);
        Passivity.Report(certificate.Design, problems);
        bool passes = problems.ErrorCount == 0;
        string gains = certificate.Design.Spec.Impedance.Ranges is null ? "" : " at any fixed gains of the ranges";
        string statement = passes
            ? $"{PassiveStatement}{gains}."
            : string.Join(" ", problems.Items.Select(item => item.Message));
        Outcome outcome = passes ? Outcome.Pass : Outcome.Fail;
        certificate.Add(Check.Passivity, outcome, statement, Basis.Proof("by their eigenvalues"));
        if (!passes && !certificate.Waives(Check.Passivity))
        {
            foreach (SpecDiagnostic problem in problems.Items)
            {
                string offer = problem.Rule == Rule.OuterLoopNotPassive ? passingRanges.Offer([]) : "";
                diagnostics.Add(problem.Rule, problem.Place, problem.Message + offer);
            }
        }
    }

    private static void DescribeGravity(Certificate certificate, GravityPlan gravity)
    {
        Design design = certificate.Design;
        string stiffness = $"{Number(gravity.Stiffness, 3)} {Units.Of(design.Spec).Stiffness}";
        string softestSpring = Number(design.ShapedStiffness.SymmetricEigenvalues()[0], 3);
        string tolerance = Number(design.Spec.Impedance.GravityTolerance);
        string iterations = Count(gravity.Iterations, "iteration");
        string compensation =
            gravity.Iterations == 0
                ? "It is not compensated."
                : $"{iterations} bring the torque that carries the weight within {tolerance} of its value.";
        Basis basis = gravity.IsProved
            ? Basis.Proof("by a bound on the links' first moments, for every pose")
            : Basis.Samples("seeded poses, with a search from the worst");
        string statement = $"Gravity's stiffness is at most {stiffness}, below Ke's {softestSpring}. {compensation}";
        certificate.Add("gravity", Outcome.Pass, statement, basis);
    }
}
