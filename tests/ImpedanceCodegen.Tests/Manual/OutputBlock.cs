using System.Text.RegularExpressions;

namespace ImpedanceCodegen.Tests.Manual;

/// <summary>A block of a page that shows what a command printed. A line of three dots stands for any lines.</summary>
internal static class OutputBlock
{
    private const string Gap = "...";

    /// <summary>
    /// The block as it should read, so it is right exactly if this leaves it unchanged. Each stretch after a gap is
    /// found by the words of its first line, whatever its numbers. A stretch keeps its length, unless no gap follows
    /// it.
    /// </summary>
    public static string Refreshed(string block, string printed)
    {
        string[] shown = Lines(block);
        string[] output = Lines(printed);
        List<string> lines = [];
        int next = 0;
        for (int index = 0; index < shown.Length; index++)
        {
            if (shown[index] == Gap)
            {
                lines.Add(Gap);
                continue;
            }

            if (index > 0 && shown[index - 1] == Gap)
            {
                string words = WithoutNumbers(shown[index]);
                next = Array.FindIndex(output, next, line => WithoutNumbers(line) == words);
                Assert.That(next, Is.Not.Negative, $"No line is like '{shown[index]}' in:\n{printed}");
            }

            lines.AddRange(output.Skip(next).Take(1));
            next = Math.Min(next + 1, output.Length);
        }

        if (shown[^1] != Gap)
        {
            lines.AddRange(output.Skip(next));
        }

        return string.Concat(lines.Select(line => line + "\n"));
    }

    private static string[] Lines(string text) => text.ReplaceLineEndings("\n").TrimEnd('\n').Split('\n');

    private static string WithoutNumbers(string line) => Regex.Replace(line, @"[\d.\s-]+", " ");
}
