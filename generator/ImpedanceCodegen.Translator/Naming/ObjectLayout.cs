using ImpedanceCodegen.Translator.Source;

namespace ImpedanceCodegen.Translator.Naming;

/// <summary>
/// The struct of each class. It starts with its base class, and holds only the fields that the code keeps in memory.
/// </summary>
internal sealed class ObjectLayout
{
    private const string BaseMember = "base.";
    private const string ClassMember = "class_id";

    private readonly CTypes _types;
    private readonly Definitions _definitions;
    private readonly HashSet<IFieldSymbol> _storedFields = new(SymbolEqualityComparer.Default);
    private readonly HashSet<INamedTypeSymbol> _toldApart = new(SymbolEqualityComparer.Default);
    private readonly Dictionary<INamedTypeSymbol, string> _classIds = new(SymbolEqualityComparer.Default);

    public ObjectLayout(CTypes types, Definitions definitions)
    {
        _types = types;
        _definitions = definitions;
        types.ClassNamed += Define;
    }

    /// <summary>The way from an object of a class to the part that one of its base classes declares.</summary>
    public static string PathTo(INamedTypeSymbol owner, INamedTypeSymbol type)
    {
        int levels = type.AndBases().TakeWhile(level => !level.Is(owner)).Count();
        return string.Concat(Enumerable.Repeat(BaseMember, levels));
    }

    public static string PathToClassId(INamedTypeSymbol type) => PathTo(type.AndBases().Last(), type) + ClassMember;

    /// <summary>The member for a field, in an object of a class. From then on, the struct has it.</summary>
    public string Store(IFieldSymbol field, INamedTypeSymbol type)
    {
        _storedFields.Add(field);
        return PathTo(field.ContainingType, type) + CNames.OfField(field);
    }

    public bool IsStored(IFieldSymbol field) => _storedFields.Contains(field);

    /// <summary>The constant that tells a class from others. From then on, its objects start with theirs.</summary>
    public string IdOf(INamedTypeSymbol type)
    {
        if (!_classIds.TryGetValue(type, out string? name))
        {
            name = type.Name + "_class_id";
            _classIds.Add(type, name);
            _toldApart.Add(type.AndBases().Last());
            string definition = FormattableString.Invariant($"#define {name} {checked((byte)_classIds.Count)}");
            _definitions.Add(name, FilePart.Constant, type.Name, () => definition);
        }

        return name;
    }

    public bool HasClassId(INamedTypeSymbol type) => _toldApart.Contains(type.AndBases().Last());

    private void Define(INamedTypeSymbol type)
    {
        // A base class has fewer levels, and so comes first.
        string order = FormattableString.Invariant($"{type.AndBases().Count():D2} {type.Name}");
        _definitions.Add(_types.LongNameOf(type), FilePart.ClassLayout, order, () => StructOf(type));
    }

    private string StructOf(INamedTypeSymbol type)
    {
        List<string> members = [];
        if (type.AndBases().Skip(1).FirstOrDefault() is { } baseClass)
        {
            members.Add($"{_types.LongNameOf(baseClass)} base;");
        }
        else if (HasClassId(type))
        {
            members.Add($"uint8_t {ClassMember};");
        }

        foreach (IFieldSymbol field in type.GetMembers().OfType<IFieldSymbol>().Where(IsStored))
        {
            members.AddRange(SourceComments.Above(field));
            members.Add(CNames.Declare(_types.InHeader(field.Type), CNames.OfField(field)) + ";");
        }

        if (members.Count == 0)
        {
            members.Add("uint8_t nothing;");
        }

        string[] lines =
        [
            .. SourceComments.Above(type),
            $"struct {_types.LongNameOf(type)} {{",
            .. members.Select(member => "    " + member),
            "};",
        ];
        return string.Join("\n", lines);
    }
}
