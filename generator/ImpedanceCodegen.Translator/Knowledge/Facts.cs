using ImpedanceCodegen.Translator.Objects;

namespace ImpedanceCodegen.Translator.Knowledge;

/// <summary>
/// What the printed code has been seen to do. The first pass assumes that nothing ever changes, and each pass prints
/// by what the earlier ones found. Facts only grow, and a pass that finds nothing new was printed on true ones.
/// </summary>
internal sealed class Facts
{
    // Bounds that keep growing, as in a recursion, are given up.
    private const int MostWidenings = 50;

    private readonly HashSet<ISymbol> _assignedFields = new(SymbolEqualityComparer.Default);
    private readonly HashSet<ISymbol> _holdersOfWrittenArrays = new(SymbolEqualityComparer.Default);
    private readonly HashSet<ISymbol> _usersOfMemory = new(SymbolEqualityComparer.Default);
    private readonly Dictionary<ISymbol, Effects> _effects = new(SymbolEqualityComparer.Default);
    private readonly Dictionary<ISymbol, IntegerBounds> _bounds = new(SymbolEqualityComparer.Default);
    private readonly Dictionary<ISymbol, int> _widenings = new(SymbolEqualityComparer.Default);

    /// <summary>It goes up with every new fact.</summary>
    public int Count { get; private set; }

    public bool IsAssigned(IFieldSymbol field) => _assignedFields.Contains(field);

    public void NoteAssignment(IFieldSymbol field) => Add(_assignedFields, field);

    /// <summary>Whether an item is written of an array in this field, variable or method's result.</summary>
    public bool AreItemsWritten(ISymbol holder) => _holdersOfWrittenArrays.Contains(holder);

    /// <summary>An array with a place in the hand-written C may be written from there.</summary>
    public bool AreItemsWritten(ArrayInstance array) => array.Place is not null || array.Holders.Any(AreItemsWritten);

    public void NoteWrittenItems(IEnumerable<ISymbol> holders)
    {
        foreach (ISymbol holder in holders)
        {
            Add(_holdersOfWrittenArrays, holder);
        }
    }

    /// <summary>Whether a function needs the struct of all objects.</summary>
    public bool UsesMemory(IMethodSymbol method) => _usersOfMemory.Contains(method);

    public void NoteUseOfMemory(IMethodSymbol method) => Add(_usersOfMemory, method);

    public Effects EffectsOf(IMethodSymbol method) =>
        _effects.TryGetValue(method, out Effects effects) ? effects : Effects.None;

    public void NoteEffects(IMethodSymbol method, Effects effects)
    {
        Effects before = EffectsOf(method);
        if ((before | effects) != before)
        {
            _effects[method] = before | effects;
            Count++;
        }
    }

    /// <summary>
    /// Of all that has been given to a parameter or a field, or returned by a method. Null if nothing has.
    /// </summary>
    public IntegerBounds? BoundsOf(ISymbol holder) =>
        _bounds.TryGetValue(holder, out IntegerBounds bounds) ? bounds : null;

    public void NoteBounds(ISymbol holder, IntegerBounds bounds)
    {
        IntegerBounds? before = BoundsOf(holder);
        IntegerBounds after = before?.Or(bounds) ?? bounds;
        if (after == before)
        {
            return;
        }

        _widenings.TryGetValue(holder, out int widenings);
        _widenings[holder] = widenings + 1;
        _bounds[holder] = widenings < MostWidenings ? after : after.Or(IntegerBounds.Unknown);
        Count++;
    }

    private void Add(HashSet<ISymbol> set, ISymbol symbol)
    {
        if (set.Add(symbol))
        {
            Count++;
        }
    }
}
