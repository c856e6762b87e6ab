using ImpedanceCodegen.Compiler.Certificates;
using ImpedanceCodegen.Compiler.Graphs;
using ImpedanceCodegen.Compiler.Laws;
using ImpedanceCodegen.Compiler.Printing.C;
using ImpedanceCodegen.Compiler.Specs;

namespace ImpedanceCodegen.Compiler.Printing.Interop;

/// <summary>
/// Prints what lets a nanoFramework application call the C pair: a law, its extern methods, their glue, and the
/// firmware's CMake module.
/// </summary>
internal static class InteropPrinter
{
    public const string Platform = ".NET nanoFramework, with the law in the firmware";

    public static (string Name, string Text)[] Print(Law law, Certificate? certificate)
    {
        Spec spec = law.Design.Spec;
        ExternAssembly assembly = Assembly(spec);
        IEnumerable<string> summary = CertificateText.Summary(law.Design, OperationCount.Of(law.Step), certificate);
        return
        [
            (NativeLawPrinter.ClassName(spec) + ".g.cs", NativeLawPrinter.Print(law, summary)),
            (assembly.Name + ".g.cs", assembly.Print()),
            (assembly.Name + ".cpp", Glue(spec, assembly)),
            ($"FindINTEROP-{assembly.Name}.cmake", CPrinter.Template("Interop.cmake.in").Replace("@NAME@", spec.Name)),
        ];
    }

    public static string ClassName(Spec spec) => spec.Name + "Interop";

    private static ExternAssembly Assembly(Spec spec) =>
        new()
        {
            Name = spec.Name + ".Interop",
            Namespace = spec.Namespace,
            ClassName = ClassName(spec),
            Platform = Platform,
            Summary = $"The firmware's side of {NativeLawPrinter.ClassName(spec)}. Use that class, in a ControlLoop.",
            Methods = NativeMethod.All,
        };

    private static string Glue(Spec spec, ExternAssembly assembly) =>
        assembly
            .FillTable(CPrinter.Template("Interop.cpp.in"))
            .Replace("@VELOCITY_COMMAND@", NativeCommand.Velocity.ToString("D"))
            .Replace("@IMPEDANCE_COMMAND@", NativeCommand.Impedance.ToString("D"))
            .Replace(CPrinter.Prefix, "@NAME@_")
            .Replace("@NAME@", spec.Name);
}
