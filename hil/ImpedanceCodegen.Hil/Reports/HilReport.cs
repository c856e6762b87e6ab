using ImpedanceCodegen.Compiler.Certificates;
using ImpedanceCodegen.Compiler.Printing;
using ImpedanceCodegen.Compiler.Specs;
using ImpedanceCodegen.Hil.Checks;
using ImpedanceCodegen.Hil.Files;
using ImpedanceCodegen.Hil.Harness;
using ImpedanceCodegen.Hil.Native;
using ImpedanceCodegen.Hil.Plots;
using ImpedanceCodegen.Hil.Subjects;
using static ImpedanceCodegen.Compiler.Diagnostics.Wording;

namespace ImpedanceCodegen.Hil.Reports;

/// <summary>
/// The results of a hil run, as lines of text and as a page that opens on the verdict and on what failed.
/// </summary>
internal sealed class HilReport(
    Certificate certificate,
    string setup,
    IReadOnlyList<ScenarioResult> results,
    IChipCost? cost
)
{
    private const string Uncertified =
        "This design fails its certificate, so it must not run on hardware, whatever the scenarios show.";

    private const string TableKey =
        "In a limited cycle, the torque was cut. The reference is a separate model of the same law, "
        + "written from its equations. Two columns give the generated code's largest difference from it.";

    private const string PlotKey =
        "In the plots, \"generated\" is the generated code on the virtual rig, \"reference\" is that model, "
        + "and \"continuous\", where it is drawn, is the design with no sampling, lags or limits.";

    /// <summary>A run with baselines stands guard over a change, so there a failed certificate is a failure.</summary>
    public bool NeedsCertificate { get; init; }

    /// <summary>What has changed since the baselines were recorded.</summary>
    public IReadOnlyList<string> Changes { get; init; } = [];

    /// <summary>What the run has left untested.</summary>
    public IReadOnlyList<string> Notes { get; init; } = [];

    public bool Passes => !Failures.Any();

    public IEnumerable<string> Failures =>
        results
            .SelectMany(result => result.Failures.Select(failure => $"{result.Name}: {failure}"))
            .Append(CertificateFailure)
            .Append(cost?.Failure)
            .OfType<string>();

    public List<string[]> Table =>
        [
            [
                "Scenario",
                "Verdict",
                "Cycles",
                "Limited cycles",
                "Torque vs reference",
                "Position vs reference",
                "Fault",
            ],
            .. results.Select(result =>
                new[]
                {
                    result.Name,
                    result.Verdict,
                    $"{result.Cycles}",
                    $"{result.LimitedCycles}",
                    $"{Number(result.TorqueDifference, 2)} {Spec.TorqueUnit(0)}",
                    $"{Number(result.PositionDifference, 2)} {Spec.PositionUnit(0)}",
                    DescribeFault(result),
                }
            ),
        ];

    private string? CertificateFailure => NeedsCertificate && !certificate.Passes ? Uncertified : null;

    private Spec Spec => certificate.Design.Spec;

    /// <summary>A table of all that was measured, under a header row.</summary>
    public static List<string[]> Figures(ScenarioResult result)
    {
        List<string> header = ["Figure", "Value", "Allowed"];
        if (result.MonteCarlo is { } drawn)
        {
            header.Add($"On {Count(drawn.Runs.Count, "drawn plant")}");
        }

        List<string[]> rows = [header.ToArray()];
        foreach ((int index, Measurement measurement) in result.Measurements.Index())
        {
            List<string> row = [measurement.Name, measurement.Words, measurement.Allowed];
            if (result.MonteCarlo?.RangeOf(index) is { } range)
            {
                row.Add($"{Number(range.Least)} to {Number(range.Most)}");
            }

            rows.Add([.. row]);
        }

        if (result.Fault is { Cycles: { } cycles } fault)
        {
            string allowed = result.Scenario.ExpectedFault!.WithinCycles is { } most ? $"at most {most}" : "";
            rows.Add([$"cycles to {fault.Name}", $"{cycles}", allowed]);
        }

        if (result.Timing is { } timing)
        {
            rows.AddRange(TimingRows(timing));
        }

        return rows;
    }

    public static string[][] TimingRows(PacedSubject timing)
    {
        string median = $"median {timing.Latency.Quantile(0.5)} µs";
        string most = $"99% within {timing.Latency.Quantile(0.99)} µs";
        string missed = $"{timing.MissedDeadlines} of {timing.Latency.Count}";
        return
        [
            ["latency", $"{median}, {most}, worst {timing.Latency.Worst} µs", ""],
            ["missed deadlines", missed, $"at most {timing.AllowedMisses}"],
            ["samples sent a period late", $"{timing.LateSamples}", ""],
        ];
    }

    public void WriteTo(OutputFolder output)
    {
        using (TextWriter writer = output.Create(HtmlPage.FileName))
        {
            Page().WriteTo(writer);
        }

        output.Write("junit.xml", JUnitReport.Write(Spec.Name, results, certificate.Passes, CertificateFailure));
    }

    /// <summary>A scenario passes with a fault only if it expects that fault.</summary>
    private static string DescribeFault(ScenarioResult result)
    {
        if (result.Fault is not { } fault)
        {
            return "";
        }

        return result.Passes ? $"{fault.Name}, as expected" : fault.Name;
    }

    private HtmlPage Page()
    {
        int failed = results.Count(result => !result.Passes);
        string verdict = Passes ? "PASS" : "FAIL";
        string scenarios = Count(results.Count, "scenario");
        string outcome = failed == 0 ? $"passed {scenarios}" : $"failed {failed} of {scenarios}";
        var page = new HtmlPage($"{verdict}: {Spec.Name}, hardware in the loop");
        page.Heading($"{Spec.Name} {outcome}", 1, Passes);
        page.Problems(certificate.Passes ? [] : [Uncertified]);
        foreach ((int index, ScenarioResult result) in results.Index().Where(entry => !entry.Item.Passes))
        {
            page.LinkedProblem(
                Anchor(index),
                result.Name,
                result.Failures[0] + (result.Failures.Count > 1 ? $" ({result.Failures.Count - 1} more)" : "")
            );
        }

        page.Paragraph(string.Join(' ', Changes.Concat(Notes).Prepend(setup))).Table(Table, row => Anchor(row - 1));
        page.Paragraph($"{TableKey} {PlotKey}");
        if (cost is not null)
        {
            page.Table(cost.Table).Paragraph(FirmwareCost.Caveat);
        }

        page.Folded("Certificate", !certificate.Passes, () => page.Preformatted(CertificateText.Full(certificate)));
        foreach ((int index, ScenarioResult result) in results.Index().OrderBy(entry => entry.Item.Passes))
        {
            page.Heading(result.Name, 2, result.Passes, Anchor(index));
            Describe(page, result);
            if (result.MonteCarlo is { Example: { } example, Failed: [var first, ..] })
            {
                page.Heading($"On plant {first.Plant.Number}, with {first.Plant}", 3, false);
                Describe(page, example);
            }
        }

        return page;

        static string Anchor(int index) => $"scenario-{index + 1}";
    }

    private void Describe(HtmlPage page, ScenarioResult result)
    {
        var plots = new ScenarioPlots(Spec, result);
        page.Problems(result.Failures).Paragraph(result.Scenario.Description);
        List<string[]> figures = Figures(result);
        if (figures.Count > 1)
        {
            page.Folded("Figures", Spec.Joints <= 2 || !result.Passes, () => page.Table(figures));
        }

        page.Figures([.. plots.Admittance(), .. plots.Latency()]);
        foreach (int joint in Enumerable.Range(0, Spec.Joints))
        {
            bool isNamed = result.Failures.Any(failure =>
                failure.Contains($"joint {joint + 1} ", StringComparison.Ordinal)
            );
            page.Folded(Spec.JointTitle(joint), joint == 0 || isNamed, () =>
                page.Figures(plots.Whole(joint)).Figures(plots.CloseUp(joint))
            );
        }

        page.Folded("Scenario file", false, () => page.Preformatted([result.Scenario.Text]));
    }
}
