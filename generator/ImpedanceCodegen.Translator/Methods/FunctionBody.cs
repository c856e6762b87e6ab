using ImpedanceCodegen.Translator.Knowledge;
using ImpedanceCodegen.Translator.Naming;

namespace ImpedanceCodegen.Translator.Methods;

/// <summary>Statements that have been set aside, with what they do.</summary>
internal sealed record Fragment(IReadOnlyList<string> Lines, Effects Effects);

/// <summary>An expression, and the statements that must come before it.</summary>
internal sealed record Prepared(Fragment Before, CExpression Value)
{
    public bool IsPlain => Before.Lines.Count == 0;

    public Effects Effects => Before.Effects | Value.Effects;
}

/// <summary>
/// The statements of one C function. C leaves the order of operands open where C# goes from left to right, so what
/// depends on that order is moved into statements of its own.
/// </summary>
internal sealed class FunctionBody(CTypes types, string leave)
{
    private const string Indent = "    ";

    private List<string> _lines = [];
    private int _nameCount;

    public IReadOnlyList<string> Lines => _lines;

    public Effects Effects { get; private set; }

    /// <summary>The statement by which an exception leaves from here.</summary>
    public string Leave { get; set; } = leave;

    public string NewName(string stem)
    {
        _nameCount++;
        return $"{stem}_{CLiterals.Of(_nameCount)}";
    }

    public void Add(string line, Effects effects = Effects.None)
    {
        _lines.Add(line);
        Effects |= effects;
    }

    public void Add(Fragment fragment)
    {
        _lines.AddRange(fragment.Lines);
        Effects |= fragment.Effects;
    }

    public void AddIndented(Fragment fragment)
    {
        _lines.AddRange(fragment.Lines.Select(line => line.Length == 0 ? "" : Indent + line));
        Effects |= fragment.Effects;
    }

    public void AddBlock(string opening, Fragment inside, Effects effects = Effects.None)
    {
        Add(opening.Length == 0 ? "{" : opening + " {", effects);
        AddIndented(inside);
        Add("}");
    }

    /// <summary>Continues the "if" that has just ended.</summary>
    /// <param name="otherwise">The statements of the other branch.</param>
    /// <param name="isIf">Whether they are made of one "if", which can then follow on the same line.</param>
    public void AddElse(Fragment otherwise, bool isIf = false)
    {
        if (otherwise.Lines.Count == 0)
        {
            return;
        }

        _lines.RemoveAt(_lines.Count - 1);
        if (isIf && otherwise.Lines[0].StartsWith("if (", StringComparison.Ordinal) && IsOneStatement(otherwise))
        {
            Add(otherwise with { Lines = ["} else " + otherwise.Lines[0], .. otherwise.Lines.Skip(1)] });
        }
        else
        {
            AddBlock("} else", otherwise);
        }

        static bool IsOneStatement(Fragment fragment) =>
            fragment.Lines.TakeWhile(line => line != "}").Count() == fragment.Lines.Count - 1;
    }

    public void AddThrow() => Add($"THROW({Leave});", Effects.Throws);

    public void AddThrowIf(string condition, Effects effects) =>
        Add($"THROW_IF({condition}, {Leave});", effects | Effects.Throws);

    /// <summary>Adds a statement that holds a value, and leaves if working that out has thrown.</summary>
    public void AddUse(string statement, CExpression value, Effects effects = Effects.None)
    {
        Add(statement, value.Effects | effects);
        if (value.Effects.Has(Effects.Throws))
        {
            Add($"IF_THROWN({Leave});");
        }
    }

    /// <summary>Evaluates a value only for what that does.</summary>
    public void Discard(CExpression value)
    {
        if (value.Effects.Has(Effects.Writes | Effects.Throws))
        {
            bool isCall = value.Binding == Binding.Primary && value.Text.EndsWith(")", StringComparison.Ordinal);
            AddUse(isCall ? value.Text + ";" : $"(void){value.Within(Binding.Unary)};", value);
        }
    }

    public Fragment SetAside(Action add)
    {
        List<string> outerLines = _lines;
        Effects outerEffects = Effects;
        _lines = [];
        Effects = Effects.None;
        add();
        var fragment = new Fragment(_lines, Effects);
        _lines = outerLines;
        Effects = outerEffects;
        return fragment;
    }

    public Prepared Prepare(Func<CExpression> translate)
    {
        CExpression? value = null;
        Fragment before = SetAside(() => value = translate());
        return new Prepared(before, value!);
    }

    /// <summary>Evaluates it now, so that nothing later changes it.</summary>
    public CExpression Fix(CExpression value)
    {
        if (value.Effects == Effects.None)
        {
            return value;
        }

        string name = NewName("value");
        AddUse($"{CNames.Declare(types.InSource(value.Type), name)} = {value.Text};", value);
        return value.Named(name);
    }

    /// <summary>Makes it safe to print twice, or not at all.</summary>
    public CExpression Repeatable(CExpression value) =>
        value.Effects.Has(Effects.Writes | Effects.Throws) ? Fix(value) : value;

    /// <summary>Makes it safe as a part of another expression, which must not go on after an exception.</summary>
    public CExpression Operand(CExpression value) => value.Effects.Has(Effects.Throws) ? Fix(value) : value;

    /// <summary>Operands that can be evaluated in any order, with the result of going from left to right.</summary>
    public CExpression[] InOrder(params Func<CExpression>[] operands)
    {
        Prepared[] prepared = [.. operands.Select(operand => Prepare(() => Operand(operand())))];
        var values = new CExpression[prepared.Length];
        for (int i = 0; i < values.Length; i++)
        {
            Add(prepared[i].Before);
            CExpression value = prepared[i].Value;
            bool mustComeFirst = prepared.Skip(i + 1).Any(later => EffectOrder.Matters(value.Effects, later.Effects));
            values[i] = mustComeFirst ? Fix(value) : value;
        }

        return values;
    }
}
