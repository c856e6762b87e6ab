using System.Net;
using System.Reflection;
using System.Text;

namespace ImpedanceCodegen.Hil.Plots;

/// <summary>
/// One HTML file with all that it needs inside, which may load nothing else. Every text that is passed in appears as
/// text.
/// </summary>
internal sealed class HtmlPage(string title)
{
    public const string FileName = "report.html";

    private const string SecurityPolicy =
        "default-src 'none'; script-src 'unsafe-inline'; style-src 'unsafe-inline'; img-src data: blob:";

    private readonly StringBuilder _body = new();

    public HtmlPage Heading(string text, int level = 2, bool? passes = null, string? anchor = null)
    {
        string id = anchor is null ? "" : $" id=\"{Encode(anchor)}\"";
        return Append($"<h{level}{id}>{Badge(passes)}{Encode(text)}</h{level}>");
    }

    public HtmlPage Paragraph(string text) => text.Length == 0 ? this : Append($"<p>{Encode(text)}</p>");

    public HtmlPage Problems(IEnumerable<string> problems) =>
        Append(string.Concat(problems.Select(problem => $"<p class=\"problem\">{Encode(problem)}</p>")));

    public HtmlPage LinkedProblem(string anchor, string subject, string problem) =>
        Append($"<p class=\"problem\">{Link(anchor, subject)}: {Encode(problem)}</p>");

    /// <summary>
    /// The first row is the header. The first cell of another may lead to the heading that <paramref name="anchorOf"/>
    /// names.
    /// </summary>
    public HtmlPage Table(IReadOnlyList<string[]> rows, Func<int, string?>? anchorOf = null)
    {
        var table = new StringBuilder("<table>");
        foreach ((int index, string[] row) in rows.Index())
        {
            table.Append("<tr>");
            foreach ((int column, string cell) in row.Index())
            {
                bool isHeader = index == 0;
                string? anchor = !isHeader && column == 0 ? anchorOf?.Invoke(index) : null;
                table.Append(isHeader ? $"<th>{Encode(cell)}</th>" : $"<td>{Link(anchor, cell)}</td>");
            }

            table.Append("</tr>");
        }

        table.Append("</table>");
        return Append(table.ToString());
    }

    public HtmlPage Folded(string summary, bool open, Action content)
    {
        Append($"<details{(open ? " open" : "")}><summary>{Encode(summary)}</summary>");
        content();
        return Append("</details>");
    }

    public HtmlPage Preformatted(IEnumerable<string> lines) => Append($"<pre>{Encode(string.Join('\n', lines))}</pre>");

    public HtmlPage Figures(params Figure[] figures) =>
        figures.Length == 0 ? this : Append($"<div class=\"figures\">{string.Concat(figures.Select(Element))}</div>");

    /// <summary>In pieces, since a page has several megabytes.</summary>
    public void WriteTo(TextWriter writer)
    {
        writer.Write(
            $"""
            <!DOCTYPE html>
            <html lang="en">
            <head>
            <meta charset="utf-8">
            <meta http-equiv="Content-Security-Policy" content="{SecurityPolicy}">
            <meta name="viewport" content="width=device-width, initial-scale=1">
            <link rel="icon" href="data:,">
            <title>{Encode(title)}</title>
            <style>
            """
        );
        CopyResource(typeof(HtmlPage).Assembly, "report.css", writer);
        writer.Write("</style>\n</head>\n<body>\n");
        writer.Write(_body);
        writer.Write("\n<script>");
        CopyResource(typeof(Plotly.NET.Chart).Assembly, ".min.js", writer);
        writer.Write("</script>\n<script>");
        CopyResource(typeof(HtmlPage).Assembly, "report.js", writer);
        writer.Write("</script>\n</body>\n</html>\n");
    }

    public override string ToString()
    {
        using var writer = new StringWriter();
        WriteTo(writer);
        return writer.ToString();
    }

    private static string Encode(string text) => WebUtility.HtmlEncode(text);

    private static string Link(string? anchor, string text) =>
        anchor is null ? Encode(text) : $"<a href=\"#{Encode(anchor)}\">{Encode(text)}</a>";

    /// <summary>The JSON writer escapes angle brackets, so nothing in a figure can end its script element.</summary>
    private static string Element(Figure figure) =>
        $"<figure><figcaption>{Encode(figure.Title)}</figcaption><div class=\"plot\"></div>"
        + $"<script type=\"application/json\">{figure.ToJson()}</script></figure>";

    private static string Badge(bool? passes) =>
        passes switch
        {
            null => "",
            true => "<span class=\"badge pass\">PASS</span> ",
            false => "<span class=\"badge fail\">FAIL</span> ",
        };

    private static void CopyResource(Assembly assembly, string ending, TextWriter writer)
    {
        string name = assembly
            .GetManifestResourceNames()
            .Single(each => each.EndsWith(ending, StringComparison.Ordinal));
        using var reader = new StreamReader(assembly.GetManifestResourceStream(name)!);
        Span<char> piece = stackalloc char[4096];
        while (!reader.EndOfStream)
        {
            int length = reader.Read(piece);
            writer.Write(piece[..length]);
        }
    }

    private HtmlPage Append(string html)
    {
        _body.Append(html).Append('\n');
        return this;
    }
}
