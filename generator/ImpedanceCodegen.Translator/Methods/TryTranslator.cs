using ImpedanceCodegen.Translator.Knowledge;
using ImpedanceCodegen.Translator.Source;
using Microsoft.CodeAnalysis.Operations;

namespace ImpedanceCodegen.Translator.Methods;

/// <summary>Try, catch and finally. An exception is a flag with no type, so a catch takes all of them.</summary>
internal sealed class TryTranslator(MethodTranslation method)
{
    private const string Flag = "memory->has_thrown";

    // For each try that the translation is inside, how an exception leaves from outside it.
    private readonly Dictionary<ITryOperation, string> _outerLeaves = [];

    private int _depth;

    public bool IsInside => _depth > 0;

    private FunctionBody Body => method.Body;

    /// <summary>Adds a copy of each finally that a jump passes. The target is null for a return.</summary>
    public void AddPassedFinallies(IOperation jump, IOperation? target)
    {
        string leave = Body.Leave;
        IOperation inner = jump;
        while (inner.Parent is { } around && around != target)
        {
            if (around is ITryOperation { Finally: { } cleanUp } attempt && inner != cleanUp)
            {
                Body.Leave = _outerLeaves[attempt];
                Body.AddBlock("/* finally */", Body.SetAside(() => method.Statements.AddInside(cleanUp)));
            }

            inner = around;
        }

        Body.Leave = leave;
    }

    /// <summary>Returns whether the next statement can be reached.</summary>
    public bool Add(ITryOperation attempt)
    {
        if (attempt.Finally is null)
        {
            return AddCaught(attempt);
        }

        _outerLeaves[attempt] = Body.Leave;
        string label = Body.NewName("finally");
        bool goesOn = true;
        Fragment tried = Guarded(label, () => goesOn = AddCaught(attempt));
        Body.AddBlock("/* try */", tried);
        Fragment cleanUp = Body.SetAside(() => method.Statements.AddInside(attempt.Finally));
        if (!tried.Effects.Has(Effects.Throws))
        {
            Body.AddBlock("/* finally */", cleanUp);
            return goesOn;
        }

        string wasThrown = Body.NewName("was_thrown");
        Fragment handled = Body.SetAside(() =>
        {
            Body.Add($"bool {wasThrown} = {Flag};");
            Body.Add($"{Flag} = false;");
            Body.Add(cleanUp);
            if (goesOn)
            {
                Body.AddThrowIf(wasThrown, Effects.None);
            }
            else
            {
                Body.AddThrow();
            }
        });
        Body.AddBlock(label + ":", handled);
        return goesOn;
    }

    private static bool CatchesAll(ICatchClauseOperation clause) =>
        clause is { Filter: null, ExceptionDeclarationOrExpression: null }
        && clause.ExceptionType.ToDisplayString() is "System.Exception" or "object";

    private bool AddCaught(ITryOperation attempt)
    {
        if (attempt.Catches.Length == 0)
        {
            return method.Statements.AddInside(attempt.Body);
        }

        if (attempt.Catches is not [var clause] || !CatchesAll(clause))
        {
            throw new NotPortableException(attempt.Catches[0], "only a single 'catch (Exception)' is portable");
        }

        bool goesOn = true;
        string label = Body.NewName("catch");
        Fragment tried = Guarded(label, () => goesOn = method.Statements.AddInside(attempt.Body));
        Body.AddBlock("/* try */", tried with { Effects = tried.Effects & ~Effects.Throws });
        if (!tried.Effects.Has(Effects.Throws))
        {
            return goesOn;
        }

        bool handlerGoesOn = true;
        Fragment handler = Body.SetAside(() =>
        {
            Body.Add($"{Flag} = false;");
            handlerGoesOn = method.Statements.AddInside(clause.Handler);
        });
        Body.AddBlock(goesOn ? $"{label}: if ({Flag})" : label + ":", handler);
        return goesOn || handlerGoesOn;
    }

    private Fragment Guarded(string label, Action add)
    {
        string outerLeave = Body.Leave;
        Body.Leave = "goto " + label;
        _depth++;
        Fragment tried = Body.SetAside(add);
        _depth--;
        Body.Leave = outerLeave;
        return tried;
    }
}
