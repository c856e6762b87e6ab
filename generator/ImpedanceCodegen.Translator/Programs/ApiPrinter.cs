using ImpedanceCodegen.Translator.Knowledge;
using ImpedanceCodegen.Translator.Methods;
using ImpedanceCodegen.Translator.Naming;
using ImpedanceCodegen.Translator.Objects;
using ImpedanceCodegen.Translator.Source;

namespace ImpedanceCodegen.Translator.Programs;

/// <summary>Where the translation meets hand-written C: the entry points and the ports.</summary>
internal sealed class ApiPrinter(TranslationPass pass, ProgramPlan plan, Instance root)
{
    private const string Indent = "    ";

    /// <summary>The root's method that is called when an exception would leave an entry point, if it has one.</summary>
    private const string ExceptionHandler = "StopAfterException";

    private readonly IMethodSymbol[] _entries =
    [
        .. MembersOf(root.Class)
            .Where(entry =>
                plan.Entries?.Contains(SourceName(entry)) ?? entry.DeclaredAccessibility == Accessibility.Public
            ),
    ];

    private bool IsWrapped => plan.WrappedArrayLength is not null;

    private IEnumerable<PortPlan> TablePorts => plan.Ports.Where(port => !port.IsLinked);

    public IEnumerable<string> PortMembers => TablePorts.Select(port => $"const {plan.Name}_{port.Name} *{port.Name};");

    public IEnumerable<string> Declarations =>
        _entries.Select(entry => string.Join("\n", SourceComments.Above(entry).Append(Signature(entry) + ";")));

    public IEnumerable<string> Ports => Enums().Concat(TablePorts.Select(PortStruct));

    /// <summary>Translates all that the entry points reach, and returns their functions.</summary>
    public List<string> Translate()
    {
        foreach (PortPlan port in plan.Ports)
        {
            string table = $"{CNames.Memory}->{port.Name}";
            pass.Ports[SymbolOf(port)] = (member, arguments) =>
                port.IsLinked
                    ? $"{CNames.Prefix}{port.Name}_{member}({string.Join(", ", arguments.Prepend(CNames.Memory))})"
                    : $"{table}->{member}({string.Join(", ", arguments.Prepend(table + "->context"))})";
        }

        return [.. _entries.Select(EntryFunction)];
    }

    private static string SourceName(IMethodSymbol method) => (method.AssociatedSymbol ?? method).Name;

    private static IEnumerable<IMethodSymbol> MembersOf(INamedTypeSymbol type) =>
        type.GetMembers()
            .OfType<IMethodSymbol>()
            .Where(member => member is { IsStatic: false, MethodKind: MethodKind.Ordinary or MethodKind.PropertyGet });

    private static string ScalarOf(ITypeSymbol type, ISymbol member) =>
        CTypes.Scalar(type)
        ?? throw new NotPortableException(member, $"{member.Name} meets hand-written C, and so cannot have a {type}");

    private static string Block(string head, IEnumerable<string> statements) =>
        string.Join("\n", [head, "{", .. statements.Select(statement => Indent + statement), "}"]);

    private INamedTypeSymbol SymbolOf(PortPlan port) => pass.Source.SymbolOf(port.Interface)!;

    private IEnumerable<IMethodSymbol> MembersOf(PortPlan port) =>
        SymbolOf(port).AllInterfaces.Add(SymbolOf(port)).SelectMany(MembersOf);

    private IEnumerable<string> Enums()
    {
        IEnumerable<ITypeSymbol> types = TablePorts
            .SelectMany(MembersOf)
            .Concat(IsWrapped ? [] : _entries)
            .SelectMany(member => member.Parameters.Select(parameter => parameter.Type).Append(member.ReturnType))
            .Where(type => type.TypeKind == TypeKind.Enum && !plan.DeclaredEnums.Contains(type.Name));
        foreach (ITypeSymbol type in types.Distinct<ITypeSymbol>(SymbolEqualityComparer.Default))
        {
            IEnumerable<string> constants = type.GetMembers().OfType<IFieldSymbol>().SelectMany(Constant);
            yield return string.Join("\n", [.. SourceComments.Above(type), "enum {", .. constants, "};"]);
        }

        IEnumerable<string> Constant(IFieldSymbol field)
        {
            string name = CNames.SnakeCase(field.ContainingType.Name + field.Name).ToUpperInvariant();
            string definition = $"{CNames.Prefix}{name} = {CLiterals.Of(field.ConstantValue!)},";
            return SourceComments.Above(field).Append(definition).Select(line => Indent + line);
        }
    }

