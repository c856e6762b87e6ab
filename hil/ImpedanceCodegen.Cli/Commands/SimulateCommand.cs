using System.CommandLine;
using System.Text.Json.Nodes;
using ImpedanceCodegen.Compiler;
using ImpedanceCodegen.Compiler.Diagnostics;
using ImpedanceCodegen.Compiler.Printing;
using ImpedanceCodegen.Compiler.Specs;
using ImpedanceCodegen.Hil.Files;
using ImpedanceCodegen.Hil.Reference;
using ImpedanceCodegen.Hil.Scenarios;
using ImpedanceCodegen.Hil.Simulation;

namespace ImpedanceCodegen.Cli.Commands;

internal sealed class SimulateCommand : SpecCommand
{
    private readonly Argument<string> _scenario = new("SCENARIO") { Description = "The scenario, NAME.scenario.toml" };
    private readonly Option<string> _out;

    public SimulateCommand()
        : base("simulate", "Run the reference model alone, in continuous time")
    {
        Add(_scenario);
        _out = AddOut();
    }

    protected override ExitCode Run(SpecFile spec, Invocation call)
    {
        // The compiler says why a law does not exist; the reference model would only divide by zero.
        Compilation compilation = spec.Compile(new CompileOptions(Dialect.Dotnet, Certify: false));
        Spec parsed = compilation.Law?.Design.Spec ?? throw new BadInputException(compilation.Diagnostics);
        Scenario scenario = ScenarioReader.Read(call.Get(_scenario), parsed);
        call.Report(compilation.Diagnostics);
        using var output = new OutputFolder(call.Get(_out)!);
        var loop = new IdealLoop(parsed, scenario);
        long rows = 0;
        using (var trace = new TraceWriter(output.Create(scenario.Name + ".csv"), parsed))
        {
            while (rows <= scenario.LastSample(parsed.Loop) && !loop.Mechanism.HasRunAway)
            {
                Reading reading = loop.Mechanism.Read();
                trace.Add(rows / parsed.Loop.RateHz, reading, loop.TorqueFor(reading));
                loop.AdvanceTo(++rows / parsed.Loop.RateHz);
            }
        }

        output.Commit();
        bool finished = rows > scenario.LastSample(parsed.Loop);
        call.Messages.Write(finished ? "" : $"The motion diverged by t = {Wording.Number(rows / parsed.Loop.RateHz)} s. `impedance check` says why.\n");
        JsonObject json = ResultJson.Verdict(finished, compilation.Diagnostics);
        (json["rows"], json["trace"]) = (rows, output.PathOf(scenario.Name + ".csv"));
        call.Print(json, [output.PathOf(scenario.Name + ".csv")]);
        return finished ? ExitCode.Passed : ExitCode.Failed;
    }
}
