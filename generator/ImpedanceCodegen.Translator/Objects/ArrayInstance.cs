namespace ImpedanceCodegen.Translator.Objects;

/// <summary>An array as the constructors left it.</summary>
/// <param name="type">Its type.</param>
/// <param name="firstOwner">The first object found to hold it, which names it. Null if a static field holds it.</param>
internal sealed class ArrayInstance(IArrayTypeSymbol type, Instance? firstOwner)
{
    public IArrayTypeSymbol Type { get; } = type;

    public Instance? FirstOwner { get; } = firstOwner;

    public List<object?> Items { get; } = [];

    /// <summary>The fields that hold it, or an array that it is an item of.</summary>
    public List<IFieldSymbol> Holders { get; } = [];

    /// <summary>The C array that holds its items, if the hand-written C has one for it.</summary>
    public string? Place { get; set; }
}