    private string PortStruct(PortPlan port)
    {
        List<string> members = ["void *context;"];
        foreach (IMethodSymbol member in MembersOf(port))
        {
            IEnumerable<string> parameters = member.Parameters.Select(parameter => Parameter(parameter, qualifier: ""));
            members.AddRange(SourceComments.Above(member));
            string list = string.Join(", ", parameters.Prepend("void *context"));
            members.Add($"{ScalarOf(member.ReturnType, member)} (*{CNames.InApi(member)})({list});");
        }

        string[] lines =
        [
            .. SourceComments.Above(SymbolOf(port)),
            "typedef struct {",
            .. members.Select(member => Indent + member),
            $"}} {plan.Name}_{port.Name};",
        ];
        return string.Join("\n", lines);
    }

    private static string Parameter(IParameterSymbol parameter, string qualifier)
    {
        string name = CNames.SnakeCase(parameter.Name);
        if (parameter.RefKind != RefKind.None)
        {
            return $"{ScalarOf(parameter.Type, parameter)} *{name}";
        }

        return parameter.Type is IArrayTypeSymbol array
            ? $"{qualifier}{ScalarOf(array.ElementType, parameter)} *{name}"
            : $"{ScalarOf(parameter.Type, parameter)} {name}";
    }

    private string Signature(IMethodSymbol entry)
    {
        List<string> parameters = [$"{plan.Name} *{CNames.Memory}"];
        foreach (IParameterSymbol parameter in entry.Parameters)
        {
            parameters.Add(Parameter(parameter, pass.Facts.AreItemsWritten(parameter) ? "" : "const "));
            if (parameter.Type is IArrayTypeSymbol && !IsWrapped)
            {
                parameters.Add($"int32_t {LengthOf(parameter)}");
            }
        }

        string group = IsWrapped ? CNames.Prefix + "call" : plan.Name;
        string function = $"{group}_{CNames.InApi(entry)}({string.Join(", ", parameters)})";
        return $"{(IsWrapped ? "static inline " : "")}{ScalarOf(entry.ReturnType, entry)} {function}";
    }

    private string LengthOf(IParameterSymbol array) =>
        plan.WrappedArrayLength is { } length ? CLiterals.Of(length) : CNames.SnakeCase(array.Name) + "_length";

    private string EntryFunction(IMethodSymbol entry)
    {
        string call = entry.BackingField() is { } field ? Read(field) : Call(entry);
        if (IsWrapped || !pass.Facts.EffectsOf(entry).Has(Effects.Throws))
        {
            return Block(Signature(entry), [entry.ReturnsVoid ? call + ";" : $"return {call};"]);
        }

        // C has no caller that could catch it.
        IMethodSymbol handler = MembersOf(root.Class).FirstOrDefault(member => member.Name == ExceptionHandler)
            ?? throw new NotPortableException(
                entry,
                $"{entry.Name} can throw, and its class has no {ExceptionHandler}"
            );
        string result = $"{CTypes.Scalar(entry.ReturnType)} result = ";
        string[] statements =
        [
            $"{(entry.ReturnsVoid ? "" : result)}{call};",
            "if (memory->has_thrown) {",
            Indent + "memory->has_thrown = false;",
            Indent + Call(handler) + ";",
            Indent + "memory->has_thrown = false;",
            "}",
        ];
        return Block(Signature(entry), entry.ReturnsVoid ? statements : [.. statements, "return result;"]);
    }

    private string Read(IFieldSymbol field) => $"{pass.Storage.PlaceOf(root)}.{pass.Layout.Store(field, root.Class)}";

    private string Call(IMethodSymbol entry)
    {
        List<string> arguments = [CNames.Memory];
        if (MethodTranslation.TakesSelf(pass, entry))
        {
            arguments.Add("&" + pass.Storage.PlaceOf(root));
        }

        foreach (IParameterSymbol parameter in entry.Parameters)
        {
            string name = CNames.SnakeCase(parameter.Name);
            IntegerBounds bounds = IntegerBounds.Of(parameter.Type);
            if (parameter.Type is IArrayTypeSymbol array)
            {
                string items = $"({pass.Types.InSource(array.ElementType)} *){name}";
                name = $"({pass.Types.InSource(array)}){{{items}, {LengthOf(parameter)}}}";
                bounds = plan.WrappedArrayLength is { } length ? IntegerBounds.Exactly(length) : bounds;
            }

            pass.Facts.NoteBounds(parameter, bounds);
            arguments.Add(name);
        }

        pass.Reach(entry);
        return $"{CNames.OfFunction(entry)}({string.Join(", ", arguments)})";
    }
}
