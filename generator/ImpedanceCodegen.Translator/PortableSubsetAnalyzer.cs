using System.Collections.Immutable;
using ImpedanceCodegen.Translator.Knowledge;
using ImpedanceCodegen.Translator.Methods;
using ImpedanceCodegen.Translator.Source;
using Microsoft.CodeAnalysis.Diagnostics;

namespace ImpedanceCodegen.Translator;

/// <summary>
/// Makes it a build error if a cycle of any design could reach code that has no translation into C. It runs the
/// translation itself, from the public methods of the classes that the project names, so the two cannot disagree.
/// </summary>
[DiagnosticAnalyzer(LanguageNames.CSharp)]
internal sealed class PortableSubsetAnalyzer : DiagnosticAnalyzer
{
    /// <summary>The project's property that lists those classes, with spaces between.</summary>
    public const string RootsProperty = "build_property.TranslatedClasses";

#pragma warning disable RS2008 // The rule is for this repository's own build, and is not released.
    private static readonly DiagnosticDescriptor NotPortable = new(
        "IMC001",
        "Not portable to C",
        "This cannot be printed as C: {0}",
        "Portability",
        DiagnosticSeverity.Error,
        isEnabledByDefault: true,
        customTags: WellKnownDiagnosticTags.CompilationEnd
    );
#pragma warning restore RS2008

    public override ImmutableArray<DiagnosticDescriptor> SupportedDiagnostics => ImmutableArray.Create(NotPortable);

    public override void Initialize(AnalysisContext context)
    {
        context.EnableConcurrentExecution();
        context.ConfigureGeneratedCodeAnalysis(GeneratedCodeAnalysisFlags.None);
        context.RegisterCompilationAction(Check);
    }

    private static void Check(CompilationAnalysisContext context)
    {
        context.Options.AnalyzerConfigOptionsProvider.GlobalOptions.TryGetValue(RootsProperty, out string? roots);
        var source = new PortableSource(context.Compilation);
        var pass = new TranslationPass(source, snapshot: null, new Facts(), program: "");
        foreach (string name in (roots ?? "").Split(' '))
        {
            INamedTypeSymbol? root = source.ConcreteClasses.FirstOrDefault(type => type.Name == name);
            if (root is null)
            {
                pass.Problems.Add(new NotPortableException(Location.None, $"there is no class '{name}'"));
                continue;
            }

            foreach (IMethodSymbol entry in root.GetMembers().OfType<IMethodSymbol>().Where(IsEntry))
            {
                pass.Reach(entry);
            }
        }

        foreach (NotPortableException problem in pass.Problems)
        {
            context.ReportDiagnostic(Diagnostic.Create(NotPortable, problem.Location, problem.Reason));
        }
    }

    private static bool IsEntry(IMethodSymbol method) =>
        method
            is { DeclaredAccessibility: Accessibility.Public, IsStatic: false, MethodKind: not MethodKind.Constructor }
        && method.BackingField() is null;
}
