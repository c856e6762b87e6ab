using System.Text.RegularExpressions;
using ImpedanceCodegen.Translator.Knowledge;
using ImpedanceCodegen.Translator.Naming;
using ImpedanceCodegen.Translator.Objects;
using ImpedanceCodegen.Translator.Source;

namespace ImpedanceCodegen.Translator.Methods;

/// <summary>One method on its way to a C function. It holds the translators of the method's parts.</summary>
internal sealed class MethodTranslation
{
    private static readonly Regex UseOfSelf = new($@"^(?!\s*//).*\b{CNames.Self}\b");

    public MethodTranslation(TranslationPass pass, IMethodSymbol method)
    {
        foreach (IParameterSymbol parameter in method.Parameters)
        {
            CTypes.RequirePortable(parameter.Type, parameter.Locations[0]);
        }

        CTypes.RequirePortable(method.ReturnType, method.Locations[0]);
        Pass = pass;
        Method = method;
        Bound = pass.Source.Bind(method);
        string leave = method.ReturnsVoid ? "return" : "return " + pass.Types.DefaultOf(method.ReturnType);
        Body = new FunctionBody(pass.Types, leave);
        Variables = new VariableTranslator(this);
        Expressions = new ExpressionTranslator(this);
        Members = new MemberTranslator(this);
        Assignments = new AssignmentTranslator(this);
        Calls = new CallTranslator(this);
        Operators = new OperatorTranslator(this);
        Choices = new ChoiceTranslator(this);
        Patterns = new PatternTranslator(this);
        Statements = new StatementTranslator(this);
    }

    public TranslationPass Pass { get; }

    public IMethodSymbol Method { get; }

    public BoundMethod Bound { get; }

    public FunctionBody Body { get; }

    public VariableTranslator Variables { get; }

    public ExpressionTranslator Expressions { get; }

    public MemberTranslator Members { get; }

    public AssignmentTranslator Assignments { get; }

    public CallTranslator Calls { get; }

    public OperatorTranslator Operators { get; }

    public ChoiceTranslator Choices { get; }

    public PatternTranslator Patterns { get; }

    public StatementTranslator Statements { get; }

    public CTypes Types => Pass.Types;

    public ITypeSymbol BoolType => Pass.Source.TypeOf(SpecialType.System_Boolean);

    public static bool TakesMemory(TranslationPass pass, IMethodSymbol method) =>
        !method.IsStatic || pass.Facts.UsesMemory(method);

    public static bool TakesSelf(TranslationPass pass, IMethodSymbol method) =>
        !method.IsStatic && pass.OnlyInstanceOf(method.ContainingType) is null;

    public void NeedMemory() => Pass.Facts.NoteUseOfMemory(Method);

    public void Define()
    {
        Statements.AddInside(Bound.Body);
        Pass.Facts.NoteEffects(Method, Body.Effects & Effects.SeenByCallers);
        if (Body.Lines.Any(line => line.Contains("THROW") || line.Contains("CHECK_INDEX")))
        {
            NeedMemory();
        }

        string name = CNames.OfFunction(Method);
        string order = CNames.OrderOf(Method);
        Pass.Definitions.Add(name, FilePart.Prototype, order, () => Signature() + ";");
        Pass.Definitions.Add(name, FilePart.Function, order, Text);
    }

    private string Signature()
    {
        List<string> parameters = [];
        if (TakesMemory(Pass, Method))
        {
            parameters.Add($"Memory *{CNames.Memory}");
        }

        if (TakesSelf(Pass, Method))
        {
            parameters.Add(CNames.Declare(Types.InSource(Method.ContainingType), CNames.Self));
        }

        foreach (IParameterSymbol parameter in Method.Parameters)
        {
            string pointer = parameter.RefKind == RefKind.None ? "" : "*";
            parameters.Add(CNames.Declare(Types.InSource(parameter.Type), pointer + CNames.OfVariable(parameter)));
        }

        string declarator = $"{CNames.OfFunction(Method)}({string.Join(", ", parameters.DefaultIfEmpty("void"))})";
        return "static " + CNames.Declare(Types.InSource(Method.ReturnType), declarator);
    }

    private string Text()
    {
        List<string> statements = [];
        Instance? only = Method.IsStatic ? null : Pass.OnlyInstanceOf(Method.ContainingType);
        if (only is not null && Body.Lines.Any(UseOfSelf.IsMatch))
        {
            string address = Pass.Storage.ValueText(only, Method.ContainingType, Method);
            statements.Add($"{Types.InSource(Method.ContainingType)}const {CNames.Self} = {address};");
        }

        statements.AddRange(Variables.EarlyDeclarations);
        statements.AddRange(Body.Lines);
        string[] lines =
        [
            .. SourceComments.Above(Method),
            Signature(),
            "{",
            .. statements.Select(line => line.Length == 0 ? "" : "    " + line),
            "}",
        ];
        return string.Join("\n", lines);
    }
}
