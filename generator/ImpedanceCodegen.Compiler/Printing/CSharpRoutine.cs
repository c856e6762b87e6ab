using ImpedanceCodegen.Compiler.Graphs;
using ImpedanceCodegen.Compiler.Laws;
using ImpedanceCodegen.Compiler.Mathematics;

namespace ImpedanceCodegen.Compiler.Printing;

/// <summary>Prints one graph as a C# method, and as further private methods if it is too large for one.</summary>
internal sealed class CSharpRoutine
{
    private static readonly string[] Arrays =
    [
        "LinkPosition",
        "MotorPosition",
        "LinkVelocity",
        "MotorVelocity",
        "ExternalTorque",
        "JointTorque",
        "ExtraTorque",
    ];

    private readonly Law _law;
    private readonly Graph _graph;
    private readonly Dialect _dialect;
    private readonly Schedule _schedule;
    private readonly Precision _precision;

    // A sine or cosine stays in its vector until it is used, where several share one register.
    private readonly Dictionary<Node, string> _untakenLanes = [];

    public CSharpRoutine(Law law, Graph graph, Dialect dialect)
    {
        _law = law;
        _graph = graph;
        _dialect = dialect;
        _precision = law.PrecisionOf(graph);
        _schedule = new Schedule(graph);
        Plan = new MethodPlan(graph, _schedule, dialect);
    }

    public MethodPlan Plan { get; }

    /// <summary>
    /// An arm's values are held in vector registers, all lanes alike: RyuJIT copies the operands of a scalar fused
    /// multiply-add through the stack. Small laws stay plain, read as the equations do, and give the same bits on every
    /// target.
    /// </summary>
    public bool IsTuned
    {
        get
        {
            bool isArm = _law.Design.Spec.Robot.Bodies is not null && _law.Design.Joints > 1;
            return _dialect.HasIntrinsics && isArm && _graph != _law.SetImpedance;
        }
    }

    /// <summary>
    /// An arm in float with gain ranges does not fuse, so that a PC gives the bits that its board will.
    /// </summary>
    public bool Fuses => IsTuned && !(_law.HasGainRanges && _precision == Precision.Float);

    /// <summary>SetImpedance has a type of its own, and so an array of its own.</summary>
    public string ScratchField => _graph == _law.SetImpedance ? "_gainScratch" : "_scratch";

    public string Type => IsTuned ? $"Vector128<{CSharpHelpers.TypeOf(_precision)}>" : CSharpHelpers.TypeOf(_precision);

    /// <summary>
    /// The step of an arm that fuses is printed twice. RyuJIT makes an instruction and a register of each minus in the
    /// portable form, which costs x86 a tenth of the time. Small helper methods would be too many for it to inline.
    /// </summary>
    public bool HasX86Form => Fuses && _graph == _law.Step;

    // Compiled in full before the first cycle, and not in the middle of a run.
    private string Attribute => IsTuned ? "[MethodImpl(MethodImplOptions.AggressiveOptimization)]\n" : "";

    public void Print(CodeWriter code, string name, string parameters, IEnumerable<string> preamble)
    {
        if (!HasX86Form)
        {
            PrintMethod(code, "public override", name, parameters, preamble, Fuses ? Fusing.Portable : Fusing.None);
            return;
        }

        string arguments = ArgumentsOf(parameters);
        code.Block($"{Attribute}public override void {name}({parameters})", () =>
        {
            code.Line("// The two do the same arithmetic in the same order. The first has x86's names for its signs.");
            code.Block($"if ({TypeNames.X86Fma}.IsSupported)", () =>
                code.Line($"{name}{SuffixOf(Fusing.X86)}({arguments});")
            );
            code.Block("else", () => code.Line($"{name}{SuffixOf(Fusing.Portable)}({arguments});"));
        });
        code.Gap();
        PrintMethod(code, "private", name, parameters, preamble, Fusing.Portable);
        code.Gap();
        PrintMethod(code, "private", name, parameters, preamble, Fusing.X86);
    }

    private static string ArgumentsOf(string parameters) =>
        string.Join(", ", parameters.Split(',').Select(parameter => parameter.Split(' ').Last()));

    /// <summary>What tells the two forms of a method apart.</summary>
    private string SuffixOf(Fusing fusing)
    {
        if (!HasX86Form)
        {
            return "";
        }

        return fusing == Fusing.X86 ? "OnX86" : "Portable";
    }

