using ImpedanceCodegen.Translator.Knowledge;
using ImpedanceCodegen.Translator.Naming;
using ImpedanceCodegen.Translator.Objects;
using ImpedanceCodegen.Translator.Source;
using Microsoft.CodeAnalysis.Operations;

namespace ImpedanceCodegen.Translator.Methods;

/// <summary>Comparisons, tests for null or for a class, and the patterns that are made of them.</summary>
internal sealed class PatternTranslator(MethodTranslation method)
{
    private static readonly Dictionary<BinaryOperatorKind, string> Signs = new()
    {
        [BinaryOperatorKind.Equals] = "==",
        [BinaryOperatorKind.NotEquals] = "!=",
        [BinaryOperatorKind.LessThan] = "<",
        [BinaryOperatorKind.LessThanOrEqual] = "<=",
        [BinaryOperatorKind.GreaterThan] = ">",
        [BinaryOperatorKind.GreaterThanOrEqual] = ">=",
    };

    private ExpressionTranslator Expressions => method.Expressions;

    private ChoiceTranslator Choices => method.Choices;

    public static bool Fits(object? value, ITypeSymbol type) => value is not Instance instance || instance.IsA(type);

    /// <summary>The subject must be repeatable.</summary>
    public CExpression Matches(CExpression subject, IPatternOperation pattern, IOperation? guard = null)
    {
        CExpression matches = pattern switch
        {
            IDiscardPatternOperation => Expressions.Flag(true),
            IConstantPatternOperation { Value.ConstantValue.Value: null } => IsNull(subject),
            IConstantPatternOperation { Value.ConstantValue.Value: double.NaN or float.NaN } =>
                throw NotPortableException.For(pattern),
            IConstantPatternOperation constant when subject.Type.IsValueType => Compare(
                pattern,
                BinaryOperatorKind.Equals,
                subject,
                Expressions.Part(constant.Value)
            ),
            IRelationalPatternOperation relation => Compare(
                pattern,
                relation.OperatorKind,
                subject,
                Expressions.Part(relation.Value)
            ),
            INegatedPatternOperation negated => method.Operators.Not(Matches(subject, negated.Pattern)),
            IBinaryPatternOperation { OperatorKind: BinaryOperatorKind.And } both => Choices.And(
                Matches(subject, both.LeftPattern),
                () => Matches(subject, both.RightPattern)
            ),
            IBinaryPatternOperation either => Choices.Or(Matches(subject, either.LeftPattern), () =>
                Matches(subject, either.RightPattern)
            ),
            ITypePatternOperation typed when IsObject(subject) => IsOfType(subject, typed.MatchedType),
            IDeclarationPatternOperation { MatchesNull: false } named when IsObject(subject) => Name(subject, named),
            _ => throw NotPortableException.For(pattern),
        };
        return guard is null ? matches : Choices.And(matches, () => Expressions.Whole(guard));
    }

    public CExpression IsNull(CExpression reference)
    {
        bool hasNoObjects =
            IsObject(reference) && method.Pass.Snapshot is not null && method.Pass.ClassesOf(reference).Length == 0;
        if (hasNoObjects || reference.Values?.All(value => value is null) == true)
        {
            return Expressions.Flag(true);
        }

        if (reference.Values?.All(value => value is not null) == true)
        {
            return Expressions.Flag(false);
        }

        string pointer = CTypes.IsArray(reference.Type)
            ? reference.Within(Binding.Primary) + ".items"
            : reference.Within(Binding.Unary);
        return Comparison($"{pointer} == NULL", reference.Effects);
    }

    public CExpression IsOfType(CExpression reference, ITypeSymbol type)
    {
        INamedTypeSymbol[] possible = method.Pass.ClassesOf(reference);
        INamedTypeSymbol[] fitting = [.. possible.Where(candidate => candidate.IsA(type))];
        return Choices.And(method.Operators.Not(IsNull(reference)), HasFittingClass);

        CExpression HasFittingClass()
        {
            CExpression fits = Expressions.Flag(fitting.Length == possible.Length);
            foreach (INamedTypeSymbol candidate in fitting)
            {
                fits = Choices.Or(fits, () => HasClass(candidate));
            }

            return fits;
        }

        CExpression HasClass(INamedTypeSymbol candidate)
        {
            // Whichever class the object has, it must carry an id.
            Array.ForEach(possible, other => method.Pass.Layout.IdOf(other));
            return Comparison($"CLASS_ID({reference.Text}) == {method.Pass.Layout.IdOf(candidate)}", reference.Effects);
        }
    }

