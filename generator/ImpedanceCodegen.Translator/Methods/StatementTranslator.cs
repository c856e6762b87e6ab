using ImpedanceCodegen.Translator.Source;
using Microsoft.CodeAnalysis.CSharp;
using Microsoft.CodeAnalysis.CSharp.Syntax;
using Microsoft.CodeAnalysis.Operations;

namespace ImpedanceCodegen.Translator.Methods;

/// <summary>
/// The list of the portable statements, with their comments. Each method that returns a bool says whether the next
/// statement can be reached.
/// </summary>
internal sealed class StatementTranslator(MethodTranslation method)
{
    private readonly LoopTranslator _loops = new(method);
    private readonly SwitchTranslator _switches = new(method);
    private readonly TryTranslator _tries = new(method);

    private FunctionBody Body => method.Body;

    /// <summary>Adds a block's statements with no braces, or a single statement.</summary>
    public bool AddInside(IOperation statement)
    {
        if (statement is not IBlockOperation block)
        {
            return AddAll([statement]);
        }

        bool goesOn = AddAll(block.Operations);
        if (goesOn && block.Syntax is BlockSyntax braces)
        {
            AddComments(braces.CloseBraceToken.LeadingTrivia);
        }

        return goesOn;
    }

    public bool AddAll(IEnumerable<IOperation> statements)
    {
        foreach (IOperation statement in statements)
        {
            if (statement.Syntax is StatementSyntax)
            {
                AddComments(statement.Syntax.GetLeadingTrivia());
            }

            if (!Add(statement))
            {
                return false;
            }
        }

        return true;
    }

    /// <summary>The message stays in the C#, since the C has nowhere to show it.</summary>
    public bool AddThrow(IThrowOperation statement)
    {
        IOperation? thrown = statement.Exception is IConversionOperation converted
            ? converted.Operand
            : statement.Exception;
        if (thrown is not IObjectCreationOperation creation)
        {
            throw new NotPortableException(statement, "only a new exception can be thrown");
        }

        Body.Add("// " + SourceComments.OnOneLine(creation.Syntax));
        Body.AddThrow();
        return false;
    }

    public void NoteFixedCondition(IOperation condition, bool value)
    {
        string code = SourceComments.OnOneLine(condition.Syntax);
        Body.Add($"// Always {(value ? "true" : "false")} in this design: {code}");
    }

    private void AddComments(SyntaxTriviaList trivia)
    {
        bool followsGap = trivia.Count > 0 && trivia[0].IsKind(SyntaxKind.EndOfLineTrivia);
        if (followsGap && Body.Lines.Count > 0)
        {
            Body.Add("");
        }

        foreach (string comment in SourceComments.In(trivia))
        {
            Body.Add(comment);
        }
    }

    private bool Add(IOperation statement) =>
        statement switch
        {
            IBlockOperation => AddBraced(statement),
            IEmptyOperation => true,
            IExpressionStatementOperation expression => AddExpression(expression.Operation),
            IVariableDeclarationGroupOperation group => AddDeclarations(group),
            IConditionalOperation choice => AddIf(choice),
            IReturnOperation { Kind: OperationKind.Return } result => AddReturn(result),
            IBranchOperation { BranchKind: not BranchKind.GoTo } branch => AddBranch(branch),
            IThrowOperation thrown => AddThrow(thrown),
            IForLoopOperation loop => _loops.Add(loop),
            IForEachLoopOperation loop => _loops.Add(loop),
            IWhileLoopOperation loop => _loops.Add(loop),
            ISwitchOperation choice => _switches.Add(choice),
            ITryOperation attempt => _tries.Add(attempt),
            _ => throw NotPortableException.For(statement),
        };

    private bool AddBraced(IOperation statement)
    {
        bool goesOn = true;
        Fragment inside = Body.SetAside(() => goesOn = AddInside(statement));
        Body.AddBlock("", inside);
        return goesOn;
    }

    private bool AddExpression(IOperation expression)
    {
        if (expression is IThrowOperation thrown)
        {
            return AddThrow(thrown);
        }

        Body.Discard(method.Expressions.Whole(expression));
        return true;
    }

    private bool AddDeclarations(IVariableDeclarationGroupOperation group)
    {
        foreach (IVariableDeclaratorOperation declarator in group.Declarations.SelectMany(list => list.Declarators))
        {
            if (declarator.Symbol.IsRef)
            {
                throw NotPortableException.For(declarator);
            }

            if (declarator.Initializer is null)
            {
                Body.Add(method.Variables.Declare(declarator.Symbol, null) + ";");
            }
            else if (!declarator.Symbol.IsConst)
            {
                CExpression first = method.Expressions.Whole(declarator.Initializer.Value);
                Body.AddUse(method.Variables.Declare(declarator.Symbol, first) + ";", first);
            }
        }

        return true;
    }

    private bool AddIf(IConditionalOperation choice)
    {
        CExpression condition = method.Expressions.Part(choice.Condition);
        if (condition.Bounds.IsExact)
        {
            Body.Discard(condition);
            NoteFixedCondition(choice.Condition, condition.IsAlwaysTrue);
            IOperation? taken = condition.IsAlwaysTrue ? choice.WhenTrue : choice.WhenFalse;
            return taken is null || AddBraced(taken);
        }

        bool firstGoesOn = true;
        Fragment first = Body.SetAside(() => firstGoesOn = AddInside(choice.WhenTrue));
        Body.AddBlock($"if ({condition.Text})", first, condition.Effects);
        if (choice.WhenFalse is null)
        {
            return true;
        }

        bool secondGoesOn = true;
        Fragment second = Body.SetAside(() => secondGoesOn = AddInside(choice.WhenFalse));
        Body.AddElse(second, isIf: choice.WhenFalse is IConditionalOperation);
        return firstGoesOn || secondGoesOn;
    }

    private bool AddReturn(IReturnOperation statement)
    {
        if (statement.ReturnedValue is null)
        {
            _tries.AddPassedFinallies(statement, target: null);
            if (!statement.IsImplicit)
            {
                Body.Add("return;");
            }

            return false;
        }

        CExpression value = method.Expressions.Whole(statement.ReturnedValue);

        // The caller tests for an exception, unless it is to be handled here.
        value = _tries.IsInside ? Body.Fix(value) : value;
        _tries.AddPassedFinallies(statement, target: null);
        method.Pass.NoteFlow(value, method.Method);
        Body.Add($"return {value.Text};", value.Effects);
        return false;
    }

    private bool AddBranch(IBranchOperation branch)
    {
        _tries.AddPassedFinallies(branch, branch.GetCorrespondingOperation());
        Body.Add(branch.BranchKind == BranchKind.Break ? "break;" : "continue;");
        return false;
    }
}
