using ImpedanceCodegen.Compiler.Graphs;

namespace ImpedanceCodegen.Compiler.Printing;

/// <summary>
/// Prints arithmetic in the syntax that C and C# share. Parentheses keep the graph's order of operations, and signs are
/// moved only in ways that round the same, so that every target without fusing gives the same bits.
/// </summary>
/// <param name="schedule">Says which nodes are variables.</param>
/// <param name="variable">Names a variable.</param>
/// <param name="literal">Prints a constant.</param>
/// <param name="fusing">How a product is joined with a sum.</param>
/// <param name="reciprocalFunction">The function for 1/x, or null to divide.</param>
internal sealed class ExpressionPrinter(
    Schedule schedule,
    Func<Node, string> variable,
    Func<double, string> literal,
    Fusing fusing,
    string? reciprocalFunction
)
{
    /// <summary>The right-hand side of a variable's assignment.</summary>
    public string Definition(Node node) => Expand(new Term(node, node.LabelIsNegated));

    /// <summary>What a clamp's variable holds before it is clamped.</summary>
    public string Unclamped(Node clamp) => Use(new Term(clamp.Left!, clamp.LabelIsNegated));

    /// <summary>
    /// The statements that clamp a variable in place. They compare with "less than" alone, which is false for NaN on
    /// every target, nanoFramework included. So NaN reaches the torque, and the loop latches a fault.
    /// </summary>
    public string Clamping(Node clamp)
    {
        string name = variable(clamp);
        string least = literal(-clamp.Right!.Value);
        string most = literal(clamp.Right.Value);
        return $"if ({name} < {least}) {{ {name} = {least}; }}\nif ({most} < {name}) {{ {name} = {most}; }}";
    }

    public string Use(Term term)
    {
        if (term.Node.Operation == Operation.Constant)
        {
            return literal(term.Negated ? -term.Node.Value : term.Node.Value);
        }

        if (schedule.IsVariable(term.Node))
        {
            return (NeedsMinus(term) ? "-" : "") + variable(term.Node);
        }

        return Expand(term);
    }

    private static Term Flip(Term term) => term with { Negated = !term.Negated };

    private string Expand(Term term)
    {
        Node node = term.Node;
        bool negated = term.Negated;
        if (node.Operation == Operation.Multiply)
        {
            return Factors(term, separator: " * ");
        }

        if (node.Operation == Operation.Reciprocal)
        {
            var divisor = new Term(node.Left!, negated);
            return reciprocalFunction is null
                ? $"{literal(1)} / {Enclosed(divisor)}"
                : $"{reciprocalFunction}({Use(divisor)})";
        }

        return Sum(
            new Term(node.Left!, negated),
            new Term(node.Right!, negated ^ (node.Operation == Operation.Subtract))
        );
    }

    private string Sum(Term first, Term second)
    {
        if (CanFuse(second))
        {
            return Fused(product: second, addend: first);
        }

        if (CanFuse(first))
        {
            return Fused(product: first, addend: second);
        }

        // Swapping saves parentheses, or a leading minus.
        bool onlyFirstNeedsMinus = NeedsMinus(first) && !NeedsMinus(second);
        if (!IsSum(first) && (IsSum(second) || onlyFirstNeedsMinus))
        {
            (first, second) = (second, first);
        }

        if (IsSum(second))
        {
            return $"{Use(first)} + ({Use(second)})";
        }

        if (NeedsMinus(second))
        {
            return $"{Use(first)} - {Use(Flip(second))}";
        }

        return $"{Use(first)} + {Use(second)}";
    }

    private string Fused(Term product, Term addend)
    {
        bool negatesProduct = fusing == Fusing.X86 && NeedsMinus(product);
        bool negatesAddend = fusing == Fusing.X86 && NeedsMinus(addend);
        string function = (negatesProduct, negatesAddend) switch
        {
            (false, false) => "MultiplyAddEstimate",
            (true, false) => "MultiplyAddNegated",
            (false, true) => "MultiplySubtract",
            (true, true) => "MultiplySubtractNegated",
        };
        string factors = Factors(negatesProduct ? Flip(product) : product, separator: ", ");
        return $"{function}({factors}, {Use(negatesAddend ? Flip(addend) : addend)})";
    }

    /// <summary>The product's sign goes to its first factor.</summary>
    private string Factors(Term product, string separator)
    {
        Term left = SignedFirstFactor(product);
        var right = new Term(product.Node.Right!, Negated: false);
        string leftText = IsSum(left) ? Enclosed(left) : Use(left);
        string rightText = Enclosed(NeedsMinus(right) ? Flip(right) : right);
        return leftText + separator + rightText;
    }

    private Term SignedFirstFactor(Term product)
    {
        bool secondNeedsMinus = NeedsMinus(new Term(product.Node.Right!, Negated: false));
        return new Term(product.Node.Left!, product.Negated ^ secondNeedsMinus);
    }

    private bool NeedsMinus(Term term)
    {
        if (term.Node.Operation == Operation.Constant)
        {
            return term.Negated;
        }

        if (schedule.IsVariable(term.Node))
        {
            return term.Negated != term.Node.LabelIsNegated;
        }

        return term.Node.Operation == Operation.Multiply && NeedsMinus(SignedFirstFactor(term));
    }

    private string Enclosed(Term term) =>
        IsSum(term) || IsWrittenOut(term, Operation.Multiply) || IsWrittenOut(term, Operation.Reciprocal)
            ? $"({Use(term)})"
            : Use(term);

    /// <summary>Whether it is printed with a plus or minus between two terms. A fused sum is a call.</summary>
    private bool IsSum(Term term) =>
        (IsWrittenOut(term, Operation.Add) || IsWrittenOut(term, Operation.Subtract))
        && !term.Node.Operands.Any(operand => CanFuse(new Term(operand, false)));

    private bool CanFuse(Term term) => fusing != Fusing.None && IsWrittenOut(term, Operation.Multiply);

    private bool IsWrittenOut(Term term, Operation operation) =>
        term.Node.Operation == operation && !schedule.IsVariable(term.Node);
}
