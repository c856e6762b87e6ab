using ImpedanceCodegen.Translator.Source;
using Microsoft.CodeAnalysis.Operations;

namespace ImpedanceCodegen.Translator.Methods;

/// <summary>A switch on constants stays one. One with patterns or guards becomes a chain of "if".</summary>
internal sealed class SwitchTranslator(MethodTranslation method)
{
    private FunctionBody Body => method.Body;

    /// <summary>Returns whether the next statement can be reached.</summary>
    public bool Add(ISwitchOperation choice)
    {
        if (!choice.Value.Type!.IsValueType)
        {
            throw new NotPortableException(choice, "a switch statement is portable only on a number or an enum");
        }

        CExpression subject = Body.Fix(method.Expressions.Whole(choice.Value));
        IEnumerable<ICaseClauseOperation> clauses = choice.Cases.SelectMany(section => section.Clauses);
        if (clauses.All(clause => clause is IDefaultCaseClauseOperation || ConstantOf(clause) is not null))
        {
            AddLabelled(choice, subject);
        }
        else
        {
            // The switch is there for "break" to leave.
            Body.Add("switch (0) {");
            Body.Add("default: {");
            Body.AddIndented(Body.SetAside(() => AddTests(choice, subject)));
            Body.Add("}");
            Body.Add("}");
        }

        bool hasBreak = choice
            .Descendants()
            .OfType<IBranchOperation>()
            .Any(branch => branch.Target.Is(choice.ExitLabel));
        return hasBreak || !choice.Cases.Any(IsDefault);
    }

    private static bool IsDefault(ISwitchCaseOperation section) =>
        section.Clauses.OfType<IDefaultCaseClauseOperation>().Any();

    private static IOperation? ConstantOf(ICaseClauseOperation clause) =>
        clause switch
        {
            ISingleValueCaseClauseOperation single => single.Value,
            IPatternCaseClauseOperation { Guard: null, Pattern: IConstantPatternOperation constant } => constant.Value,
            _ => null,
        };

    private void AddLabelled(ISwitchOperation choice, CExpression subject)
    {
        Body.Add($"switch ({subject.Text}) {{");
        foreach (ISwitchCaseOperation section in choice.Cases)
        {
            string[] labels = [.. section.Clauses.Select(Label)];
            Array.ForEach([.. labels.Take(labels.Length - 1)], label => Body.Add(label));
            Body.AddBlock(labels[labels.Length - 1], StatementsOf(section));
        }

        Body.Add("}");
    }

    private string Label(ICaseClauseOperation clause) =>
        ConstantOf(clause) is { } constant ? $"case {method.Expressions.Part(constant).Text}:" : "default:";

    /// <summary>No section runs on into the next, so none needs an "else".</summary>
    private void AddTests(ISwitchOperation choice, CExpression subject)
    {
        foreach (ISwitchCaseOperation section in choice.Cases)
        {
            CExpression matches = method.Expressions.Flag(false);
            foreach (
                ICaseClauseOperation clause in section.Clauses.Where(clause =>
                    clause is not IDefaultCaseClauseOperation
                )
            )
            {
                matches = method.Choices.Or(matches, () => Matches(clause, subject));
            }

            matches = Body.Operand(matches);
            if (!matches.IsAlwaysFalse)
            {
                Body.AddBlock($"if ({matches.Text})", StatementsOf(section), matches.Effects);
            }
            else
            {
                Body.Discard(matches);
            }
        }

        if (choice.Cases.FirstOrDefault(IsDefault) is { } otherwise)
        {
            Body.Add(StatementsOf(otherwise));
        }
    }

    private CExpression Matches(ICaseClauseOperation clause, CExpression subject)
    {
        if (clause is IPatternCaseClauseOperation pattern)
        {
            return method.Patterns.Matches(subject, pattern.Pattern, pattern.Guard);
        }

        CExpression constant = method.Expressions.Part(ConstantOf(clause)!);
        return method.Patterns.Compare(clause, BinaryOperatorKind.Equals, subject, constant);
    }

    private Fragment StatementsOf(ISwitchCaseOperation section) =>
        Body.SetAside(() => method.Statements.AddAll(section.Body));
}
