using System.CommandLine;
using System.Text.Json.Nodes;
using ImpedanceCodegen.Bridge.Host.Link;
using ImpedanceCodegen.Bridge.Host.Ports;
using ImpedanceCodegen.Compiler;
using ImpedanceCodegen.Compiler.Certificates;
using ImpedanceCodegen.Compiler.Designs;
using ImpedanceCodegen.Compiler.Diagnostics;
using ImpedanceCodegen.Compiler.Input;
using ImpedanceCodegen.Compiler.Printing;
using ImpedanceCodegen.Compiler.Specs;
using ImpedanceCodegen.Hil.Controllers;
using ImpedanceCodegen.Hil.Emulators;
using ImpedanceCodegen.Hil.Files;
using ImpedanceCodegen.Hil.Harness;
using ImpedanceCodegen.Hil.Reports;
using ImpedanceCodegen.Hil.Scenarios;

namespace ImpedanceCodegen.Cli.Commands;

internal sealed class HilCommand : SpecCommand
{
    private readonly Argument<string[]> _scenarios = new("SCENARIO") { Description = "Scenarios, NAME.scenario.toml. With none, a built-in set", Arity = ArgumentArity.ZeroOrMore };
    private readonly Option<string> _out, _plant;
    private readonly Func<Invocation, Target> _target;
    private readonly Func<Invocation, DriveProtocol?> _drive;
    private readonly Func<Invocation, SensorProtocol?> _sensor;

    public HilCommand()
        : base("hil", "Run the generated controller against the virtual rig, and compare it with the reference model")
    {
        Add(_scenarios);
        (_out, _target) = (AddOut(), AddTarget());
        _plant = With(new Option<string>("--plant") { Description = "Give the rig the robot of another spec, and with --drive or --sensor its [hardware]", HelpName = "SPEC" });
        _drive = AddDevice<DriveProtocol>("--drive", "Put this drive's protocol between the controller and the rig");
        _sensor = AddDevice<SensorProtocol>("--sensor", "Put this torque sensor's protocol between the controller and the rig");
    }

    protected override ExitCode Run(SpecFile file, Invocation call)
    {
        (Certificate certificate, IReadOnlyList<SpecDiagnostic> diagnostics) = Certify(file, call);
        Spec spec = certificate.Design.Spec;
        Scenario[] scenarios = ReadScenarios(call.Get(_scenarios), spec);
        Spec plant = call.Get(_plant) is { } path ? ReadPlant(path, spec) : spec;
        DevicePlan? devices = _drive(call) is null && _sensor(call) is null ? null : DevicePlan.For(spec, _drive(call), _sensor(call), plant.Hardware);
        if (devices is not null && _target(call) is Target.C or Target.CortexM4)
        {
            throw new BadInputException($"--drive and --sensor use the C# drivers, which --target {_target(call).Keyword()} does not have. Use --target dotnet or nano.");
        }

        using var output = new OutputFolder(call.Get(_out)!);
        CompiledController controller = CompiledController.Build(file, new CompileOptions(Dialect.For(_target(call)), Certify: false));
        using BoardProcess? board = devices is null ? new BoardProcess(controller) : null;
        BoardClient? client = board is null ? null : BoardClient.Connect(board.Channel, Fingerprint.Of(spec), spec.Joints, BoardProcess.Patience);
        ScenarioResult[] results = [.. scenarios.Select(scenario =>
        {
            call.Messages.WriteLine($"Running {scenario.Name} ({Wording.Number(scenario.DurationSeconds)} s)");
            using DeviceSubject? emulated = devices is null ? null : new DeviceSubject(controller.Load(), devices);
            return LockStepRun.Run(spec, plant.Robot, scenario, emulated ?? (ISubject)new BoardSubject(spec, client!), output.Create(scenario.Name + ".csv"));
        })];
        string rig = call.Get(_plant) is { } other ? $"the robot of {Path.GetFileName(other)}" : "the spec's robot";
        string place = board?.Description ?? $"this process, through {devices!.Description}, {(PseudoTerminal.IsSupported ? "over pseudo-terminals" : "in memory")}";
        var report = new HilReport(certificate, $"The {_target(call).Keyword()} code ran on desktop .NET, in {place}, in lock-step with a simulation of {rig}.", results);
        output.Write("report.html", report.Html());
        output.Write("junit.xml", report.JUnit());
        output.Commit();
        JsonObject json = ResultJson.Verdict(report.Passes, diagnostics);
        (json["certificate"], json["report"]) = (certificate.Passes ? "pass" : "fail", output.PathOf("report.html"));
        json["scenarios"] = ResultJson.List(results, result => new JsonObject
        {
            ["name"] = result.Name,
            ["verdict"] = result.Verdict,
            ["cycles"] = result.Cycles,
            ["torque_difference"] = ResultJson.Number(result.TorqueDifference),
            ["position_difference"] = ResultJson.Number(result.PositionDifference),
            ["failures"] = ResultJson.List(result.Failures, failure => failure),
        });
        call.Print(json, [.. Invocation.Align(report.Table), .. report.Failures, $"{(report.Passes ? "PASS" : "FAIL")}. Report: {output.PathOf("report.html")}"]);
        return report.Passes ? ExitCode.Passed : ExitCode.Failed;
    }

    private static Scenario[] ReadScenarios(string[] paths, Spec spec)
    {
        Scenario[] scenarios = paths.Length == 0 ? BuiltInScenarios.For(spec) : [.. paths.Select(path => ScenarioReader.Read(path, spec))];
        return scenarios.GroupBy(scenario => scenario.Name, StringComparer.OrdinalIgnoreCase).FirstOrDefault(group => group.Count() > 1) is { } twice
            ? throw new BadInputException($"Two scenarios are named {Wording.Quote(twice.Key)}, and would write one trace. Rename one of the files.")
            : scenarios;
    }

    private static Spec ReadPlant(string path, Spec spec)
    {
        Spec plant = SpecFile.Open(path).Parse();
        return plant.Joints == spec.Joints
            ? plant
            : throw new BadInputException($"--plant {path} has {Wording.Count(plant.Joints, "joint")}, and the controller has {spec.Joints}. Give a robot with as many.");
    }

    private Func<Invocation, T?> AddDevice<T>(string name, string description)
        where T : struct, Enum
    {
        Dictionary<string, T> devices = Enum.GetValues<T>().ToDictionary(device => device.Keyword());
        Option<string> option = With(new Option<string>(name) { Description = description });
        option.AcceptOnlyFromAmong([.. devices.Keys]);
        return call => call.Get(option) is { } keyword ? devices[keyword] : null;
    }
}
