using ImpedanceCodegen.Compiler.Certificates;
using ImpedanceCodegen.Compiler.Designs;
using ImpedanceCodegen.Compiler.Graphs;
using ImpedanceCodegen.Compiler.Input;
using ImpedanceCodegen.Compiler.Specs;
using static ImpedanceCodegen.Compiler.Diagnostics.Wording;
using static ImpedanceCodegen.Compiler.Printing.LabelledText;

namespace ImpedanceCodegen.Compiler.Printing;

/// <summary>A certificate as lines of text: in full, and as the summary at the top of generated code.</summary>
internal static class CertificateText
{
    public static IEnumerable<string> Full(Certificate certificate) =>
        [
            .. VerdictText.Of(certificate),
            "",
            .. new FeelText(certificate).Lines(),
            "",
            .. GainText.Lines(certificate.Design),
            "",
            .. DescribeController(certificate.Design.Spec, certificate.Operations),
            "",
            "Checks, each with how it was proved, or at which samples it was checked. A NOTE has no limit to meet:",
            .. certificate.Findings.SelectMany(InFull),
            "",
            $"Verdict: {Verdict(certificate)}",
            .. Offer(certificate.PassingRanges),
        ];

    public static IEnumerable<string> Summary(Design design, OperationCount operations, Certificate? certificate)
    {
        List<string> lines = [.. Describe(design, operations), ""];
        if (certificate is null)
        {
            lines.Add("NOT CERTIFIED: compiled for replay or simulation. Do not run it on hardware.");
            return lines;
        }

        string verdict = $"{Verdict(certificate)}, with spectral radius {Number(certificate.SpectralRadius, 7)}";
        lines.Add($"Certificate: {verdict}. The full text is beside this file.");
        foreach (Finding finding in certificate.Findings.Where(finding => finding.Outcome != Outcome.Note))
        {
            string basis = finding.IsProved ? "proved" : "checked at samples";
            lines.Add($"  {finding.Name}: {finding.Outcome.Keyword()} ({basis})");
        }

        return lines;
    }

    private static IEnumerable<string> Offer(PassingRanges? passing) =>
        passing is null ? [] : ["", "These lines in [impedance] were checked to pass:", "", .. passing.Lines];

    /// <summary>What the gains may be given while running.</summary>
    private static IEnumerable<string> DescribeRanges(Design design)
    {
        if (design.Spec.Impedance.Ranges is not { } ranges)
        {
            return [];
        }

        string softest = ShowDiagonal(design.FeltStiffnessAt(ranges.StiffnessMin).Diagonal());
        string stiffest = ShowDiagonal(design.FeltStiffnessAt(ranges.StiffnessMax).Diagonal());
        string stiffness = $"Kphi from {ShowDiagonal(ranges.StiffnessMin)} to {ShowDiagonal(ranges.StiffnessMax)}";
        string damping = $"Dphi from {ShowDiagonal(ranges.DampingMin)} to {ShowDiagonal(ranges.DampingMax)}";
        return Wrap("  While running", $"{stiffness}, which is felt as {softest} to {stiffest}; {damping}");
    }

    private static IEnumerable<string> InFull(Finding finding)
    {
        string outcome = finding.Outcome.Keyword().ToUpperInvariant();
        string basis = $"[{(finding.IsProved ? "proved" : "checked at")} {finding.Basis}]";
        return [.. Wrap($"  {outcome, -8}{finding.Name}", finding.Statement), .. Wrap("", basis)];
    }

    private static string Verdict(Certificate certificate) =>
        (certificate.Passes ? "pass" : "FAIL")
        + (certificate.Design.Spec.Waived.Count > 0 ? ", with checks WAIVED" : "");

    private static IEnumerable<string> Describe(Design design, OperationCount operations)
    {
        Spec spec = design.Spec;
        string at = spec.Robot.Bodies is null ? "" : " at position";
        (string Name, Matrix Value)[] matrices =
        [
            ("KF" + at, design.ForceGain),
            ("KG" + at, design.TorqueGain),
            ("KH", design.InputGain),
            ("Je", design.ShapedInertia),
            ("Ke", design.ShapedStiffness),
            ("De", design.ShapedDamping),
            ("Kphi", spec.Impedance.Stiffness),
            ("Dphi", spec.Impedance.Damping),
        ];
        string timing = $"{Number(spec.Loop.RateHz, 10)} Hz, {Count(spec.Loop.DelaySamples, "sample")} of delay";
        string form = $"{spec.Loop.Discretization.Keyword()}, in {spec.Loop.Precision.Keyword()}";
        string fingerprint = Fingerprint.Text(Fingerprint.Of(spec));
        return
        [
            $"{spec.Name}: {Count(spec.Joints, "joint")} at {timing}, {form}. Fingerprint {fingerprint}.",
            "",
            .. JointList(spec),
            .. matrices.SelectMany(matrix => Wrap("  " + matrix.Name, Show(matrix.Value))),
            .. Wrap("  Felt stiffness", $"{Show(design.FeltStiffness)} at the link, which is Ke and Kphi in series"),
            .. DescribeRanges(design),
            .. Wrap("  One step", operations.ToString()),
        ];
    }

    private static IEnumerable<string> DescribeController(Spec spec, OperationCount operations)
    {
        string delay = $"{Count(spec.Loop.DelaySamples, "sample")} of delay from a reading to its torque";
        string prediction = spec.Loop.Discretization == Discretization.Predicted ? ", which the law predicts" : "";
        string fingerprint = Fingerprint.Text(Fingerprint.Of(spec));
        return
        [
            $"The controller, for {Count(spec.Joints, "joint")}:",
            .. JointList(spec),
            .. Wrap("  Timing", $"{Number(spec.Loop.RateHz, 10)} Hz, with {delay}{prediction}"),
            .. Wrap("  One step", $"{operations}, in {spec.Loop.Precision.Keyword()}"),
            .. Wrap("  Fingerprint", $"{fingerprint}, which tells this design from others on a board or in a baseline"),
        ];
    }
}
