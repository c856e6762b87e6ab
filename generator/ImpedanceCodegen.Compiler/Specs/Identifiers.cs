using System.Text.RegularExpressions;
using ImpedanceCodegen.Compiler.Diagnostics;

namespace ImpedanceCodegen.Compiler.Specs;

/// <summary>
/// The name and the namespace are the only text that reaches generated code, so they are held to plain identifiers.
/// </summary>
internal static class Identifiers
{
    private const int LongestWord = 100;
    private const int LongestNamespace = 4 * LongestWord;
    private const string MethodPartPattern = "^(SetPosition|Start|Step|Monitor)Part[0-9]+(OnX86|Portable)?$";
    private const string OwnNamespacePattern = @"^ImpedanceCodegen($|\.(Runtime|Bridge)($|\.))";

    private static readonly HashSet<string> Keywords = Words(
        "abstract as base bool break byte case catch char checked class const continue decimal default delegate do "
            + "double else enum event explicit extern false finally fixed float for foreach goto if implicit in int "
            + "interface internal is lock long namespace new null object operator out override params private "
            + "protected public readonly ref return sbyte sealed short sizeof stackalloc static string struct switch "
            + "this throw true try typeof uint ulong unchecked unsafe ushort using virtual void volatile while "
            + "dynamic extension file global nint nuint partial record required scoped var"
    );

    private static readonly HashSet<string> UsedByGeneratedCode = Words(
        "System ControlLaw JointSignals LoopSettings JointCount DesignFingerprint CreateSettings CreateHardware "
            + "SetVelocity SetImpedance "
            + "SetPosition Start Step ReportApplied Monitor Create SinCos WrapAngle Reciprocal MultiplyAddEstimate "
            + "StepOnX86 StepPortable MultiplyAddNegated MultiplySubtract MultiplySubtractNegated "
            + "MethodImpl MethodImplAttribute MethodImplOptions Vector128 Vector256 Vector512"
    );

    /// <summary>Why <paramref name="name"/> cannot name a class, or null if it can.</summary>
    public static string? ProblemWithName(string name)
    {
        if (ProblemWithWord(name) is { } problem)
        {
            return problem;
        }

        return Regex.IsMatch(name, MethodPartPattern) ? ClashWithGeneratedCode(name) : null;
    }

    public static string? ProblemWithNamespace(string name)
    {
        if (name.Length > LongestNamespace)
        {
            return "it is too long";
        }

        if (Regex.IsMatch(name, OwnNamespacePattern))
        {
            return "it is one of ImpedanceCodegen's own";
        }

        return name.Split('.').Select(ProblemWithWord).FirstOrDefault(problem => problem is not null);
    }

    /// <summary>nanoFramework's tools take the names of a native assembly as ASCII.</summary>
    public static string? ProblemWithInterop(Spec spec)
    {
        string[] names = [spec.Name, spec.Namespace];
        string? notAscii = names.FirstOrDefault(name => name.Any(c => c > sbyte.MaxValue));
        if (notAscii is null)
        {
            return null;
        }

        return $"{Wording.Quote(notAscii)} must hold only ASCII letters, digits and underscores";
    }

    private static string? ProblemWithWord(string word)
    {
        if (word.Length is 0 or > LongestWord)
        {
            return $"it must have 1 to {LongestWord} characters";
        }

        if (!char.IsLetter(word[0]) || !word.All(c => char.IsLetterOrDigit(c) || c == '_'))
        {
            return "it must start with a letter and hold only letters, digits and underscores";
        }

        if (Keywords.Contains(word))
        {
            return $"{Wording.Quote(word)} is a C# keyword";
        }

        return UsedByGeneratedCode.Contains(word) ? ClashWithGeneratedCode(word) : null;
    }

    private static string ClashWithGeneratedCode(string word) =>
        $"{Wording.Quote(word)} is used by the generated code itself";

    private static HashSet<string> Words(string text) => new(text.Split(' '), StringComparer.Ordinal);
}