    private void PrintMethod(
        CodeWriter code,
        string modifiers,
        string name,
        string parameters,
        IEnumerable<string> preamble,
        Fusing fusing
    )
    {
        string suffix = SuffixOf(fusing);
        int[] parts = Plan.Parts.Count == 1 ? [] : [.. Enumerable.Range(0, Plan.Parts.Count)];
        code.Block($"{Attribute}{modifiers} void {name}{suffix}({parameters})", () =>
        {
            foreach (string line in preamble)
            {
                code.Line(line);
            }

            foreach (int part in parts)
            {
                code.Line($"{name}Part{part + 1}{suffix}({ArgumentsOf(parameters)});");
            }

            if (parts.Length == 0)
            {
                PrintPart(code, 0, fusing);
            }
        });
        foreach (int part in parts)
        {
            code.Gap();
            code.Block($"{Attribute}private void {name}Part{part + 1}{suffix}({parameters})", () =>
                PrintPart(code, part, fusing)
            );
        }
    }

    private void PrintPart(CodeWriter code, int part, Fusing fusing)
    {
        var printer = new ExpressionPrinter(
            _schedule,
            node => Plan.IsLocalIn(node, part) ? Plan.LocalOf(node) : $"scratch[{Plan.SlotOf(node)}]",
            value => Widen(Literals.Of(value, _precision)),
            fusing,
            _dialect.IsInterpreted ? "Reciprocal" : null
        );
        IReadOnlyList<Statement> statements = Plan.Parts[part];
        PrintArrays(code, statements);
        if (Plan.Parts.Count > 1)
        {
            code.Line($"{Type}[] scratch = {ScratchField};");
        }

        if (Plan.ReusesLocals)
        {
            IEnumerable<string> locals = statements.SelectMany(statement => statement.Defines).Select(Plan.LocalOf);
            code.Line($"{Type} {string.Join(", ", locals.Distinct())};");
        }

        Section? section = null;
        foreach (Statement statement in statements)
        {
            Section own = statement.Section;
            if (!ReferenceEquals(own, section) && own.Comment.Length > 0)
            {
                code.Gap();
                code.Line("// " + own.Comment);
            }

            section = own;
            TakeLanes(code, statement.Reads);
            PrintStatement(code, statement, printer);
        }

        if (part == Plan.Parts.Count - 1 && _graph.Outputs.Count > 0)
        {
            code.Gap();
            TakeLanes(code, _graph.Outputs.Select(output => output.Value.Node));
            foreach (Output output in _graph.Outputs.OrderByDescending(output => output.Port.Signal))
            {
                bool narrows = _precision != _law.Design.Spec.Loop.Precision;
                string cast = narrows ? "(float)" : "";
                code.Line($"{Read(output.Port)} = {cast}{Scalar(printer.Use(output.Value))};");
            }
        }
    }

    private void PrintStatement(CodeWriter code, Statement statement, ExpressionPrinter printer)
    {
        Node first = statement.Defines[0];
        if (first.IsTrig)
        {
            PrintTrig(code, statement, printer);
        }
        else if (first.Operation == Operation.Clamp)
        {
            PrintClamp(code, first, printer);
        }
        else if (first.Operation == Operation.Input)
        {
            code.Line(Assign(first, Widen(Read(first.Port))));
        }
        else
        {
            code.Line(Assign(first, printer.Definition(first)));
        }

        foreach (Node node in statement.Defines)
        {
            if (Plan.SlotOf(node) is { } slot)
            {
                TakeLanes(code, [node]);
                code.Line($"scratch[{slot}] = {Plan.LocalOf(node)};");
            }
        }
    }

    private void PrintClamp(CodeWriter code, Node clamp, ExpressionPrinter printer)
    {
        string value = printer.Unclamped(clamp);
        if (IsTuned)
        {
            // Vector128.Clamp passes NaN on.
            string least = printer.Use(new Term(clamp.Right!, Negated: true));
            string most = printer.Use(new Term(clamp.Right!, Negated: false));
            code.Line(Assign(clamp, $"Vector128.Clamp({value}, {least}, {most})"));
            return;
        }

        code.Line(Assign(clamp, value));
        code.Line(printer.Clamping(clamp));
    }

