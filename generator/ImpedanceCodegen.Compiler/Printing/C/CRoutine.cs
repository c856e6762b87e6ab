using ImpedanceCodegen.Compiler.Graphs;
using ImpedanceCodegen.Compiler.Laws;
using ImpedanceCodegen.Compiler.Mathematics;
using ImpedanceCodegen.Compiler.Specs;

namespace ImpedanceCodegen.Compiler.Printing.C;

/// <summary>Prints the body of one C function from a graph. A C compiler takes a function of any size.</summary>
internal sealed class CRoutine
{
    private readonly Spec _spec;
    private readonly Graph _graph;
    private readonly Precision _precision;
    private readonly Schedule _schedule;
    private readonly MethodPlan _plan;
    private readonly ExpressionPrinter _printer;

    public CRoutine(Law law, Graph graph)
    {
        _spec = law.Design.Spec;
        _graph = graph;
        _precision = law.PrecisionOf(graph);
        _schedule = new Schedule(graph);
        _plan = new MethodPlan(
            graph,
            _schedule,
            Dialect.Dotnet with
            {
                MostLocals = int.MaxValue,
                MostOperations = int.MaxValue,
            }
        );
        _printer = new ExpressionPrinter(
            _schedule,
            _plan.LocalOf,
            value => Literals.Of(value, _precision),
            Fusing.None,
            null
        );
    }

    private string Type => CSharpHelpers.TypeOf(_precision);

    /// <summary>A double as the law takes a joint's position.</summary>
    public static string NarrowAngle(Spec spec, int joint, string value)
    {
        if (spec.Loop.Precision == Precision.Double)
        {
            return value;
        }

        return spec.Slides(joint) ? $"(float){value}" : $"{CPrinter.Prefix}wrap_angle({value})";
    }

    public void Print(CodeWriter code)
    {
        Section? section = null;
        foreach (Statement statement in _schedule.Statements)
        {
            Node first = statement.Defines[0];
            bool startsSection = !ReferenceEquals(statement.Section, section);
            section = statement.Section;
            if (startsSection && section.Comment.Length > 0)
            {
                code.Gap();
                code.Line("// " + section.Comment);
            }

            if (first.IsTrig)
            {
                PrintTrig(code, statement);
            }
            else if (first.Operation == Operation.Clamp)
            {
                code.Line($"{Type} {_plan.LocalOf(first)} = {_printer.Unclamped(first)};");
                code.Line(_printer.Clamping(first));
            }
            else
            {
                string value = first.Operation == Operation.Input ? Place(first.Port) : _printer.Definition(first);
                code.Line($"const {Type} {_plan.LocalOf(first)} = {value};");
            }
        }

        foreach ((Port port, Term value) in _graph.Outputs.OrderByDescending(output => output.Port.Signal))
        {
            string cast = port.Signal switch
            {
                Signal.Reading => "(double)",
                Signal.Gain => $"({CPrinter.Prefix}real)",
                _ => "",
            };
            code.Line($"{Place(port)} = {cast}{_printer.Use(value)};");
        }
    }

    private void PrintTrig(CodeWriter code, Statement batch)
    {
        foreach (SideBySide group in batch.InGroups(CTrigonometry.MostAngles(_precision)))
        {
            string name = _plan.LocalOf(group.Results[0]);
            int count = group.Angles.Length;
            string angles = string.Join(", ", group.Angles.Select(angle => _printer.Use(new Term(angle, false))));
            code.Line($"const {Type} {name}Angles[] = {{{angles}}};");
            code.Line($"{Type} {name}Sines[{count}], {name}Cosines[{count}];");
            code.Line(CTrigonometry.Call(count, $"{name}Angles", $"{name}Sines", $"{name}Cosines"));
            foreach (Node node in group.Results)
            {
                code.Line($"const {Type} {_plan.LocalOf(node)} = {name}{node.Operation}s[{group.LaneOf(node)}];");
            }
        }
    }

    private string Place(Port port) =>
        port.Signal switch
        {
            Signal.State => $"law->state[{port.Index}]",
            Signal.Gain => $"law->gain[{port.Index}]",
            Signal.DesiredVelocity => $"law->desired_velocity[{port.Index}]",
            Signal.Stiffness => $"stiffness[{port.Index}]",
            Signal.Damping => $"damping[{port.Index}]",
            Signal.Torque => $"torque[{port.Index}]",
            Signal.Reading => $"readings[{port.Index}]",
            Signal.AppliedTorque => $"({Type})torque[{port.Index}]",
            Signal.SetPosition => NarrowAngle(_spec, port.Index, $"position[{port.Index}]"),
            _ => $"inputs->{CPrinter.SnakeCase(port.Signal.ToString())}[{port.Index}]",
        };
}
