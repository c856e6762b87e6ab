using Microsoft.CodeAnalysis.Operations;

namespace ImpedanceCodegen.Translator.Source;

/// <summary>A method's body, and how often it writes each of its locals and parameters after declaring them.</summary>
internal sealed class BoundMethod
{
    private readonly Dictionary<ISymbol, int> _writes = new(SymbolEqualityComparer.Default);

    public BoundMethod(IOperation body)
    {
        Body = body;
        foreach (IOperation operation in body.Descendants())
        {
            ISymbol? variable = VariableOf(TargetOf(operation));
            if (variable is not null)
            {
                _writes[variable] = WritesOf(variable) + 1;
            }
        }
    }

    public IOperation Body { get; }

    public static ISymbol? VariableOf(IOperation? operation) =>
        operation switch
        {
            ILocalReferenceOperation reference => reference.Local,
            IParameterReferenceOperation reference => reference.Parameter,
            IDeclarationExpressionOperation declaration => VariableOf(declaration.Expression),
            _ => null,
        };

    public int WritesOf(ISymbol variable) => _writes.TryGetValue(variable, out int count) ? count : 0;

    private static IOperation? TargetOf(IOperation operation) =>
        operation switch
        {
            IAssignmentOperation assignment => assignment.Target,
            IIncrementOrDecrementOperation increment => increment.Target,
            IArgumentOperation { Parameter.RefKind: not RefKind.None } argument => argument.Value,
            _ => null,
        };
}
