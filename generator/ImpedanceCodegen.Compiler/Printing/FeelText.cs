using System.Numerics;
using ImpedanceCodegen.Compiler.Certificates;
using ImpedanceCodegen.Compiler.Designs;
using ImpedanceCodegen.Compiler.Diagnostics;
using ImpedanceCodegen.Compiler.Mathematics;
using ImpedanceCodegen.Compiler.Specs;
using static ImpedanceCodegen.Compiler.Diagnostics.Wording;
using static ImpedanceCodegen.Compiler.Printing.LabelledText;

namespace ImpedanceCodegen.Compiler.Printing;

/// <summary>The part of a certificate that says what a hand on the link will feel.</summary>
internal sealed class FeelText(Certificate certificate)
{
    private const int Digits = 3;

    // Above this damping ratio, the overshoot is below 0.2%.
    private const double WellDamped = 0.9;

    private Design Design => certificate.Design;

    private Spec Spec => Design.Spec;

    public IEnumerable<string> Lines()
    {
        var passivity = new DiagnosticBag("");
        Passivity.Report(Design, passivity);
        if (passivity.ErrorCount > 0)
        {
            return ["How it feels: like no real mass, spring and damper, because the design is not passive."];
        }

        JointFeel[] joints = JointFeel.Of(Design);
        IEnumerable<string> figures = joints.Length == 1 ? OfOneJoint(joints[0]) : joints.SelectMany(OfArmJoint);
        return [Heading(), .. figures, .. Release(), .. Friction(), .. Ranges(), .. AsSampled()];
    }

    private static string Show(double value, string unit) => $"{Number(value, Digits)} {unit}";

    private string Heading()
    {
        string feels = certificate.Passes ? "feels" : "is meant to feel";
        string subject = Spec.Joints == 1 ? $"the link {feels} to a hand" : $"each link {feels}, with the others held";
        string pose = Spec.Robot.Bodies is null ? "" : ", at the spec's position and apart from its weight";
        return $"How {subject}{pose}:";
    }

    private IEnumerable<string> OfOneJoint(JointFeel feel)
    {
        var units = Units.Of(Spec);
        string stiffness = "None. No spring pulls the link back to its set position.";
        if (feel.Stiffness > 0)
        {
            string travel = Show(1 / feel.Stiffness, units.Position);
            string push = $"A steady push of 1 {units.Torque} moves it by {travel}.";
            stiffness = $"{Show(feel.Stiffness, units.Stiffness)}. {push}";
        }

        string total = Show(feel.TotalInertia, units.Inertia);
        string unpowered = Number(feel.UnpoweredInertia, Digits);
        string link = Number(feel.LinkInertia, Digits);
        return
        [
            .. Wrap("  Stiffness", stiffness),
            .. Wrap("  Damping", $"{Show(feel.Damping, units.Damping)}, in slow motion."),
            .. Wrap("  Inertia", $"{total} with its motor, against {unpowered} unpowered. The link alone has {link}."),
        ];
    }

    private IEnumerable<string> OfArmJoint(JointFeel feel, int joint)
    {
        var units = Units.Of(Spec, joint);
        string stiffness = Show(feel.Stiffness, units.Stiffness);
        string damping = Show(feel.Damping, units.Damping);
        string inertia = Show(feel.TotalInertia, units.Inertia);
        string unpowered = Number(feel.UnpoweredInertia, Digits);
        string text = $"stiffness {stiffness}, damping {damping}, inertia {inertia} ({unpowered} unpowered)";
        return Wrap($"  Joint {joint + 1}", text);
    }

    /// <summary>Describes the pole of the continuous design that lies nearest to the origin.</summary>
    private IEnumerable<string> Release()
    {
        Complex slowest = certificate.Poles[certificate.Poles.Length - 1];
        bool returns = Spec.Impedance.Stiffness.IsPositiveDefinite() && slowest.Real < 0;
        if (!returns)
        {
            return [];
        }

        double dampingRatio = -slowest.Real / slowest.Magnitude;
        string subject = Spec.Joints == 1 ? "It" : "The slowest motion of the links";
        if (dampingRatio > WellDamped)
        {
            string timeConstant = Show(-1 / slowest.Real, "s");
            return Wrap("  When let go", $"{subject} settles with a time constant of {timeConstant}.");
        }

        string frequency = Show(Math.Abs(slowest.Imaginary) / (2 * Math.PI), "Hz");
        string ratio = Number(dampingRatio, 2);
        return Wrap("  When let go", $"{subject} swings back at {frequency}, with a damping ratio of {ratio}.");
    }

    private IEnumerable<string> Friction()
    {
        if (certificate.BreakawayTorque is not { } breakaway)
        {
            return [];
        }

        FrictionSpec friction = Spec.Robot.Friction;
        string unit = Units.Of(Spec).Torque;
        string unpowered = ShowDiagonal(friction.Motor.Zip(friction.Link, (motor, link) => motor + link));
        string felt = ShowDiagonal(breakaway.Select(torque => Rounded(torque, Digits)));
        string observer = Spec.FrictionObserverHz is null ? "" : " once the observer has caught up";
        return Wrap("  Friction", $"A slow push meets {felt} {unit}{observer}, against {unpowered} unpowered.");
    }

    private IEnumerable<string> Ranges()
    {
        if (Spec.Impedance.Ranges is not { } ranges)
        {
            return [];
        }

        string softest = ShowDiagonal(Design.FeltStiffnessAt(ranges.StiffnessMin).Diagonal());
        string stiffest = ShowDiagonal(Design.FeltStiffnessAt(ranges.StiffnessMax).Diagonal());
        string stiffness = $"{softest} to {stiffest} {Units.Of(Spec).Stiffness}";
        return Wrap("  While running", $"Commands can make the felt stiffness {stiffness}.");
    }

    /// <summary>The figures above are the continuous design's. This says how far the real loop is from them.</summary>
    private IEnumerable<string> AsSampled()
    {
        List<string> sentences = [];
        if (certificate.SampledAdmittanceErrorDb is { } error)
        {
            string top = Show(Spec.Desired!.Band.Most / (2 * Math.PI), "Hz");
            sentences.Add($"Up to {top}, it is within {Show(error, "dB")} of [desired], lags included.");
        }

        if (certificate.Findings.Exists(finding => finding.Name == PortChecks.FeltStiffnessName))
        {
            sentences.Add("The prediction changes the stiffness: see stiffness under Checks.");
        }

        return sentences.Count == 0 ? [] : Wrap("  As sampled", string.Join(" ", sentences));
    }
}
