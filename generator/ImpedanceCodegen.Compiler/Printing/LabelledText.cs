using System.Text.RegularExpressions;
using ImpedanceCodegen.Compiler.Specs;
using static ImpedanceCodegen.Compiler.Diagnostics.Wording;

namespace ImpedanceCodegen.Compiler.Printing;

/// <summary>The layout of a certificate: a label on the left, and wrapped text beside it.</summary>
internal static class LabelledText
{
    private const int Width = 116;
    private const int Indent = 24;

    // Larger matrices would bury the rest; `check --json` has them all.
    private const int LongestMatrix = 240;

    public static IEnumerable<string> Wrap(string label, string text)
    {
        string line = label.PadRight(Indent - 1);
        foreach (string word in text.Split(' '))
        {
            if (line.Length + 1 + word.Length > Width && line.Length >= Indent)
            {
                yield return line;
                line = new string(' ', Indent - 1);
            }

            line += " " + word;
        }

        yield return line;
    }

    public static string Show(Matrix matrix)
    {
        string text = SpecValue(matrix);
        return text.Length <= LongestMatrix ? text : $"a full matrix with diagonal {List(matrix.Diagonal())}";
    }

    public static string ShowDiagonal(IEnumerable<double> values) =>
        SpecValue(Matrix.Build.DenseOfDiagonalArray([.. values]));

    public static IEnumerable<string> JointList(Spec spec)
    {
        if (spec.Robot.JointNames is not { } names)
        {
            return [];
        }

        return Wrap("  Joints", string.Join(", ", names.Select((name, joint) => $"{joint + 1}:{Plain(name)}")));

        // The list goes into comments in C and C#, which other characters could end or extend.
        static string Plain(string name) => Quote(Regex.Replace(name, "[^A-Za-z0-9_.-]", "_"));
    }
}
