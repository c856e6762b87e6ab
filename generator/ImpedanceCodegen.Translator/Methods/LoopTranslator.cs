using ImpedanceCodegen.Translator.Knowledge;
using ImpedanceCodegen.Translator.Naming;
using ImpedanceCodegen.Translator.Source;
using Microsoft.CodeAnalysis.Operations;

namespace ImpedanceCodegen.Translator.Methods;

/// <summary>Loops. Each method says whether the next statement can be reached.</summary>
internal sealed class LoopTranslator(MethodTranslation method)
{
    private FunctionBody Body => method.Body;

    public bool Add(IWhileLoopOperation loop)
    {
        if (loop.ConditionIsTop)
        {
            Prepared condition = Body.Prepare(() => method.Expressions.Part(loop.Condition!));
            Fragment inside = Tested(condition, loop);
            Body.AddBlock($"while ({HeadOf(condition)})", inside, condition.Effects);
            return MayEnd(loop, condition);
        }

        Fragment first = Body.SetAside(() => method.Statements.AddInside(loop.Body));
        Prepared again = Body.Prepare(() => method.Expressions.Part(loop.Condition!));
        if (again.IsPlain)
        {
            Body.Add("do {", again.Effects);
            Body.AddIndented(first);
            Body.Add($"}} while ({again.Value.Text});");
            return true;
        }

        // A "continue" must still reach the test.
        string isRepeat = Body.NewName("is_repeat");
        Fragment tested = Body.SetAside(() =>
        {
            Body.AddBlock($"if ({isRepeat})", Body.SetAside(() => AddTest(again)));
            Body.Add(first);
        });
        Body.AddBlock($"for (bool {isRepeat} = false;; {isRepeat} = true)", tested);
        return true;
    }

    public bool Add(IForLoopOperation loop)
    {
        if (CounterOf(loop) is { } counter)
        {
            AddCounted(loop, counter);
            return true;
        }

        bool mayEnd = true;
        Body.AddBlock("", Body.SetAside(() => mayEnd = AddUncounted(loop)));
        return mayEnd;
    }

    public bool Add(IForEachLoopOperation loop)
    {
        IOperation collection = loop.Collection is IConversionOperation converted ? converted.Operand : loop.Collection;
        if (
            collection.Type is not IArrayTypeSymbol type
            || loop.LoopControlVariable is not IVariableDeclaratorOperation variable
            || !variable.Symbol.Type.Is(type.ElementType)
        )
        {
            throw new NotPortableException(loop, "foreach is portable only over an array, with the type of its items");
        }

        CExpression array = Body.Fix(method.Expressions.Whole(collection));
        CExpression length = method.Members.LengthOf(array);
        var index = new CExpression(Body.NewName("index"), length.Type);
        Fragment inside = Body.SetAside(() =>
        {
            CExpression item = method.Members.Item(array, index);
            Body.AddUse(method.Variables.Declare(variable.Symbol, item) + ";", item);
            method.Statements.AddInside(loop.Body);
        });
        Body.AddBlock($"for (int32_t {index.Text} = 0; {index.Text} < {length.Text}; {index.Text}++)", inside);
        return true;
    }

    private static string HeadOf(Prepared condition) => condition.IsPlain ? condition.Value.Text : "true";

    private static bool MayEnd(ILoopOperation loop, Prepared condition) =>
        !condition.Value.IsAlwaysTrue
        || !condition.IsPlain
        || loop.Descendants().OfType<IBranchOperation>().Any(branch => branch.Target.Is(loop.ExitLabel));

    /// <summary>The first of the conditions that are joined by "and".</summary>
    private static IOperation? FirstTest(IOperation? condition) =>
        condition is IBinaryOperation { OperatorKind: BinaryOperatorKind.ConditionalAnd } both
            ? FirstTest(both.LeftOperand)
            : condition;

    /// <summary>The int of "for (int i = a; i &lt; b; i++)", if nothing else writes it.</summary>
    private IVariableDeclaratorOperation? CounterOf(IForLoopOperation loop)
    {
        if (
            loop.Before is [IVariableDeclarationGroupOperation { Declarations: [{ Declarators: [var counter] }] }]
            && counter is { Initializer: not null, Symbol.Type.SpecialType: SpecialType.System_Int32 }
            && loop.AtLoopBottom is [IExpressionStatementOperation { Operation: IIncrementOrDecrementOperation step }]
            && step.Kind == OperationKind.Increment
            && FirstTest(loop.Condition) is IBinaryOperation { OperatorKind: BinaryOperatorKind.LessThan } test
        )
        {
            bool isOfCounter =
                counter.Symbol.Is(BoundMethod.VariableOf(step.Target))
                && counter.Symbol.Is(BoundMethod.VariableOf(test.LeftOperand));
            return isOfCounter && method.Bound.WritesOf(counter.Symbol) == 1 ? counter : null;
        }

        return null;
    }

    private void AddCounted(IForLoopOperation loop, IVariableDeclaratorOperation counter)
    {
        CExpression first = method.Expressions.Part(counter.Initializer!.Value);
        string declaration = method.Variables.Declare(counter.Symbol, first);
        Prepared condition = Body.Prepare(() => method.Expressions.Part(loop.Condition!));
        var test = (IBinaryOperation)FirstTest(loop.Condition)!;
        CExpression end = Body.Prepare(() => method.Expressions.Part(test.RightOperand)).Value;
        var bounds = new IntegerBounds(first.Bounds.Least, Math.Max(first.Bounds.Least, end.Bounds.Most - 1));
        method.Variables.Narrow(counter.Symbol, bounds, end.Array);
        string head = $"for ({declaration}; {HeadOf(condition)}; {CNames.OfVariable(counter.Symbol)}++)";
        Body.AddBlock(head, Tested(condition, loop), first.Effects | condition.Effects);
    }

    private bool AddUncounted(IForLoopOperation loop)
    {
        method.Statements.AddAll(loop.Before);
        Prepared condition = Body.Prepare(() =>
            loop.Condition is null ? method.Expressions.Flag(true) : method.Expressions.Part(loop.Condition)
        );
        Fragment inside = Tested(condition, loop);
        Fragment steps = Body.SetAside(() => method.Statements.AddAll(loop.AtLoopBottom));
        if (steps.Lines.Count != loop.AtLoopBottom.Length || steps.Effects.Has(Effects.Throws))
        {
            throw new NotPortableException(loop.AtLoopBottom[0], "the step of a for loop must be a plain assignment");
        }

        string step = string.Join(", ", steps.Lines.Select(line => line.TrimEnd(';')));
        Body.AddBlock($"for (; {HeadOf(condition)}; {step})", inside, condition.Effects | steps.Effects);
        return MayEnd(loop, condition);
    }

    /// <summary>The loop's body, after its test if that needs statements.</summary>
    private Fragment Tested(Prepared condition, ILoopOperation loop) =>
        Body.SetAside(() =>
        {
            if (!condition.IsPlain)
            {
                AddTest(condition);
            }

            method.Statements.AddInside(loop.Body);
        });

    private void AddTest(Prepared condition)
    {
        Body.Add(condition.Before);
        Body.Add($"if ({method.Operators.Not(condition.Value).Text}) break;", condition.Effects);
    }
}
