using ImpedanceCodegen.Compiler.Certificates;
using ImpedanceCodegen.Compiler.Diagnostics;
using static ImpedanceCodegen.Compiler.Diagnostics.Wording;
using static ImpedanceCodegen.Compiler.Printing.LabelledText;

namespace ImpedanceCodegen.Compiler.Printing;

/// <summary>The lines with which a certificate opens: whether the design may run, and what stands against it.</summary>
internal static class VerdictText
{
    public static IEnumerable<string> Of(Certificate certificate)
    {
        List<string> lines = [Headline(certificate)];
        lines.AddRange(Named("  Failed checks", certificate, Outcome.Fail));
        Finding? firstFailure = certificate.Findings.Find(finding => finding.Outcome == Outcome.Fail);
        if (firstFailure is not null)
        {
            lines.AddRange(Wrap("  Why", Explain(firstFailure)));
        }

        if (certificate.Remedy is { } remedy)
        {
            lines.AddRange(Wrap("  What to change", remedy));
        }

        lines.AddRange(Named("  Warnings", certificate, Outcome.Warning));
        lines.AddRange(Named("  Waived checks", certificate, Outcome.Waived));
        return lines;
    }

    /// <summary>For a spec that was refused before it had a certificate.</summary>
    public static IEnumerable<string> OfRefusal(IEnumerable<SpecDiagnostic> diagnostics)
    {
        List<string> lines = ["FAIL: the spec is refused, and no code is generated. Each error says what to change."];
        foreach (SpecDiagnostic error in diagnostics.Where(diagnostic => diagnostic.Rule.IsError))
        {
            lines.AddRange(Wrap($"  Line {error.Place.Line}", $"{error.Rule.Title} ({error.Rule.Id})."));
        }

        return lines;
    }

    private static string Headline(Certificate certificate)
    {
        string name = certificate.Design.Spec.Name;
        if (!certificate.Passes)
        {
            return $"FAIL: {name} must not run on hardware, and no code is generated for it.";
        }

        if (certificate.Design.Spec.Waived.Count > 0)
        {
            return $"PASS, with checks WAIVED: {name} is certified only as far as the other checks go.";
        }

        string rate = Number(certificate.Design.Spec.Loop.RateHz, 10);
        string drive = certificate.Design.Spec.KnowsDrive ? "with its drive's lags" : "if its drive has no lags";
        return $"PASS: {name} is certified to run at {rate} Hz on the robot in its spec, {drive}.";
    }

    private static IEnumerable<string> Named(string label, Certificate certificate, Outcome outcome)
    {
        string[] names =
        [
            .. certificate.Findings.Where(finding => finding.Outcome == outcome).Select(finding => finding.Name),
        ];
        return names.Length == 0 ? [] : Wrap(label, $"{string.Join(", ", names)}. See under Checks.");
    }

    /// <summary>The findings on stability are given in figures, so they are put into words here.</summary>
    private static string Explain(Finding failure)
    {
        const string Unstable = "With its sampling and lags, the loop would oscillate or run away";
        return failure.Name switch
        {
            "stability" => $"{Unstable}, even on a robot that is exactly as in [robot].",
            "tolerances" => $"{Unstable} on some robots within [tolerances].",
            "contact" => $"{Unstable} when the link touches something within [contact].",
            _ => failure.Statement,
        };
    }
}
