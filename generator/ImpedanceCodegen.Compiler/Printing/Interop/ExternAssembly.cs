using System.Globalization;

namespace ImpedanceCodegen.Compiler.Printing.Interop;

/// <summary>
/// A nanoFramework assembly of one class of extern methods. The declarations, the firmware's table and the checksum are
/// all printed from its list.
/// </summary>
internal sealed record ExternAssembly
{
    // Of the methods, not of the design. Raise it when one changes its meaning.
    private const string NativeVersion = "1.0.0.0";

    public required string Name { get; init; }

    public required string Namespace { get; init; }

    public required string ClassName { get; init; }

    /// <summary>What the banner says that the file is for.</summary>
    public required string Platform { get; init; }

    public required string Summary { get; init; }

    public required IReadOnlyList<NativeMethod> Methods { get; init; }

    public string Print()
    {
        var code = new CodeWriter();
        string advice =
            $"Build this file alone, as an assembly named {Name}: "
            + "the firmware finds its methods by their place in it.";
        LawClassParts.PrintBanner(code, Platform, [advice]);
        code.Line($"[assembly: global::System.Reflection.AssemblyNativeVersion(\"{NativeVersion}\")]");
        code.Gap();
        code.Block($"namespace {Namespace}", () =>
        {
            code.Line("using global::System.Runtime.CompilerServices;");
            code.Gap();
            code.Line($"/// <summary>{Summary}</summary>");
            code.Block($"public static class {ClassName}", () => PrintMethods(code));
        });
        return code.ToString();
    }

    /// <summary>Fills in what the loader reads in the firmware's source.</summary>
    public string FillTable(string template)
    {
        uint checksum = NativeChecksum.Of(Name, $"{Namespace}.{ClassName}", Methods);
        return template
            .Replace("@METHODS@", string.Join(", ", Methods.Select(method => method.Name)))
            .Replace("@CHECKSUM@", checksum.ToString("X8", CultureInfo.InvariantCulture))
            .Replace("@NATIVE_VERSION@", NativeVersion.Replace(".", ", "));
    }

    private void PrintMethods(CodeWriter code)
    {
        foreach (NativeMethod method in Methods)
        {
            code.Gap();
            code.Line($"/// <summary>{method.Summary}</summary>");
            code.Line("[MethodImpl(MethodImplOptions.InternalCall)]");
            code.Line(method.Declaration);
        }
    }
}
