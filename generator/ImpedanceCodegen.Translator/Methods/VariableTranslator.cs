using ImpedanceCodegen.Translator.Knowledge;
using ImpedanceCodegen.Translator.Naming;

namespace ImpedanceCodegen.Translator.Methods;

/// <summary>Locals and parameters. One that is never written again keeps what is known of its first value.</summary>
internal sealed class VariableTranslator(MethodTranslation method)
{
    private readonly Dictionary<ILocalSymbol, CExpression> _locals = new(SymbolEqualityComparer.Default);

    /// <summary>Of the variables that C# declares inside an expression.</summary>
    public List<string> EarlyDeclarations { get; } = [];

    public CExpression Read(ISymbol variable) =>
        variable is IParameterSymbol parameter ? Read(parameter) : _locals[(ILocalSymbol)variable];

    /// <summary>Returns its declaration, with no semicolon.</summary>
    public string Declare(ILocalSymbol local, CExpression? first)
    {
        CTypes.RequirePortable(local.Type, local.Locations[0]);
        string name = CNames.OfVariable(local);
        _locals[local] = Changing(name, local);
        if (first is not null)
        {
            method.Pass.NoteFlow(first, local);
        }

        if (first is not null && method.Bound.WritesOf(local) == 0)
        {
            _locals[local] = first.Named(name) with { Type = local.Type, Holders = [local] };
        }

        string value = first?.Text ?? method.Types.DefaultOf(local.Type);
        return $"{CNames.Declare(method.Types.InSource(local.Type), name)} = {value}";
    }

    /// <summary>Declares it at the top of the function, under a name that no other has.</summary>
    public CExpression DeclareEarly(ILocalSymbol local)
    {
        // The bound of a loop and a finally are translated more than once.
        if (_locals.TryGetValue(local, out CExpression? declared))
        {
            return declared;
        }

        CTypes.RequirePortable(local.Type, local.Locations[0]);
        string name = method.Body.NewName(CNames.OfVariable(local));
        string declaration = CNames.Declare(method.Types.InSource(local.Type), name);
        EarlyDeclarations.Add($"{declaration} = {method.Types.DefaultOf(local.Type)};");
        _locals[local] = Changing(name, local);
        return _locals[local];
    }

    /// <summary>Says what is known of a loop's counter from here on.</summary>
    public void Narrow(ILocalSymbol counter, IntegerBounds bounds, string? array) =>
        _locals[counter] = new CExpression(CNames.OfVariable(counter), counter.Type)
        {
            Bounds = bounds,
            Array = array,
            IsCounter = true,
        };

    private static CExpression Changing(string name, ILocalSymbol local) =>
        new(name, local.Type) { Effects = Effects.ReadsLocals, Holders = [local] };

    private CExpression Read(IParameterSymbol parameter)
    {
        var value = new CExpression(CNames.OfVariable(parameter), parameter.Type) { Holders = [parameter] };
        if (parameter.RefKind != RefKind.None)
        {
            return value with { Text = "*" + value.Text, Binding = Binding.Unary, Effects = Effects.ReadsLocals };
        }

        if (method.Bound.WritesOf(parameter) > 0)
        {
            return value with { Effects = Effects.ReadsLocals };
        }

        IntegerBounds given = method.Pass.Facts.BoundsOf(parameter) ?? IntegerBounds.Unknown;
        return value with { Bounds = given.WrappedInto(parameter.Type) };
    }
}
