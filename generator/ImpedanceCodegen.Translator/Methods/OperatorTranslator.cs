using ImpedanceCodegen.Translator.Knowledge;
using ImpedanceCodegen.Translator.Naming;
using ImpedanceCodegen.Translator.Source;
using Microsoft.CodeAnalysis.Operations;

namespace ImpedanceCodegen.Translator.Methods;

/// <summary>
/// Operators, with C#'s results where C leaves them undefined: overflow, long shifts and division by zero.
/// </summary>
internal sealed class OperatorTranslator(MethodTranslation method)
{
    private static readonly Dictionary<BinaryOperatorKind, Operator> Operators = new()
    {
        [BinaryOperatorKind.Add] = new("+", Binding.Sum, (a, b) => a.Plus(b), "ADD"),
        [BinaryOperatorKind.Subtract] = new("-", Binding.Sum, (a, b) => a.Minus(b), "SUBTRACT"),
        [BinaryOperatorKind.Multiply] = new("*", Binding.Product, (a, b) => a.Times(b), "MULTIPLY"),
        [BinaryOperatorKind.Divide] = new("/", Binding.Product, (a, b) => a.DividedBy(b)),
        [BinaryOperatorKind.Remainder] = new("%", Binding.Product, (a, b) => a.Remainder(b)),
        [BinaryOperatorKind.LeftShift] = new("<<", Binding.Loose, (a, b) => a.ShiftedLeft(b), "SHIFT_LEFT"),
        [BinaryOperatorKind.RightShift] = new(">>", Binding.Loose, (a, b) => a.ShiftedRight(b)),
        [BinaryOperatorKind.And] = new("&", Binding.Loose, (a, b) => a.BitwiseAnd(b)),
        [BinaryOperatorKind.Or] = new("|", Binding.Loose, (a, b) => a.BitwiseOr(b)),
        [BinaryOperatorKind.ExclusiveOr] = new("^", Binding.Loose, (a, b) => a.BitwiseOr(b)),
    };

    private ExpressionTranslator Expressions => method.Expressions;

    public static void RequireBuiltIn(IOperation operation, IMethodSymbol? overload, bool isChecked)
    {
        // C would work on a narrow enum as an int, and leave the result uncut.
        bool isNarrowEnum =
            operation.Type is { TypeKind: TypeKind.Enum } type && IntegerBounds.Of(type).Most < int.MaxValue;
        if (overload is not null || isChecked || isNarrowEnum)
        {
            throw NotPortableException.For(operation);
        }
    }

    public CExpression Not(CExpression condition)
    {
        if (condition.Bounds.IsExact && !condition.Effects.Has(Effects.Writes | Effects.Throws))
        {
            return Expressions.Flag(condition.IsAlwaysFalse);
        }

        return new CExpression("!" + condition.Within(Binding.Unary), method.BoolType)
        {
            Binding = Binding.Comparison,
            Effects = condition.Effects,
        };
    }

    public CExpression Translate(IUnaryOperation unary)
    {
        RequireBuiltIn(unary, unary.OperatorMethod, unary.IsChecked);
        if (unary is { Operand: ILiteralOperation, ConstantValue.HasValue: true })
        {
            return Expressions.Constant(unary.ConstantValue.Value, unary.Type!);
        }

        CExpression operand = Expressions.Part(unary.Operand);
        return unary.OperatorKind switch
        {
            UnaryOperatorKind.Not => Not(operand),
            UnaryOperatorKind.Plus => operand,
            UnaryOperatorKind.BitwiseNegation => Prefixed("~", operand),
            UnaryOperatorKind.Minus => Negated(unary, operand),
            _ => throw NotPortableException.For(unary),
        };
    }

    public CExpression Translate(IBinaryOperation binary)
    {
        BinaryOperatorKind kind = binary.OperatorKind;
        if (kind is BinaryOperatorKind.ConditionalAnd or BinaryOperatorKind.ConditionalOr)
        {
            CExpression left = Expressions.Part(binary.LeftOperand);
            Func<CExpression> right = () => Expressions.Whole(binary.RightOperand);
            return kind == BinaryOperatorKind.ConditionalAnd
                ? method.Choices.And(left, right)
                : method.Choices.Or(left, right);
        }

        bool isComparison = !Operators.ContainsKey(kind);
        if (isComparison && binary.LeftOperand.Type is not { IsValueType: true })
        {
            return method.Patterns.CompareReferences(binary);
        }

        RequireBuiltIn(binary, binary.OperatorMethod, binary.IsChecked);
        if (CTypes.Scalar(binary.Type!) is null)
        {
            throw NotPortableException.For(binary);
        }

        CExpression[] operands = method.Body.InOrder(
            () => Expressions.Whole(binary.LeftOperand),
            () => Expressions.Whole(binary.RightOperand)
        );
        return isComparison
            ? method.Patterns.Compare(binary, kind, operands[0], operands[1])
            : Combine(binary, kind, operands[0], operands[1], binary.Type!);
    }

