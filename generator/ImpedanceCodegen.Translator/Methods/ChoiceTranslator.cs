using ImpedanceCodegen.Translator.Knowledge;
using ImpedanceCodegen.Translator.Naming;
using Microsoft.CodeAnalysis.Operations;

namespace ImpedanceCodegen.Translator.Methods;

/// <summary>
/// Expressions that evaluate only some of their parts. A part that this design never reaches is left out, and one that
/// needs statements turns the expression into an "if".
/// </summary>
internal sealed class ChoiceTranslator(MethodTranslation method)
{
    private readonly Stack<CExpression> _accessed = new();

    /// <summary>What stands before the "?." that is being translated.</summary>
    public CExpression AccessedReference => _accessed.Peek();

    public CExpression Nothing => new("", method.Pass.Source.TypeOf(SpecialType.System_Void));

    private FunctionBody Body => method.Body;

    private ExpressionTranslator Expressions => method.Expressions;

    public CExpression Translate(IConditionalOperation choice) =>
        Choose(
            Expressions.Part(choice.Condition),
            () => Expressions.Whole(choice.WhenTrue),
            () => Expressions.Whole(choice.WhenFalse!),
            choice.Type!
        );

    public CExpression Translate(ICoalesceOperation coalesce)
    {
        CExpression first = Body.Repeatable(Expressions.Whole(coalesce.Value));
        return Choose(
            method.Patterns.IsNull(first),
            () => Expressions.Whole(coalesce.WhenNull),
            () => Expressions.AsType(NotNull(first), coalesce.Type!),
            coalesce.Type!
        );
    }

    public CExpression Translate(IConditionalAccessOperation access)
    {
        bool isUsed = access.Parent is not IExpressionStatementOperation;
        ITypeSymbol type = isUsed ? access.Type! : Nothing.Type;
        CTypes.RequirePortable(type, access.Syntax.GetLocation());
        CExpression reference = Body.Fix(Expressions.Whole(access.Operation));
        CExpression isObject = method.Operators.Not(method.Patterns.IsNull(reference));
        return Choose(
            isObject,
            Accessed,
            () => type.IsReferenceType ? Expressions.Constant(null, type) : Nothing,
            type
        );

        CExpression Accessed()
        {
            _accessed.Push(NotNull(reference));
            CExpression value = Expressions.Whole(access.WhenNotNull);
            _accessed.Pop();
            return value;
        }
    }

    public CExpression Translate(ISwitchExpressionOperation choice)
    {
        CExpression subject = Body.Fix(Expressions.Whole(choice.Value));
        return From(0);

        CExpression From(int index)
        {
            if (index == choice.Arms.Length)
            {
                return Expressions.Thrown(choice.Type!);
            }

            ISwitchExpressionArmOperation arm = choice.Arms[index];
            CExpression matches = Body.Operand(method.Patterns.Matches(subject, arm.Pattern, arm.Guard));
            return Choose(matches, () => Expressions.Whole(arm.Value), () => From(index + 1), choice.Type!);
        }
    }

    public CExpression And(CExpression left, Func<CExpression> right) => ShortCircuit(left, right, decisive: false);

    public CExpression Or(CExpression left, Func<CExpression> right) => ShortCircuit(left, right, decisive: true);

    public CExpression Choose(
        CExpression condition,
        Func<CExpression> whenTrue,
        Func<CExpression> whenFalse,
        ITypeSymbol type
    )
    {
        if (condition.Bounds.IsExact)
        {
            Body.Discard(condition);
            return condition.IsAlwaysTrue ? whenTrue() : whenFalse();
        }

        return Choose(condition, Body.Prepare(whenTrue), Body.Prepare(whenFalse), type);
    }

    /// <summary>A variable for the value of whichever branch is taken. Null for void.</summary>
    public string? DeclareResult(ITypeSymbol type)
    {
        if (type.SpecialType == SpecialType.System_Void)
        {
            return null;
        }

        string name = Body.NewName("result");
        Body.Add($"{CNames.Declare(method.Types.InSource(type), name)} = {method.Types.DefaultOf(type)};");
        return name;
    }

