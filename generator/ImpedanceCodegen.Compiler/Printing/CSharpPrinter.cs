using ImpedanceCodegen.Compiler.Graphs;
using ImpedanceCodegen.Compiler.Laws;
using ImpedanceCodegen.Compiler.Mathematics;
using ImpedanceCodegen.Compiler.Specs;

namespace ImpedanceCodegen.Compiler.Printing;

/// <summary>Prints a law as one C# 9 class.</summary>
internal sealed class CSharpPrinter
{
    private readonly CodeWriter _code = new();
    private readonly Law _law;
    private readonly Spec _spec;
    private readonly Dialect _dialect;
    private readonly Dictionary<Graph, CSharpRoutine> _routines;

    private CSharpPrinter(Law law, Dialect dialect)
    {
        _law = law;
        _spec = law.Design.Spec;
        _dialect = dialect;
        _routines = law.Routines.ToDictionary(graph => graph, graph => new CSharpRoutine(law, graph, dialect));
    }

    private Precision Precision => _spec.Loop.Precision;

    private string Type => CSharpHelpers.TypeOf(Precision);

    private bool IsTuned => _routines[_law.Step].IsTuned;

    private IEnumerable<int> Joints => Enumerable.Range(0, _spec.Joints);

    public static string Print(Law law, Dialect dialect, IEnumerable<string> summary)
    {
        var printer = new CSharpPrinter(law, dialect);
        CodeWriter code = printer._code;
        LawClassParts.PrintBanner(code, dialect.Name, summary);
        code.Block($"namespace {printer._spec.Namespace}", printer.PrintNamespace);
        return code.ToString();
    }

    private void PrintNamespace()
    {
        if (IsTuned)
        {
            _code.Line("using global::System.Runtime.CompilerServices;\nusing global::System.Runtime.Intrinsics;");
            _code.Line("using static global::System.Runtime.Intrinsics.Vector128;");
            if (_routines[_law.Step].HasX86Form)
            {
                _code.Line($"using static {TypeNames.X86Fma};");
            }

            _code.Gap();
        }

        LawClassParts.PrintSummary(_code, _spec);
        _code.Block($"public sealed class {_spec.Name} : {TypeNames.ControlLaw}", () =>
        {
            PrintFields();
            LawClassParts.PrintConstructor(_code, _spec.Name, setsGains: _law.Gains.Count > 0);
            HardwarePrinter.Print(_code, _spec);
            PrintRoutine(
                _law.SetPosition,
                "SetPosition",
                "double[] position",
                [.. Joints.Select(i => $"_setPosition{i + 1} = position[{i}];")]
            );
            PrintSetVelocity();
            PrintRoutine(
                _law.SetImpedance,
                "SetImpedance",
                "double[] stiffness, double[] damping",
                [GainGuard.CSharp(_spec)]
            );
            PrintRoutine(_law.Start, "Start", $"{TypeNames.JointSignals} signals", []);
            PrintRoutine(_law.Step, "Step", $"{TypeNames.JointSignals} signals, double[] torque", []);
            PrintRoutine(_law.ReportApplied, "ReportApplied", "double[] torque", []);
            PrintRoutine(
                _law.Monitor,
                "Monitor",
                $"{TypeNames.JointSignals} signals, double[] torque, double[] readings",
                []
            );
            LawClassParts.PrintSettings(_code, _law.Design);
            PrintHelpers();
        });
    }

    private void PrintFields()
    {
        LawClassParts.PrintConstants(_code, _spec);
        IEnumerable<CSharpRoutine> inParts = _routines.Values.Where(routine => routine.Plan.Parts.Count > 1);
        foreach (IGrouping<string, CSharpRoutine> users in inParts.GroupBy(routine => routine.ScratchField))
        {
            int size = users.Max(routine => routine.Plan.ScratchSize);
            string type = users.First().Type;
            _code.Line("// Carries values between the parts of a routine that is too large for one method.");
            _code.Line($"private readonly {type}[] {users.Key} = new {type}[{size}];");
        }

        foreach (int joint in Joints)
        {
            _code.Line($"private double _setPosition{joint + 1};");
        }

        foreach (int joint in JointsWithDamper())
        {
            _code.Line($"private {Type} _desiredVelocity{joint + 1};");
        }

        foreach (GainVariable gain in _law.Gains)
        {
            _code.Line($"private {Type} _{gain.Name};");
        }

        foreach (StateVariable state in _law.States)
        {
            _code.Line($"private {Type} _{state.Name};");
        }
    }

    /// <summary>The joints whose desired speed has an effect. A field that is never read would be warned of.</summary>
    private IEnumerable<int> JointsWithDamper() =>
        _law
            .Routines.SelectMany(graph => graph.Live)
            .Where(node => node.Operation == Operation.Input && node.Port.Signal == Signal.DesiredVelocity)
            .Select(node => node.Port.Index)
            .Distinct()
            .OrderBy(joint => joint);

    private void PrintSetVelocity()
    {
        string cast = Precision == Precision.Float ? "(float)" : "";
        _code.Gap();
        _code.Line("/// <inheritdoc/>");
        _code.Block("public override void SetVelocity(double[] velocity)", () =>
        {
            foreach (int joint in JointsWithDamper())
            {
                _code.Line($"_desiredVelocity{joint + 1} = {cast}velocity[{joint}];");
            }
        });
    }

    private void PrintRoutine(Graph graph, string name, string parameters, string[] preamble)
    {
        if (graph.Outputs.Count + preamble.Length > 0)
        {
            _code.Gap();
            _code.Line("/// <inheritdoc/>");
            _routines[graph].Print(_code, name, parameters, preamble);
        }
    }

    private void PrintHelpers()
    {
        Node[] nodes = [.. _law.Routines.SelectMany(graph => graph.Live)];
        if (nodes.Any(node => node.IsTrig))
        {
            PrintHelper(SinCosHelper());
        }

        bool readsPositions = nodes.Any(node =>
            node.Operation == Operation.Input && node.Port.Signal is Signal.LinkPosition or Signal.SetPosition
        );
        if (Precision == Precision.Float && readsPositions)
        {
            PrintHelper(CSharpHelpers.WrapAngle(isInlined: IsTuned));
        }

        if (_dialect.IsInterpreted)
        {
            IEnumerable<Node> reciprocals = nodes.Where(node => node.Operation == Operation.Reciprocal);
            foreach (Precision precision in reciprocals.Select(node => _law.PrecisionOf(node.Graph)).Distinct())
            {
                PrintHelper(CSharpHelpers.Reciprocal(precision));
            }
        }
    }

    private string SinCosHelper()
    {
        if (_routines[_law.Step].Fuses)
        {
            return CSharpHelpers.VectorSinCos(Precision);
        }

        return IsTuned ? CSharpHelpers.UnfusedVectorSinCos(Precision) : CSharpHelpers.ScalarSinCos(Precision);
    }

    private void PrintHelper(string text)
    {
        _code.Gap();
        _code.Line(text);
    }
}
