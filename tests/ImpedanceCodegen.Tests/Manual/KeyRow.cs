using System.Text.RegularExpressions;

namespace ImpedanceCodegen.Tests.Manual;

/// <summary>What a page's tables of keys say of one key, by a path such as /loop/rate_hz.</summary>
internal sealed record KeyRow(string Path, string Unit, string Default)
{
    private const string Header = "| Key | Unit | Default | Meaning |";

    /// <summary>
    /// A row belongs to the TOML tables that are named in the last heading, or in a later line that begins with
    /// "These keys go in". A row of several keys has one unit for all, or one for each.
    /// </summary>
    public static IEnumerable<KeyRow> AllOf(Page page)
    {
        string[] tables = [""];
        bool isInKeys = false;
        foreach (string line in page.Prose.Split('\n'))
        {
            if (line.StartsWith('#') || line.StartsWith("These keys go in", StringComparison.Ordinal))
            {
                tables = [.. TablesNamedIn(line).DefaultIfEmpty("")];
            }

            isInKeys = line == Header || (isInKeys && line.StartsWith('|'));
            if (!isInKeys || !line.StartsWith("| `", StringComparison.Ordinal))
            {
                continue;
            }

            string[] cells = line.Trim('|').Split('|', StringSplitOptions.TrimEntries);
            string[] keys = cells[0].Replace("`", "").Split(", ");
            string[] units = cells[1].Split(", ");
            for (int index = 0; index < keys.Length; index++)
            {
                string unit = units.Length == keys.Length ? units[index] : cells[1];
                foreach (string table in tables)
                {
                    yield return new KeyRow($"{table}/{keys[index]}", unit, cells[2]);
                }
            }
        }
    }

    private static IEnumerable<string> TablesNamedIn(string line) =>
        Regex.Matches(line, @"`\[+([\w.]+)\]+`").Select(table => "/" + table.Groups[1].Value.Replace('.', '/'));
}