    public void SetResult(string? result, CExpression value)
    {
        if (result is null)
        {
            Body.Discard(value);
        }
        else
        {
            Body.AddUse($"{result} = {value.Text};", value);
        }
    }

    public CExpression OneOf(string? text, IReadOnlyList<CExpression> values, ITypeSymbol type)
    {
        if (text is null)
        {
            return Nothing;
        }

        bool areKnown = values.All(value => value.Values is not null);
        return new CExpression(text, type)
        {
            Bounds = values.Select(value => value.Bounds).Aggregate((all, next) => all.Or(next)),
            Values = areKnown ? [.. values.SelectMany(value => value.Values!)] : null,
            Holders = [.. values.SelectMany(value => value.Holders)],
        };
    }

    private static CExpression NotNull(CExpression reference) =>
        reference with
        {
            Values = reference.Values?.Where(value => value is not null).ToList(),
        };

    private static bool IsInline(Prepared branch) => branch.IsPlain && !branch.Effects.Has(Effects.Throws);

    private CExpression Choose(CExpression condition, Prepared first, Prepared second, ITypeSymbol type)
    {
        if (IsInline(first) && IsInline(second) && type.SpecialType != SpecialType.System_Void)
        {
            string branches = $"{first.Value.Within(Binding.Or)} : {second.Value.Within(Binding.Or)}";
            string text = $"{condition.Within(Binding.Or)} ? {branches}";
            return OneOf(text, [first.Value, second.Value], type) with
            {
                Binding = Binding.Loose,
                Effects = condition.Effects | first.Effects | second.Effects,
            };
        }

        string? result = DeclareResult(type);
        Body.AddBlock($"if ({condition.Text})", Branch(first, result), condition.Effects);
        Body.AddElse(Branch(second, result));
        return OneOf(result, [first.Value, second.Value], type);
    }

    private Fragment Branch(Prepared branch, string? result) =>
        Body.SetAside(() =>
        {
            Body.Add(branch.Before);
            SetResult(result, branch.Value);
        });

    /// <param name="left">The first operand.</param>
    /// <param name="right">Translates the second.</param>
    /// <param name="decisive">
    /// The value of an operand that settles the result: false for "and", and true for "or".
    /// </param>
    private CExpression ShortCircuit(CExpression left, Func<CExpression> right, bool decisive)
    {
        CExpression settled = Expressions.Flag(decisive);
        if (left.Bounds.IsExact)
        {
            Body.Discard(left);
            return left.Bounds == settled.Bounds ? settled : right();
        }

        Prepared second = Body.Prepare(right);
        if (!IsInline(second))
        {
            return ShortCircuitByIf(left, second, decisive);
        }

        if (!second.Value.Bounds.IsExact || second.Effects.Has(Effects.Writes))
        {
            return Joined(left, second.Value, decisive);
        }

        if (second.Value.Bounds != settled.Bounds)
        {
            return left;
        }

        Body.Discard(left);
        return settled;
    }

    private CExpression Joined(CExpression left, CExpression right, bool isOr)
    {
        Binding binding = isOr ? Binding.Or : Binding.And;
        string first = left.Binding == binding ? left.Text : left.Within(Binding.Comparison);
        string text = $"{first} {(isOr ? "||" : "&&")} {right.Within(Binding.Comparison)}";
        return new CExpression(text, method.BoolType) { Binding = binding, Effects = left.Effects | right.Effects };
    }

    private CExpression ShortCircuitByIf(CExpression left, Prepared right, bool isOr)
    {
        string result = Body.NewName("holds");
        Body.Add($"bool {result} = {left.Text};", left.Effects);
        Body.AddBlock(isOr ? $"if (!{result})" : $"if ({result})", Branch(right, result));
        return new CExpression(result, method.BoolType);
    }
}
