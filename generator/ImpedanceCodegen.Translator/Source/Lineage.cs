namespace ImpedanceCodegen.Translator.Source;

/// <summary>Base classes, interfaces and overrides.</summary>
internal static class Lineage
{
    public static bool Is(this ISymbol? one, ISymbol? other) => SymbolEqualityComparer.Default.Equals(one, other);

    /// <summary>The class and those that it derives from, as far as the source declares them.</summary>
    public static IEnumerable<INamedTypeSymbol> AndBases(this INamedTypeSymbol type)
    {
        INamedTypeSymbol? current = type;
        while (current is not null && current.SpecialType != SpecialType.System_Object)
        {
            yield return current;
            current = current.BaseType;
        }
    }

    public static bool IsA(this INamedTypeSymbol type, ITypeSymbol other)
    {
        if (other.SpecialType == SpecialType.System_Object || type.Is(other))
        {
            return true;
        }

        IEnumerable<INamedTypeSymbol> kinds =
            other.TypeKind == TypeKind.Interface ? type.AllInterfaces : type.AndBases();
        return kinds.Any(kind => kind.Is(other));
    }

    /// <summary>The method that a virtual call runs on an object of this class.</summary>
    public static IMethodSymbol ImplementationOf(this INamedTypeSymbol type, IMethodSymbol called)
    {
        IMethodSymbol method = called;
        if (called.ContainingType.TypeKind == TypeKind.Interface)
        {
            // A port has an interface for its class.
            if (type.TypeKind == TypeKind.Interface)
            {
                return called;
            }

            method = (IMethodSymbol)type.FindImplementationForInterfaceMember(called)!;
        }

        IEnumerable<IMethodSymbol> candidates = type.AndBases()
            .SelectMany(owner => owner.GetMembers(method.Name))
            .OfType<IMethodSymbol>();
        return candidates.First(candidate => Overrides(candidate, method));
    }

    /// <summary>The field behind the accessor of an automatic property, or null for any other method.</summary>
    public static IFieldSymbol? BackingField(this IMethodSymbol method)
    {
        if (method.AssociatedSymbol is not { } property)
        {
            return null;
        }

        return method.ContainingType.GetMembers().OfType<IFieldSymbol>().FirstOrDefault(IsBehindProperty);

        bool IsBehindProperty(IFieldSymbol field) => field.AssociatedSymbol.Is(property);
    }

    private static bool Overrides(IMethodSymbol candidate, IMethodSymbol method) =>
        candidate.Is(method) || (candidate.OverriddenMethod is { } overridden && Overrides(overridden, method));
}
