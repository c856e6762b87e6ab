using System.CommandLine;
using System.Text.Json.Nodes;
using ImpedanceCodegen.Bridge.Host.Ports;
using ImpedanceCodegen.Compiler;
using ImpedanceCodegen.Compiler.Certificates;
using ImpedanceCodegen.Compiler.Diagnostics;
using ImpedanceCodegen.Compiler.Input;
using ImpedanceCodegen.Compiler.Printing;
using ImpedanceCodegen.Compiler.Specs;
using ImpedanceCodegen.Hil.Controllers;
using ImpedanceCodegen.Hil.Emulators;
using ImpedanceCodegen.Hil.EtherCat;
using ImpedanceCodegen.Hil.Files;
using ImpedanceCodegen.Hil.Harness;
using ImpedanceCodegen.Hil.Native;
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
        using IControllerHost host = Host(file, spec, plant, call);
        using var output = new OutputFolder(call.Get(_out)!);
        ScenarioResult[] results = [.. scenarios.Select(scenario =>
        {
            call.Messages.WriteLine($"Running {scenario.Name} ({Wording.Number(scenario.DurationSeconds)} s)");
            ISubject subject = host.Open();
            using var devices = subject as IDisposable;
            return LockStepRun.Run(spec, plant.Robot, scenario, subject, output.Create(scenario.Name + ".csv"));
        })];
        string rig = call.Get(_plant) is { } other ? $"the robot of {Path.GetFileName(other)}" : "the spec's robot";
        var report = new HilReport(certificate, $"The {_target(call).Keyword()} code ran {host.Description}, in lock-step with a simulation of {rig}.", results, host.Cost);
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
        json["cortex_m4"] = host.Cost is { } measured ? ResultJson.Cost(measured) : null;
        string[] costs = host.Cost is { } cost ? ["", .. Invocation.Align(cost.Table), FirmwareCost.Caveat, ""] : [];
        string verdict = !report.Passes ? "FAIL" : certificate.Passes ? "PASS" : "PASS, but the design fails its certificate and must not run on hardware";
        call.Print(json, [.. Invocation.Align(report.Table), .. costs, .. report.Failures, $"{verdict}. Report: {output.PathOf("report.html")}"]);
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

    private IControllerHost Host(SpecFile file, Spec spec, Spec plant, Invocation call)
    {
        Target target = _target(call);
        if (_drive(call) is null && _sensor(call) is null)
        {
            return new BoardHost(file, spec, target);
        }

        if (target is Target.C or Target.CortexM4)
        {
            throw new BadInputException($"--drive and --sensor use the C# drivers, which --target {target.Keyword()} does not have. Use --target dotnet or nano.");
        }

        CompiledController controller = CompiledController.Build(file, new CompileOptions(Dialect.For(target), Certify: false));
        if (_drive(call) == DriveProtocol.Cia402)
        {
            LinePlan line = _sensor(call) is null ? LinePlan.For(spec, plant.Hardware) : throw new BadInputException("With --drive cia402 the torque sensors are on the EtherCAT line. Leave out --sensor.");
            return new DeviceHost(controller, "the EtherCAT master and virtual CiA 402 drives, over a wire in memory", law => new EtherCatSubject(law, spec, line));
        }

        DevicePlan plan = DevicePlan.For(spec, _drive(call), _sensor(call), plant.Hardware);
        return new DeviceHost(controller, $"{plan.Description}, {(PseudoTerminal.IsSupported ? "over pseudo-terminals" : "in memory")}", law => new DeviceSubject(law, plan));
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
