using System.Reflection;
using System.Text.RegularExpressions;
using ImpedanceCodegen.Compiler.Diagnostics;
using ImpedanceCodegen.Runtime;

namespace ImpedanceCodegen.Tests.Manual;

public class ReferenceTests
{
    [Test]
    public void Each_diagnostic_has_a_cause_and_a_cure() =>
        Assert.That(
            Rows("docs/diagnostics.md", @"(IMP\d+(?: \(\w+\))?)", cells: 2),
            Is.EqualTo(
                typeof(Rule)
                    .GetFields(BindingFlags.Public | BindingFlags.Static)
                    .Select(field => field.GetValue(null))
                    .OfType<Rule>()
                    .Select(rule => rule.Id + (rule.IsError ? "" : $" ({rule.Kind.ToString().ToLowerInvariant()})"))
                    .Order()
            )
        );

    [Test]
    public void Each_fault_has_a_cause_and_a_cure() =>
        Assert.That(
            Rows("docs/runtime.md", @"(\d+ \| `\w+`)[^|]*?", cells: 3),
            Is.EqualTo(Enum.GetValues<Fault>().Skip(1).Select(fault => $"{(int)fault} | `{fault}`"))
        );

    [Test]
    public void Each_filter_of_a_study_finds_a_test()
    {
        string[] filters =
        [
            .. Regex
                .Matches(new Page("CONTRIBUTING.md").Text, @"(?m)(?<=^\| \[.*)`([\w.]+)`")
                .Select(match => match.Groups[1].Value),
        ];
        Assert.That(filters, Is.Not.Empty);
        Assert.That(filters.Where(filter => !TestCatalog.FullNames.Any(test => test.Contains(filter))), Is.Empty);
    }

    [Test]
    public void Every_link_leads_somewhere_and_the_readme_leads_to_every_page()
    {
        (Page Page, string File, string Anchor)[] links =
        [
            .. Page.All.SelectMany(page =>
                Regex
                    .Matches(page.Prose, @"\]\((?!https?:)([^)#]*)#?([^)]*)\)")
                    .Select(link =>
                        (
                            page,
                            link.Groups[1].Length == 0
                                ? Repository.PathOf(page.Path)
                                : Repository.PathOf(page.Path, "..", link.Groups[1].Value),
                            link.Groups[2].Value
                        )
                    )
            ),
        ];
        Assert.That(
            links.Where(link =>
                !Path.Exists(link.File) || (link.Anchor != "" && !Anchors(link.File).Contains(link.Anchor))
            ),
            Is.Empty
        );
        Assert.That(
            Page.All.Skip(1)
                .Where(page =>
                    !links.Any(link =>
                        link.Page.Path.EndsWith("README.md", StringComparison.Ordinal)
                        && link.File == Repository.PathOf(page.Path)
                    )
                ),
            Is.Empty
        );

        static IEnumerable<string> Anchors(string file) =>
            File.ReadLines(file)
                .Where(line => line.StartsWith('#'))
                .Select(line =>
                    Regex.Replace(line.TrimStart('#', ' ').ToLowerInvariant(), @"[^\w -]", "").Replace(' ', '-')
                );
    }

    /// <summary>The start of each row of a table that goes on with so many cells, none of them empty.</summary>
    private static IEnumerable<string> Rows(string page, string start, int cells) =>
        Regex
            .Matches(new Page(page).Text, $@"(?m)^\| {start} \|(?: [^|]{{1,}} \|){{{cells}}}$")
            .Select(row => row.Groups[1].Value);
}
