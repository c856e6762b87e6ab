using ImpedanceCodegen.Translator.Source;

namespace ImpedanceCodegen.Translator.Naming;

/// <summary>
/// The C for each type of the portable subset. The header's names start with the program's, and the source file gives
/// them back their short ones.
/// </summary>
internal sealed class CTypes(string program, Definitions definitions)
{
    private readonly Dictionary<ITypeSymbol, string> _named = new(SymbolEqualityComparer.Default);

    /// <summary>The classes that have been named, whose layouts may be needed.</summary>
    public event Action<INamedTypeSymbol>? ClassNamed;

    /// <summary>An array or a string, which in C is a struct of its items and its length.</summary>
    public static bool IsArray(ITypeSymbol type) =>
        type is IArrayTypeSymbol || type.SpecialType == SpecialType.System_String;

    public static bool IsReal(ITypeSymbol type) =>
        type.SpecialType is SpecialType.System_Single or SpecialType.System_Double;

    /// <summary>For a number, a bool, an enum or void. Null for all else.</summary>
    public static string? Scalar(ITypeSymbol type)
    {
        if (type is INamedTypeSymbol { EnumUnderlyingType: { } underlying })
        {
            return Scalar(underlying);
        }

        return type.SpecialType switch
        {
            SpecialType.System_Void => "void",
            SpecialType.System_Boolean => "bool",
            SpecialType.System_SByte => "int8_t",
            SpecialType.System_Byte => "uint8_t",
            SpecialType.System_Int16 => "int16_t",
            SpecialType.System_UInt16 or SpecialType.System_Char => "uint16_t",
            SpecialType.System_Int32 => "int32_t",
            SpecialType.System_UInt32 => "uint32_t",
            SpecialType.System_Int64 => "int64_t",
            SpecialType.System_UInt64 => "uint64_t",
            SpecialType.System_Single => "float",
            SpecialType.System_Double => "double",
            _ => null,
        };
    }

    public static bool IsPortable(ITypeSymbol type)
    {
        if (Scalar(type) is not null || type.SpecialType is SpecialType.System_String or SpecialType.System_Object)
        {
            return true;
        }

        if (type is IArrayTypeSymbol array)
        {
            return array.IsSZArray && IsPortable(array.ElementType);
        }

        return type is INamedTypeSymbol { TypeKind: TypeKind.Class or TypeKind.Interface, IsGenericType: false } named
            && named.AndBases().All(owner => owner.Locations[0].IsInSource);
    }

    public static void RequirePortable(ITypeSymbol type, Location location)
    {
        if (!IsPortable(type))
        {
            throw new NotPortableException(location, $"the type {type} is outside the portable subset");
        }
    }

    public string InSource(ITypeSymbol type)
    {
        if (type.SpecialType == SpecialType.System_Object)
        {
            return "void *";
        }

        if (type.TypeKind != TypeKind.Enum && Scalar(type) is { } scalar)
        {
            return scalar;
        }

        return type.IsReferenceType && !IsArray(type) ? NameOf(type) + " *" : NameOf(type);
    }

    public string InHeader(ITypeSymbol type)
    {
        if (Scalar(type) is { } scalar)
        {
            return scalar;
        }

        if (IsArray(type))
        {
            return LongNameOf(type);
        }

        bool isOfAnyClass = type.TypeKind == TypeKind.Interface || type.SpecialType == SpecialType.System_Object;
        return isOfAnyClass ? "void *" : LongNameOf(type) + " *";
    }

    public string LongNameOf(ITypeSymbol type) => $"{program}_{NameOf(type)}";

    /// <summary>Zero, false or null.</summary>
    public string DefaultOf(ITypeSymbol type)
    {
        if (IsArray(type))
        {
            return $"({NameOf(type)}){{NULL, 0}}";
        }

        if (type.IsReferenceType)
        {
            return "NULL";
        }

        return type.SpecialType == SpecialType.System_Boolean ? "false" : "0";
    }

    public string NameOf(ITypeSymbol type)
    {
        if (!_named.TryGetValue(type, out string? name))
        {
            name = type is IArrayTypeSymbol array ? ItemName(array.ElementType) + "Array" : type.Name;
            _named.Add(type, name);
            Define(type, name);
        }

        return name;
    }

    private string ItemName(ITypeSymbol type) => type is IArrayTypeSymbol ? NameOf(type) : type.Name;

    private void Define(ITypeSymbol type, string name)
    {
        string longName = $"{program}_{name}";
        string meaning = type.TypeKind == TypeKind.Interface ? "void" : Scalar(type) ?? longName;
        definitions.Add(name, FilePart.ShortName, name, () => $"typedef {meaning} {name};");
        if (IsArray(type))
        {
            string item = type is IArrayTypeSymbol array ? InHeader(array.ElementType) : "const char";
            string text = $"typedef struct {{ {CNames.Declare(item, "*items")}; int32_t length; }} {longName};";

            // An array of arrays has the longer name, and so comes after the type of its items.
            definitions.Add(longName, FilePart.ArrayType, name.PadLeft(byte.MaxValue), () => text);
        }
        else if (type.TypeKind != TypeKind.Enum)
        {
            definitions.Add(longName, FilePart.ClassName, name, () => $"typedef struct {longName} {longName};");
            ClassNamed?.Invoke((INamedTypeSymbol)type);
        }
    }
}