    private void PrintTrig(CodeWriter code, Statement batch, ExpressionPrinter printer)
    {
        int lanes = IsTuned ? CSharpHelpers.LanesOf(_precision) : 1;
        foreach (SideBySide group in batch.InGroups(lanes))
        {
            string[] arguments =
            [
                .. group.Angles.Select(angle => Scalar(printer.Use(new Term(angle, false)))),
                .. Enumerable.Repeat(Literals.Of(0, _precision), lanes - group.Angles.Length),
            ];
            Node[] results = group.Results;
            if (!IsTuned)
            {
                code.Line($"SinCos({arguments[0]}, out {Receiver(Operation.Sine)}, out {Receiver(Operation.Cosine)});");
                continue;
            }

            string name = Plan.LocalOf(results[0]);
            string vector = $"Vector256.Create({string.Join(", ", arguments)})";
            code.Line($"SinCos({vector}, out var {name}Sines, out var {name}Cosines);");
            foreach (Node result in results)
            {
                int lane = group.LaneOf(result);
                _untakenLanes[result] = Assign(result, Widen($"{name}{result.Operation}s.GetElement({lane})"));
            }

            string Receiver(Operation operation) =>
                Array.Find(results, node => node.Operation == operation) is { } node ? Declare(node) : "_";
        }
    }

    private void TakeLanes(CodeWriter code, IEnumerable<Node> used)
    {
        foreach (Node node in used.Where(_untakenLanes.ContainsKey))
        {
            code.Line(_untakenLanes[node]);
            _untakenLanes.Remove(node);
        }
    }

    /// <summary>Fetches each array once. Touching its last entry lets the JIT drop the other bounds checks.</summary>
    private void PrintArrays(CodeWriter code, IEnumerable<Statement> statements)
    {
        if (_law.Design.Joints == 1)
        {
            return;
        }

        string[] reads =
        [
            .. statements
                .Select(statement => statement.Defines[0])
                .Where(node => node.Operation == Operation.Input)
                .Select(node => Read(node.Port)),
        ];
        bool IsRead(string array) => reads.Any(read => read.Contains(ArrayOf(array) + "["));
        foreach (string array in Arrays.Where(IsRead))
        {
            code.Line($"double[] {ArrayOf(array)} = signals.{array};");
            if (!_dialect.IsInterpreted)
            {
                code.Line($"_ = {ArrayOf(array)}[JointCount - 1];");
            }
        }
    }

    private string ArrayOf(string property) =>
        _law.Design.Joints > 1 ? char.ToLowerInvariant(property[0]) + property.Substring(1) : "signals." + property;

    private string Widen(string scalar) => IsTuned ? $"Create({scalar})" : scalar;

    private string Scalar(string value) => IsTuned ? value + ".ToScalar()" : value;

    private string Declare(Node node)
    {
        string local = Plan.LocalOf(node);
        if (Plan.ReusesLocals)
        {
            return local;
        }

        string type = IsTuned ? "var" : Type;
        return $"{type} {local}";
    }

    private string Assign(Node node, string value)
    {
        // A reused local has no name of its own, so the label becomes a comment.
        string comment = Plan.ReusesLocals && node.Label is not null ? " // " + node.Label : "";
        return $"{Declare(node)} = {value};{comment}";
    }

    private string Read(Port port)
    {
        int i = port.Index;
        return port.Signal switch
        {
            Signal.State => "_" + _law.States[i].Name,
            Signal.Gain => "_" + _law.Gains[i].Name,
            Signal.DesiredVelocity => $"_desiredVelocity{i + 1}",
            Signal.Stiffness => $"stiffness[{i}]",
            Signal.Damping => $"damping[{i}]",
            Signal.Torque => $"torque[{i}]",
            Signal.Reading => $"readings[{i}]",
            Signal.LinkPosition => Angle(Entry("LinkPosition")),
            Signal.SetPosition => Angle($"position[{i}]"),
            Signal.PositionError => Narrow($"{Entry("LinkPosition")} - _setPosition{i + 1}"),
            Signal.Deflection => Narrow($"{Entry("MotorPosition")} - {Entry("LinkPosition")}"),
            Signal.DeflectionRate => Narrow($"{Entry("MotorVelocity")} - {Entry("LinkVelocity")}"),
            Signal.AppliedTorque => Narrow($"torque[{i}]"),
            _ => Narrow(Entry(port.Signal.ToString())),
        };

        string Entry(string array) => $"{ArrayOf(array)}[{i}]";

        string Narrow(string value)
        {
            if (_precision == Precision.Double)
            {
                return value;
            }

            return value.Contains(' ') ? $"(float)({value})" : $"(float){value}";
        }

        string Angle(string value) =>
            _precision == Precision.Float && !_law.Design.Spec.Slides(i) ? $"WrapAngle({value})" : Narrow(value);
    }
}
