using System.Xml;
using System.Xml.Linq;
using ImpedanceCodegen.Hil.Harness;

namespace ImpedanceCodegen.Hil.Reports;

/// <summary>A test case for each scenario. It has no times, so that the same run gives the same bytes.</summary>
internal static class JUnitReport
{
    public static string Write(string design, IReadOnlyList<ScenarioResult> results)
    {
        XAttribute[] Counts() => [new("name", design), new("tests", results.Count), new("failures", results.Count(result => !result.Passes)), new("errors", 0)];
        var suites = new XElement("testsuites", Counts(), new XElement("testsuite", Counts(), results.Select(result => new XElement(
            "testcase",
            new XAttribute("classname", design),
            new XAttribute("name", Text(result.Name)),
            result.Passes ? null : new XElement("failure", new XAttribute("message", Text(result.Failures[0])), Text(string.Join('\n', result.Failures))),
            Details(result) is [_, ..] lines ? new XElement("system-out", Text(string.Join('\n', lines))) : null))));
        return $"<?xml version=\"1.0\" encoding=\"utf-8\"?>\n{suites}\n";
    }

    private static string[] Details(ScenarioResult result) =>
        [.. HilReport.Figures(result).Skip(1).Select(row => $"{row[0]}: {row[1]}").Prepend(result.Scenario.Description).Where(line => line.Length > 0)];

    /// <summary>XML cannot hold most control characters, even escaped.</summary>
    private static string Text(string text) => string.Concat(text.EnumerateRunes().Select(rune => !rune.IsBmp || XmlConvert.IsXmlChar((char)rune.Value) ? rune.ToString() : "?"));
}
