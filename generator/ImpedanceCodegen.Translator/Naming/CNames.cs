using System.Text.RegularExpressions;
using ImpedanceCodegen.Translator.Source;

namespace ImpedanceCodegen.Translator.Naming;

/// <summary>The source's names, changed only as far as C needs.</summary>
internal static class CNames
{
    /// <summary>Starts every symbol. Whoever puts the files together replaces it by the controller's name.</summary>
    public const string Prefix = "NAME_";

    /// <summary>The parameter that points to the struct of all objects.</summary>
    public const string Memory = "memory";

    public const string Self = "self";

    private static readonly Regex WordStart = new("(?<=[a-z0-9])[A-Z]");

    // C's keywords that are none in C#, what compilers and their headers define, and the translation's own names.
    private static readonly HashSet<string> Reserved =
    [
        .. "alignas alignof and asm assert auto bitand bitor compl constexpr context delete export extern far".Split(),
        .. "friend i386 inline linux mutable near not nullptr offsetof or register restrict signed template".Split(),
        .. "typedef typeid typename typeof union unix unsigned xor".Split(),
        Memory,
        Self,
    ];

    public static string OfVariable(ISymbol variable) => Unreserved(variable.Name);

    public static string OfField(IFieldSymbol field) => Unreserved((field.AssociatedSymbol ?? field).Name);

    public static string OfConstant(IFieldSymbol field) => $"{field.ContainingType.Name}_{OfField(field)}";

    /// <summary>Overloads are numbered in the order of the source.</summary>
    public static string OfFunction(IMethodSymbol method)
    {
        int earlier = method.ContainingType.GetMembers(method.Name).TakeWhile(other => !other.Is(method)).Count();
        string name = method.Name.Substring(method.Name.LastIndexOf('.') + 1);
        return $"{Prefix}{method.ContainingType.Name}_{name}{(earlier == 0 ? "" : "_" + (earlier + 1))}";
    }

    /// <summary>The name of an entry point or a port's function. A getter is named as its property is.</summary>
    public static string InApi(IMethodSymbol method)
    {
        bool isGetter = method.MethodKind == MethodKind.PropertyGet;
        return SnakeCase(isGetter ? method.AssociatedSymbol!.Name : method.Name);
    }

    public static string SnakeCase(string name) => Unreserved(WordStart.Replace(name, "_$0").ToLowerInvariant());

    /// <summary>Sorts what belongs to a symbol as the source has it, class by class.</summary>
    public static string OrderOf(ISymbol symbol) =>
        FormattableString.Invariant($"{symbol.ContainingType?.Name} {symbol.Locations[0].SourceSpan.Start:D8}");

    /// <summary>"Foo *" and "name" give "Foo *name".</summary>
    public static string Declare(string type, string name) =>
        type.EndsWith("*", StringComparison.Ordinal) ? type + name : $"{type} {name}";

    private static string Unreserved(string name) => Reserved.Contains(name) ? name + "_" : name;
}
