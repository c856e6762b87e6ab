using System.Net;
using System.Text.Json.Nodes;
using System.Text.RegularExpressions;

namespace ImpedanceCodegen.Tests.Support;

/// <summary>The text of a report.html, and the plots in it.</summary>
internal sealed record ReportPage(string Html)
{
    /// <summary>The element of the first plot with this title.</summary>
    public string Plot(string title)
    {
        string caption = Regex.Escape(WebUtility.HtmlEncode(title));
        Match plot = Regex.Match(Html, $"<figure><figcaption>{caption}</figcaption>.*?</figure>");
        Assert.That(plot.Success, $"The report has no plot '{title}'.");
        return plot.Value;
    }

    public double LastValue(string title, string curve)
    {
        string json = Regex.Match(Plot(title), "<script[^>]*>(.*)</script>").Groups[1].Value;
        JsonNode trace = JsonNode.Parse(json)!["data"]!.AsArray().Single(each => (string?)each!["name"] == curve)!;
        return (double)trace["y"]!.AsArray()[^1]!;
    }

    /// <summary>The same page with only these plots, in a row and without their buttons.</summary>
    public string WithOnly(IEnumerable<string> titles)
    {
        const string Style =
            "<style>body { margin: 0; padding: 0 8px } .figures { display: flex } figure { flex: 1 } "
            + ".plot { height: 300px } .modebar-container { display: none }</style>";
        int body = Html.IndexOf("<body>", StringComparison.Ordinal);
        int scripts = Html.IndexOf("\n<script>", StringComparison.Ordinal);
        string plots = string.Concat(titles.Select(Plot));
        return $"{Html[..body]}<body>{Style}<div class=\"figures\">{plots}</div>{Html[scripts..]}";
    }
}
