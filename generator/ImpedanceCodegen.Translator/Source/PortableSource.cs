using System.Collections.Concurrent;
using Microsoft.CodeAnalysis.CSharp;
using Microsoft.CodeAnalysis.CSharp.Syntax;

namespace ImpedanceCodegen.Translator.Source;

/// <summary>The C# to translate. A method is bound when it is first asked for, and several threads may ask.</summary>
internal sealed class PortableSource(Compilation compilation)
{
    private readonly ConcurrentDictionary<IMethodSymbol, BoundMethod> _methods = new(SymbolEqualityComparer.Default);
    private readonly ConcurrentDictionary<Type, INamedTypeSymbol?> _symbols = new();
    private readonly ConcurrentDictionary<SyntaxTree, SemanticModel> _models = new();

    public IEnumerable<INamedTypeSymbol> ConcreteClasses =>
        compilation
            .GetSymbolsWithName(_ => true, SymbolFilter.Type)
            .OfType<INamedTypeSymbol>()
            .Where(type => type is { TypeKind: TypeKind.Class, IsAbstract: false, IsStatic: false });

    public static PortableSource Parse(IEnumerable<(string Path, string Text)> files, MetadataReference coreLibrary)
    {
        var language = new CSharpParseOptions(LanguageVersion.CSharp10, DocumentationMode.None);
        var options = new CSharpCompilationOptions(
            OutputKind.DynamicallyLinkedLibrary,
            nullableContextOptions: NullableContextOptions.Annotations
        );
        IEnumerable<SyntaxTree> trees = files.Select(file =>
            CSharpSyntaxTree.ParseText(file.Text, language, file.Path)
        );
        return new PortableSource(CSharpCompilation.Create("Portable", trees, [coreLibrary], options));
    }

    /// <summary>Null if the source does not declare it.</summary>
    public INamedTypeSymbol? SymbolOf(Type type) =>
        _symbols.GetOrAdd(type, _ => compilation.Assembly.GetTypeByMetadataName(type.FullName));

    public ITypeSymbol TypeOf(SpecialType type) => compilation.GetSpecialType(type);

    public BoundMethod Bind(IMethodSymbol method) => _methods.GetOrAdd(method, _ => new BoundMethod(BodyOf(method)));

    private IOperation BodyOf(IMethodSymbol method)
    {
        SyntaxNode? body = method.DeclaringSyntaxReferences.FirstOrDefault()?.GetSyntax() switch
        {
            MethodDeclarationSyntax declaration => (SyntaxNode?)declaration.Body ?? declaration.ExpressionBody,
            AccessorDeclarationSyntax accessor => (SyntaxNode?)accessor.Body ?? accessor.ExpressionBody,
            ArrowExpressionClauseSyntax arrow => arrow,
            _ => null,
        };
        if (body is null)
        {
            throw new NotPortableException(method, $"{method.Name} has no body that can be printed as C");
        }

        SemanticModel model = _models.GetOrAdd(body.SyntaxTree, tree => compilation.GetSemanticModel(tree));
        return model.GetOperation(body)!;
    }
}
