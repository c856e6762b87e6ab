using ImpedanceCodegen.Translator.Naming;
using Microsoft.CodeAnalysis.Operations;

namespace ImpedanceCodegen.Translator.Methods;

/// <summary>The operators on doubles that are calls into Doubles.c.in, for a core with no hardware for them.</summary>
internal static class DoubleOperators
{
    private static readonly Dictionary<BinaryOperatorKind, string> Functions = new()
    {
        [BinaryOperatorKind.Add] = "double_add",
        [BinaryOperatorKind.Subtract] = "double_subtract",
        [BinaryOperatorKind.Multiply] = "double_multiply",
        [BinaryOperatorKind.LessThan] = "double_less",
        [BinaryOperatorKind.LessThanOrEqual] = "double_at_most",
        [BinaryOperatorKind.Equals] = "double_equal",
        [BinaryOperatorKind.NotEquals] = "double_equal",
    };

    /// <summary>Null if the plain operator will do. The operands are already of one type, and in order.</summary>
    public static CExpression? Call(BinaryOperatorKind kind, CExpression left, CExpression right, ITypeSymbol result)
    {
        if (left.Type.SpecialType != SpecialType.System_Double || !Functions.TryGetValue(kind, out string? function))
        {
            return null;
        }

        string text = $"{CNames.Prefix}{function}({left.Text}, {right.Text})";
        var call = new CExpression(text, result) { Effects = left.Effects | right.Effects };
        return kind == BinaryOperatorKind.NotEquals
            ? call with
            {
                Text = "!" + text,
                Binding = Binding.Comparison,
            }
            : call;
    }
}
