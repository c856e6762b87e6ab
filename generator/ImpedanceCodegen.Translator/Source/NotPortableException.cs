namespace ImpedanceCodegen.Translator.Source;

/// <summary>Something that a cycle reaches has no translation into C.</summary>
internal sealed class NotPortableException(Location location, string reason) : Exception(Describe(location, reason))
{
    public NotPortableException(IOperation operation, string reason)
        : this(operation.Syntax.GetLocation(), reason) { }

    public NotPortableException(ISymbol symbol, string reason)
        : this(symbol.Locations.FirstOrDefault() ?? Location.None, reason) { }

    public Location Location { get; } = location;

    public string Reason { get; } = reason;

    public static NotPortableException For(IOperation operation)
    {
        string code = SourceComments.OnOneLine(operation.Syntax);
        return new NotPortableException(operation, $"'{code}' ({operation.Kind}) is outside the portable subset");
    }

    private static string Describe(Location location, string reason)
    {
        FileLinePositionSpan span = location.GetLineSpan();
        return $"{span.Path}({span.StartLinePosition.Line + 1}): {reason}.";
    }
}
