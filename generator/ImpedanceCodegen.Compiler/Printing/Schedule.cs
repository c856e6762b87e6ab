using ImpedanceCodegen.Compiler.Graphs;

namespace ImpedanceCodegen.Compiler.Printing;

/// <summary>
/// Decides which nodes become variables, and in what order. The rest have one use, and are written inside the
/// expression that uses them.
/// </summary>
internal sealed class Schedule
{
    private const int LongestExpression = 12;

    // A processor has no more registers for numbers than this.
    private const int MostInputsReadAhead = 32;

    private readonly bool[] _isVariable;

    public Schedule(Graph graph)
    {
        var uses = new int[graph.Size];
        _isVariable = new bool[graph.Size];
        foreach (Node node in graph.Live)
        {
            foreach (Node operand in node.Operands)
            {
                uses[operand.Id]++;
                _isVariable[operand.Id] |= node.IsTrig || !ReferenceEquals(operand.Section, node.Section);
            }
        }

        foreach (Output output in graph.Outputs)
        {
            _isVariable[output.Value.Node.Id] = true;
        }

        var sizes = new int[graph.Size];
        foreach (Node node in graph.Live)
        {
            if (node.Left is not null)
            {
                IEnumerable<Node> writtenOut = node.Operands.Where(operand => !IsVariable(operand));
                sizes[node.Id] = 1 + writtenOut.Sum(operand => sizes[operand.Id]);
            }

            bool needsStatement = node.IsTrig || node.Operation == Operation.Clamp;
            bool isLong = sizes[node.Id] >= LongestExpression;
            if (node.Operation == Operation.Constant)
            {
                _isVariable[node.Id] = false;
            }
            else if (node.Label is not null || needsStatement || uses[node.Id] > 1 || isLong)
            {
                _isVariable[node.Id] = true;
            }
        }

        ILookup<int, Node> batches = graph.Live.Where(node => node.IsTrig).ToLookup(node => node.Batch);
        var statements = new List<Statement>();
        foreach ((Node node, Section section) in Order(graph, batches))
        {
            Node[] defines = DefinedWith(node, batches);
            Node[] reads = [.. defines.SelectMany(VariablesBelow).Distinct()];
            int operations = defines.Sum(defined => Math.Max(sizes[defined.Id], 1));
            statements.Add(new Statement(defines, reads, operations, section));
        }

        Statements = statements;
    }

    public IReadOnlyList<Statement> Statements { get; }

    public bool IsVariable(Node node) => _isVariable[node.Id];

    private static bool IsInputOrItsMultiple(Node node) =>
        node.Operation == Operation.Input
        || node
            is { Operation: Operation.Multiply, Left.Operation: Operation.Constant, Right.Operation: Operation.Input };

    /// <summary>A sine or cosine is defined with its whole batch, and any other node alone.</summary>
    private static Node[] DefinedWith(Node node, ILookup<int, Node> batches) =>
        node.IsTrig ? [.. batches[node.Batch]] : [node];

    /// <summary>
    /// Section by section, and within one, each value only when a result of the section needs it. That keeps few values
    /// alive at once, and so in registers. For the same reason, a routine with many inputs reads each in the section
    /// that first needs it. A batch of sines and cosines is represented by its first.
    /// </summary>
    private List<(Node Node, Section Section)> Order(Graph graph, ILookup<int, Node> batches)
    {
        var isResult = new bool[graph.Size];
        var isPlaced = new bool[graph.Size];
        var order = new List<(Node, Section)>();
        bool readsLate = graph.Live.Count(node => node.Operation == Operation.Input) > MostInputsReadAhead;
        foreach (Output output in graph.Outputs)
        {
            isResult[output.Value.Node.Id] = true;
        }

        foreach (Node node in graph.Live)
        {
            foreach (Node operand in node.Operands.Where(operand => !IsReadLate(operand)))
            {
                isResult[operand.Id] |= !ReferenceEquals(operand.Section, node.Section);
            }
        }

        foreach (Node result in graph.Live.Where(node => isResult[node.Id] && IsVariable(node)))
        {
            Place(result, result.Section);
        }

        return order;

        bool IsReadLate(Node node) => readsLate && IsInputOrItsMultiple(node);

        void Place(Node node, Section user)
        {
            Node first = node.IsTrig ? batches[node.Batch].First() : node;
            if (isPlaced[first.Id])
            {
                return;
            }

            isPlaced[first.Id] = true;
            Section section = IsReadLate(first) ? user : first.Section;
            IEnumerable<Node> reads = DefinedWith(first, batches).SelectMany(VariablesBelow);
            foreach (Node operand in reads.OrderBy(operand => operand.Id))
            {
                Place(operand, section);
            }

            order.Add((first, section));
        }
    }

    private IEnumerable<Node> VariablesBelow(Node node) =>
        node.Operands.SelectMany(operand => IsVariable(operand) ? [operand] : VariablesBelow(operand));
}
