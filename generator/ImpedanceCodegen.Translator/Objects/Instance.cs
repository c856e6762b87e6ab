using ImpedanceCodegen.Translator.Source;

namespace ImpedanceCodegen.Translator.Objects;

/// <summary>An object as its constructor left it. A port has its interface for a class, and no fields.</summary>
internal sealed class Instance(INamedTypeSymbol type)
{
    public INamedTypeSymbol Class { get; } = type;

    /// <summary>Each is a number, a bool, a string, an instance, an array instance or null.</summary>
    public Dictionary<IFieldSymbol, object?> Fields { get; } = new(SymbolEqualityComparer.Default);

    public bool IsA(ITypeSymbol other) => Class.IsA(other);
}
