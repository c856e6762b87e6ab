using ImpedanceCodegen.Translator.Knowledge;

namespace ImpedanceCodegen.Translator.Methods;

/// <summary>How tightly an expression binds, from the tightest. What is easy to misread is counted as loose.</summary>
internal enum Binding
{
    Primary,
    Unary,
    Product,
    Sum,
    Comparison,
    And,
    Or,
    Loose,
}

/// <summary>An expression of C, with what is known of its value.</summary>
internal sealed record CExpression(string Text, ITypeSymbol Type)
{
    public Binding Binding { get; init; }

    public Effects Effects { get; init; }

    public IntegerBounds Bounds { get; init; } = IntegerBounds.Of(Type);

    /// <summary>Every value of the snapshot that it can have, or null if that is not known.</summary>
    public IReadOnlyList<object?>? Values { get; init; }

    /// <summary>For an array: the fields, variables and methods that it may have come from.</summary>
    public IReadOnlyList<ISymbol> Holders { get; init; } = [];

    /// <summary>For the length of an array, and for a loop's counter that stays below it: that array.</summary>
    public string? Array { get; init; }

    public bool IsCounter { get; init; }

    public bool IsAlwaysTrue => Bounds == IntegerBounds.True;

    public bool IsAlwaysFalse => Bounds == IntegerBounds.False;

    /// <summary>Its text as an operand that may bind no more loosely than this.</summary>
    public string Within(Binding loosest) => Binding <= loosest ? Text : $"({Text})";

    /// <summary>The same value, read from a variable that does not change.</summary>
    public CExpression Named(string name) =>
        this with
        {
            Text = name,
            Binding = Binding.Primary,
            Effects = Effects.None,
        };
}