    /// <summary>Any operator that is no comparison, on operands of the result's type.</summary>
    public CExpression Combine(
        IOperation operation,
        BinaryOperatorKind kind,
        CExpression left,
        CExpression right,
        ITypeSymbol type
    )
    {
        bool isReal = CTypes.IsReal(type);
        if (!Operators.TryGetValue(kind, out Operator? row) || (isReal && kind == BinaryOperatorKind.Remainder))
        {
            throw NotPortableException.For(operation);
        }

        if (isReal)
        {
            return DoubleOperators.Call(kind, left, right, type) ?? Joined(row, left, right, type);
        }

        if (kind is BinaryOperatorKind.LeftShift or BinaryOperatorKind.RightShift)
        {
            right = ShiftCount(operation, right, type);
        }
        else if (kind is BinaryOperatorKind.Divide or BinaryOperatorKind.Remainder)
        {
            left = method.Body.Repeatable(left);
            right = method.Body.Repeatable(right);
            CheckDivision(left, right, type);
        }
        else if (type.SpecialType == SpecialType.System_Boolean)
        {
            // Both sides of "|" are evaluated, but clang warns as if "||" had been meant.
            right = method.Body.Repeatable(right);
        }

        IntegerBounds exact = row.Bounds(left.Bounds, right.Bounds);
        CExpression result = Joined(row, left, right, type) with { Bounds = exact.WrappedInto(type) };
        bool shiftsNegative = kind == BinaryOperatorKind.LeftShift && left.Bounds.Least < 0;
        bool isUndefined =
            IntegerBounds.Of(type).Least < 0 && (shiftsNegative || !exact.IsWithin(IntegerBounds.Of(type)));
        if (isUndefined && row.WrappingMacro is not null)
        {
            string text = $"{row.WrappingMacro}_{CLiterals.Of(BitsOf(type))}({left.Text}, {right.Text})";
            return result with { Text = text, Binding = Binding.Primary };
        }

        return result;
    }

    private static int BitsOf(ITypeSymbol type) => IntegerBounds.Of(type).Most <= uint.MaxValue ? 32 : 64;

    private static CExpression Prefixed(string sign, CExpression operand) =>
        new(sign + operand.Within(Binding.Primary), operand.Type)
        {
            Binding = Binding.Unary,
            Effects = operand.Effects,
        };

    private static CExpression Joined(Operator row, CExpression left, CExpression right, ITypeSymbol type)
    {
        Binding loosestLeft = row.Binding == Binding.Loose ? Binding.Unary : row.Binding;
        Binding loosestRight = row.Binding == Binding.Sum ? Binding.Product : Binding.Unary;
        return new CExpression($"{left.Within(loosestLeft)} {row.Sign} {right.Within(loosestRight)}", type)
        {
            Binding = row.Binding,
            Effects = left.Effects | right.Effects,
        };
    }

    private CExpression Negated(IUnaryOperation unary, CExpression operand)
    {
        if (CTypes.IsReal(operand.Type))
        {
            return Prefixed("-", operand);
        }

        IntegerBounds exact = IntegerBounds.Exactly(0).Minus(operand.Bounds);
        if (exact.IsWithin(IntegerBounds.Of(operand.Type)))
        {
            return Prefixed("-", operand) with { Bounds = exact };
        }

        return Combine(
            unary,
            BinaryOperatorKind.Subtract,
            Expressions.Constant(0, operand.Type),
            operand,
            operand.Type
        );
    }

    /// <summary>C# takes only the low bits of the count.</summary>
    private CExpression ShiftCount(IOperation operation, CExpression count, ITypeSymbol shifted)
    {
        int most = BitsOf(shifted) - 1;
        if (count.Bounds.IsWithin(new IntegerBounds(0, most)))
        {
            return count;
        }

        return Combine(operation, BinaryOperatorKind.And, count, Expressions.Constant(most, count.Type), count.Type);
    }

    private void CheckDivision(CExpression dividend, CExpression divisor, ITypeSymbol type)
    {
        if (divisor.Bounds.Holds(0))
        {
            method.Body.AddThrowIf($"{divisor.Within(Binding.Sum)} == 0", divisor.Effects);
        }

        if (divisor.Bounds.Holds(-1) && dividend.Bounds.Holds(IntegerBounds.Of(type).Least))
        {
            string least = $"INT{CLiterals.Of(BitsOf(type))}_MIN";
            string overflows = $"{dividend.Within(Binding.Sum)} == {least} && {divisor.Within(Binding.Sum)} == -1";
            method.Body.AddThrowIf(overflows, dividend.Effects | divisor.Effects);
        }
    }

    /// <param name="Sign">As C writes it.</param>
    /// <param name="Binding">How tightly it binds.</param>
    /// <param name="Bounds">Of its exact result on integers.</param>
    /// <param name="WrappingMacro">What stands for it if it could overflow a signed integer.</param>
    private sealed record Operator(
        string Sign,
        Binding Binding,
        Func<IntegerBounds, IntegerBounds, IntegerBounds> Bounds,
        string? WrappingMacro = null
    );
}
