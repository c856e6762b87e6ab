using System.CommandLine;
using System.Text.Json.Nodes;
using ImpedanceCodegen.Compiler;
using ImpedanceCodegen.Compiler.Certificates;
using ImpedanceCodegen.Compiler.Designs;
using ImpedanceCodegen.Compiler.Diagnostics;
using ImpedanceCodegen.Compiler.Dynamics;
using ImpedanceCodegen.Compiler.Laws;
using ImpedanceCodegen.Compiler.Loops;
using ImpedanceCodegen.Hil.Analysis;
using ImpedanceCodegen.Hil.Files;
using ImpedanceCodegen.Hil.Plots;
using static ImpedanceCodegen.Compiler.Diagnostics.Wording;

namespace ImpedanceCodegen.Cli.Commands;

internal sealed class AnalyzeCommand : SpecCommand
{
    private const int MostDesigns = 100;

    // An assumed figure, of the order of a relaxed forearm about the elbow.
    private static readonly Contact DefaultHuman = new(0.07, 1, 30);

    private readonly Option<string> _out;
    private readonly Option<string> _forceGains;
    private readonly Option<string> _torqueGains;
    private readonly Option<string> _stiffnessRatios;
    private readonly Option<string> _inertiaRatios;
    private readonly Option<string> _human;
    private readonly Option<int> _joint;

    public AnalyzeCommand()
        : base(
            "analyze",
            "Write a report that plots impedance, admittance, poles, steps and stability, with the numbers as CSV"
        )
    {
        _out = With(
            new Option<string>("--out")
            {
                Description = "The folder to write to",
                HelpName = "DIR",
                DefaultValueFactory = _ => Path.Combine("out", "analysis"),
            }
        );
        _forceGains = AddList("--force-gains", "Values of KF to sweep, for one joint");
        _torqueGains = AddList("--torque-gains", "Values of KG to sweep, for one joint");
        _stiffnessRatios = AddList("--stiffness-ratios", "Values of Ke/K to sweep");
        _inertiaRatios = AddList("--inertia-ratios", "Values of Je/J to sweep");
        _human = AddList("--human", "Mass, damping and stiffness of the human. By default the top of [contact]");
        _joint = With(
            new Option<int>("--joint") { Description = "The joint to plot, from 1", DefaultValueFactory = _ => 1 }
        );
    }

    protected override ExitCode Run(SpecFile spec, Invocation call)
    {
        Compilation compilation = Certified(spec, call);
        Certificate certificate = compilation.Certificate!;
        IReadOnlyList<SpecDiagnostic> diagnostics = compilation.Diagnostics;
        Design design = certificate.Design;
        int jointNumber = call.Get(_joint);
        if (jointNumber < 1 || jointNumber > design.Joints)
        {
            throw new BadInputException($"--joint must be from 1 to {design.Joints}.");
        }

        int joint = jointNumber - 1;
        Contact human = Human(design, call.Numbers(_human));
        ShapingPlane plane = Plane(design, call);
        List<Candidate> candidates = Sweep(design, plane, call);
        using var output = new OutputFolder(call.Get(_out)!);
        List<string[]> table = new AnalysisReport(certificate, plane, candidates, joint, human, output).Write();
        output.Commit();
        JsonObject json = ResultJson.Check(certificate, diagnostics);
        json["report"] = output.PathOf(HtmlPage.FileName);
        call.Print(json, [.. Invocation.Align(table), $"Report: {output.PathOf(HtmlPage.FileName)}"]);
        return ExitCode.Passed;
    }

    private static Contact Human(Design design, double[]? given)
    {
        if (given is null)
        {
            return design.Spec.Contact is { } range
                ? new Contact(range.Mass.Most, range.Damping.Most, range.Stiffness.Most)
                : DefaultHuman;
        }

        if (given.Length != 3 || !given.All(value => value >= 0))
        {
            throw new BadInputException(
                "--human needs a mass, a damping and a stiffness, each 0 or more, such as 0.07,1,30."
            );
        }

        return new Contact(given[0], given[1], given[2]);
    }

    private bool SweepsGains(Invocation call) =>
        call.Get(_forceGains) is not null || call.Get(_torqueGains) is not null;

    private bool SweepsRatios(Invocation call) =>
        call.Get(_stiffnessRatios) is not null || call.Get(_inertiaRatios) is not null;

    private ShapingPlane Plane(Design design, Invocation call)
    {
        bool byGains = SweepsGains(call);
        bool byRatios = SweepsRatios(call);
        if (byGains && (byRatios || design.Joints > 1))
        {
            throw new BadInputException(
                "--force-gains and --torque-gains are for one joint, and do not go with the ratios. "
                    + "For several joints, sweep --stiffness-ratios and --inertia-ratios."
            );
        }

        return new ShapingPlane(ByGains: design.Joints == 1 && !byRatios);
    }

    private List<Candidate> Sweep(Design design, ShapingPlane plane, Invocation call)
    {
        bool byGains = SweepsGains(call);
        (double X, double Y) own = plane.Locate(design);
        if (!byGains && !SweepsRatios(call))
        {
            return [new Candidate("the spec", own, new LoopModel(LawBuilder.Build(design)))];
        }

        double[] xs = call.Numbers(byGains ? _forceGains : _stiffnessRatios) ?? [own.X];
        double[] ys = call.Numbers(byGains ? _torqueGains : _inertiaRatios) ?? [own.Y];
        if (xs.Length * ys.Length > MostDesigns)
        {
            throw new BadInputException(
                $"The sweep has {xs.Length * ys.Length} designs, and the limit is {MostDesigns}. "
                    + "The stability map covers a finer grid."
            );
        }

        List<Candidate> candidates = [];
        foreach (double x in xs)
        {
            foreach (double y in ys)
            {
                string label = $"{plane.Symbols[0]} {Number(x)}, {plane.Symbols[1]} {Number(y)}";
                LoopModel? model = plane.At(design, x, y);
                if (model is null)
                {
                    throw new BadInputException(
                        $"{label} is not a passive design for this spec. "
                            + "Leave it out of the sweep; `impedance check` on such a spec says why."
                    );
                }

                candidates.Add(new Candidate(label, (x, y), model));
            }
        }

        return candidates;
    }
}