    public CExpression Compare(IOperation operation, BinaryOperatorKind kind, CExpression left, CExpression right)
    {
        if (!Signs.TryGetValue(kind, out string? sign) || CTypes.Scalar(left.Type) is null)
        {
            throw NotPortableException.For(operation);
        }

        bool? answer = CTypes.IsReal(left.Type)
            ? Decide(kind, left.Values, right.Values)
            : Decide(kind, left.Bounds, right.Bounds);
        if (answer is null)
        {
            return DoubleOperators.Call(kind, left, right, method.BoolType)
                ?? Comparison(
                    $"{left.Within(Binding.Sum)} {sign} {right.Within(Binding.Sum)}",
                    left.Effects | right.Effects
                );
        }

        method.Body.Discard(left);
        method.Body.Discard(right);
        return Expressions.Flag(answer.Value);
    }

    /// <summary>Objects can be compared with each other, and arrays and strings only with null.</summary>
    public CExpression CompareReferences(IBinaryOperation binary)
    {
        IOperation[] sides = [Unconverted(binary.LeftOperand), Unconverted(binary.RightOperand)];
        IOperation[] references = [.. sides.Where(side => side.ConstantValue is not { HasValue: true, Value: null })];
        if (binary.OperatorMethod is { ContainingType.SpecialType: not SpecialType.System_String })
        {
            throw NotPortableException.For(binary);
        }

        CExpression areSame;
        if (references.Length == 1)
        {
            areSame = IsNull(method.Body.Repeatable(Expressions.Whole(references[0])));
        }
        else if (binary.OperatorMethod is null && sides.All(side => side.Type is { } type && !CTypes.IsArray(type)))
        {
            CExpression[] both = method.Body.InOrder(
                () => Expressions.Whole(sides[0]),
                () => Expressions.Whole(sides[1])
            );
            string text = $"(void *){both[0].Within(Binding.Unary)} == (void *){both[1].Within(Binding.Unary)}";
            areSame = Comparison(text, both[0].Effects | both[1].Effects);
        }
        else
        {
            throw NotPortableException.For(binary);
        }

        return binary.OperatorKind == BinaryOperatorKind.Equals ? areSame : method.Operators.Not(areSame);
    }

    private static bool IsObject(CExpression value) => value.Type.IsReferenceType && !CTypes.IsArray(value.Type);

    private static IOperation Unconverted(IOperation operation) =>
        operation is IConversionOperation { IsImplicit: true } conversion ? conversion.Operand : operation;

    /// <summary>The answer, if it is the same for all the values that two real numbers can have.</summary>
    private static bool? Decide(BinaryOperatorKind kind, IReadOnlyList<object?>? left, IReadOnlyList<object?>? right)
    {
        if (left is null || right is null)
        {
            return null;
        }

        bool[] answers =
        [
            .. left.SelectMany(one => right.Select(other => Holds(kind, Real(one), Real(other)))).Distinct(),
        ];
        return answers.Length == 1 ? answers[0] : null;

        static double Real(object? value) => value is float single ? single : (double)value!;
    }

    private static bool Holds(BinaryOperatorKind kind, double left, double right) =>
        kind switch
        {
            BinaryOperatorKind.Equals => left == right,
            BinaryOperatorKind.NotEquals => left != right,
            BinaryOperatorKind.LessThan => left < right,
            BinaryOperatorKind.LessThanOrEqual => left <= right,
            BinaryOperatorKind.GreaterThan => left > right,
            _ => left >= right,
        };

    /// <summary>The answer, if it is the same for every sign that the difference of two integers can have.</summary>
    private static bool? Decide(BinaryOperatorKind kind, IntegerBounds left, IntegerBounds right)
    {
        IntegerBounds difference = left.Minus(right);
        int least = Math.Sign(difference.Least);
        IEnumerable<int> signs = Enumerable.Range(least, Math.Sign(difference.Most) - least + 1);
        bool[] answers = [.. signs.Select(sign => Holds(kind, sign, 0)).Distinct()];
        return answers.Length == 1 ? answers[0] : null;
    }

    private CExpression Comparison(string text, Effects effects) =>
        new(text, method.BoolType) { Binding = Binding.Comparison, Effects = effects };

    /// <summary>The variable is set even if the test fails. C# lets nothing read it then.</summary>
    private CExpression Name(CExpression subject, IDeclarationPatternOperation pattern)
    {
        if (pattern.DeclaredSymbol is ILocalSymbol local)
        {
            CExpression variable = method.Variables.DeclareEarly(local);
            string assignment = $"{variable.Text} = (void *){subject.Within(Binding.Unary)};";
            method.Body.Add(assignment, subject.Effects | Effects.WritesLocals);
        }

        return IsOfType(subject, pattern.MatchedType!);
    }
}
