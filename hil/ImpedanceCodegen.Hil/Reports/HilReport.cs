using System.Xml;
using System.Xml.Linq;
using ImpedanceCodegen.Compiler.Certificates;
using ImpedanceCodegen.Compiler.Printing;
using ImpedanceCodegen.Hil.Harness;
using ImpedanceCodegen.Hil.Native;
using static ImpedanceCodegen.Compiler.Diagnostics.Wording;

namespace ImpedanceCodegen.Hil.Reports;

/// <summary>The results of a hil run as a table, as HTML and as JUnit XML.</summary>
internal sealed class HilReport(Certificate certificate, string setup, IReadOnlyList<ScenarioResult> results, FirmwareCost? cost)
{
    public bool Passes => results.All(result => result.Passes);

    public IEnumerable<string> Failures => results.SelectMany(result => result.Failures.Select(failure => $"{result.Name}: {failure}"));

    public List<string[]> Table =>
    [
        ["Scenario", "Verdict", "Cycles", "Limited", "Torque off by (N·m)", "Position off by (rad)"],
        .. results.Select(result => new[] { result.Name, result.Verdict, $"{result.Cycles}", $"{result.LimitedCycles}", Number(result.TorqueDifference, 2), Number(result.PositionDifference, 2) }),
    ];

    private string Name => certificate.Design.Spec.Name;

    public string Html()
    {
        HtmlPage page = new HtmlPage($"{Name}: hardware in the loop")
            .Heading($"{Name} against the reference model", 1, Passes)
            .Problems(Failures)
            .Problems(certificate.Passes ? [] : ["This design fails its certificate, so it must not run on hardware, whatever the scenarios show."])
            .Paragraph(setup)
            .Table(Table);
        if (cost is not null)
        {
            page.Table(cost.Table).Paragraph(FirmwareCost.Caveat);
        }

        page.Folded("Certificate", !certificate.Passes, () => page.Preformatted(CertificateText.Full(certificate)));
        foreach (ScenarioResult result in results)
        {
            page.Heading(result.Name, 2, result.Passes);
            foreach ((int joint, JointCurves curves) in result.Curves.Index())
            {
                page.Folded($"Joint {joint + 1}", joint < 2, () => page.Figures(Plots(curves)));
            }
        }

        return page.ToString();
    }

    public string JUnit()
    {
        XAttribute[] Counts() => [new("name", Name), new("tests", results.Count), new("failures", results.Count(result => !result.Passes)), new("errors", 0)];
        var suites = new XElement("testsuites", Counts(), new XElement("testsuite", Counts(), results.Select(result => new XElement(
            "testcase",
            new XAttribute("classname", Name),
            new XAttribute("name", string.Concat(result.Name.Select(c => XmlConvert.IsXmlChar(c) || char.IsSurrogate(c) ? c : '?'))),
            result.Passes ? null : new XElement("failure", new XAttribute("message", result.Failures[0]), string.Join('\n', result.Failures))))));
        return $"<?xml version=\"1.0\" encoding=\"utf-8\"?>\n{suites}\n";
    }

    private static Figure[] Plots(JointCurves curves) =>
    [
        new Figure("Link position", "time (s)", "q (rad)")
            .Line("reference", curves.ReferencePosition.Points, Figure.Colour(4), width: 4)
            .Line("generated", curves.Position.Points, Figure.Colour(0))
            .Line("ideal continuous", curves.IdealPosition.Points, Figure.Ink, "dot"),
        new Figure("Motor torque", "time (s)", "τ (N·m)")
            .Line("reference law", curves.ReferenceTorque.Points, Figure.Colour(4), width: 4)
            .Line("generated", curves.Torque.Points, Figure.Colour(0)),
        new Figure("Torque difference", "time (s)", "N·m").Line("generated − reference", curves.TorqueDifference.Points, Figure.Colour(1), width: 1),
    ];
}
