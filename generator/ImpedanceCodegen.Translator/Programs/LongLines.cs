namespace ImpedanceCodegen.Translator.Programs;

/// <summary>
/// Breaks the long lines of functions where a reader would: at the loosest operator, outside most brackets.
/// </summary>
internal static class LongLines
{
    private const int Width = 120;
    private const string Continuation = "        ";

    // From the best place to the worst. A comma ends its line, and an operator starts the next.
    private static readonly string[] Breaks = [" ? ", " : ", " || ", " && ", ", ", " | ", " + ", " - ", " * ", " = "];

    public static string Wrap(string code) => string.Join("\n", code.Split('\n').SelectMany(WrapLine));

    private static IEnumerable<string> WrapLine(string line)
    {
        string statement = line.TrimStart();
        string indent = line.Substring(0, line.Length - statement.Length) + Continuation;
        string rest = line;
        bool mayBreak = !statement.StartsWith("//", StringComparison.Ordinal) && statement.IndexOfAny(['"', '\'']) < 0;
        while (mayBreak && rest.Length > Width && BestBreak(rest, indent.Length) is { } at)
        {
            yield return rest.Substring(0, at);
            rest = indent + rest.Substring(at + 1);
        }

        yield return rest;
    }

    /// <summary>The index of a space. Of two places that are as good, it takes the later.</summary>
    private static int? BestBreak(string line, int indent)
    {
        int? best = null;
        int bestCost = int.MaxValue;
        int depth = 0;
        for (int i = 0; i < Width; i++)
        {
            depth += line[i] is '(' or '{' ? 1 : 0;
            depth -= line[i] is ')' or '}' ? 1 : 0;
            int rank = Array.FindIndex(Breaks, mark => string.CompareOrdinal(line, i, mark, 0, mark.Length) == 0);
            int cost = depth * Breaks.Length + rank;
            if (rank >= 0 && i > indent + Width / 4 && cost <= bestCost)
            {
                best = line[i] == ',' ? i + 1 : i;
                bestCost = cost;
            }
        }

        return best;
    }
}
