using System.CommandLine;
using ImpedanceCodegen.Bridge;
using ImpedanceCodegen.Bridge.Host.Ports;
using ImpedanceCodegen.Cli.Live;
using ImpedanceCodegen.Compiler;
using ImpedanceCodegen.Compiler.Input;
using ImpedanceCodegen.Compiler.Printing;
using ImpedanceCodegen.Compiler.Specs;
using ImpedanceCodegen.Hil.Analysis;
using ImpedanceCodegen.Hil.Controllers;
using ImpedanceCodegen.Hil.Files;
using ImpedanceCodegen.Hil.Stm32;
using ImpedanceCodegen.Hil.Subjects;
using ImpedanceCodegen.Hil.Testing;
using ImpedanceCodegen.Hil.Timing;

namespace ImpedanceCodegen.Cli.Commands;

internal sealed class HilCommand : SpecCommand
{
    private const int MostJobs = 256;

    private readonly Argument<string[]> _scenarios = new("SCENARIO")
    {
        Description = "Scenarios, NAME.scenario.toml. With none, a built-in set",
        Arity = ArgumentArity.ZeroOrMore,
    };
    private readonly IRunHost _computer;
    private readonly Option<string> _out;
    private readonly Option<string> _plant;
    private readonly Option<string> _only;
    private readonly Option<string> _baseline;
    private readonly Option<string> _port;
    private readonly Option<bool> _record;
    private readonly Option<bool> _realTime;
    private readonly Option<double?> _tolerance;
    private readonly Option<int?> _monteCarlo;
    private readonly Option<int?> _seed;
    private readonly Option<int?> _jobs;
    private readonly Option<int?> _baud;
    private readonly Option<int?> _allowMissed;
    private readonly Func<Invocation, Target> _target;
    private readonly Func<Invocation, DriveDescriptor?> _drive;
    private readonly Func<Invocation, SerialSensorDescriptor?> _sensor;

    public HilCommand(IRunHost computer)
        : base(
            "hil",
            "Run the generated controller against the virtual rig, "
                + "and compare it with the reference model and with baselines"
        )
    {
        Add(_scenarios);
        _computer = computer;
        _out = AddOut();
        _target = AddTarget();
        _only = AddList("--only", "Run only the scenarios of these names");
        _plant = this.AddValue<string>(
            "--plant",
            "SPEC",
            "Give the rig the robot of another spec, and with --drive or --sensor its [hardware]"
        );
        _drive = AddDevice<DriveDescriptor>("--drive", "Put this drive's protocol between the controller and the rig");
        _sensor = AddDevice<SerialSensorDescriptor>(
            "--sensor",
            "Put this torque sensor's protocol between the controller and the rig"
        );
        _baseline = this.AddValue<string>("--baseline", "DIR", "Compare each run with its baseline in this folder");
        _record = this.AddFlag("--record", "Replace those baselines instead, if every scenario passes");
        _tolerance = this.AddValue<double?>(
            "--tolerance",
            "SHARE",
            "The band around a baseline, as a share of each signal's range. The default is the scenario's, or 0.01"
        );
        _monteCarlo = this.AddValue<int?>(
            "--monte-carlo",
            "RUNS",
            "Run each scenario again on so many plants, drawn from [tolerances]"
        );
        _seed = this.AddValue<int?>("--seed", "N", "Draws those plants, and is added to each scenario's seed of noise");
        _jobs = this.AddValue<int?>("--jobs", "N", "How many runs at a time. The default is one for each core");
        _port = this.AddValue<string>(
            "--port",
            "PORT",
            "Test the board on this serial port, whose firmware takes simulated samples"
        );
        _baud = this.AddValue<int?>(
            "--baud",
            "RATE",
            $"The board's baud rate. The default is {IRunHost.UsualBaudRate}"
        );
        _realTime = this.AddFlag("--real-time", "Send the samples at the spec's rate, and time the replies");
        _allowMissed = this.AddValue<int?>(
            "--allow-missed",
            "N",
            "How many replies of a scenario may take longer than a period. The default is 0"
        );
    }

    protected override ExitCode Run(SpecFile file, Invocation call)
    {
        RequireConsistentOptions(call);

        // The C# compiler takes about as long as the certificate, so the two work side by side.
        bool runsOnDotnet = call.Get(_port) is null && _target(call) is Target.Dotnet or Target.Nano;
        Task<CompiledController>? building = runsOnDotnet ? StartBuilding(file, call) : null;
        Compilation compilation = Certified(file, call, _drive(call));
        HilSession session = NewSession(compilation, call);
        IByteChannel? port = call.Get(_port) is { } name
            ? _computer.OpenBoard(name, call.Get(_baud) ?? IRunHost.UsualBaudRate)
            : null;
        using var closer = port as IDisposable;
        using IControllerHost host = port is null
            ? Host(file, compilation, building, session.Plant, call)
            : BoardHost.OnPort(compilation.Spec!, call.Get(_port)!, port);
        using RealTime? priority = session.Pacing?.Clock is SleepingClock ? new RealTime() : null;
        if (priority?.Refusal is { } refusal)
        {
            call.Messages.Write(
                $"Running without real-time priority: {refusal}. The latencies will include this computer's own.\n"
            );
        }

        HilOutcome outcome = session.Run(
            host,
            port is null ? $"The {_target(call).Keyword()} code ran" : "The code ran"
        );
        var summary = new HilSummary(outcome, compilation, host.Cost, call.Get(_record) ? call.Get(_baseline) : null);
        call.Print(summary.Json(), summary.Lines());
        return outcome.Report.Passes ? ExitCode.Passed : ExitCode.Failed;
    }

    private HilSession NewSession(Compilation compilation, Invocation call)
    {
        var options = new HilOptions
        {
            OutputFolder = call.Get(_out),
            PlantSpec = call.Get(_plant),
            BaselineFolder = call.Get(_baseline),
            RecordBaseline = call.Get(_record),
            BaselineTolerance = call.Get(_tolerance),
            MonteCarloRuns = call.Get(_monteCarlo) ?? 0,
            Seed = call.Get(_seed) ?? 0,
        };
        bool oneAtATime = call.Get(_port) is not null || call.Get(_realTime);
        return new HilSession(compilation.Certificate!, new Prediction(compilation.Law!), options)
        {
            ScenarioPaths = call.Get(_scenarios),
            Only = call.Get(_only)?.Split(',', StringSplitOptions.TrimEntries) ?? [],
            Jobs = oneAtATime ? 1 : call.Get(_jobs) ?? Environment.ProcessorCount,
            Pacing = call.Get(_realTime) ? new Pacing(_computer.Clock, call.Get(_allowMissed) ?? 0) : null,
            Messages = call.Messages,
        };
    }

    private void RequireConsistentOptions(Invocation call)
    {
        bool isBoard = call.Get(_port) is not null;
        DriveDescriptor? drive = _drive(call);
        bool hasDevices = drive is not null || _sensor(call) is not null;
        BadInputException.ThrowFirst(
            (
                hasDevices && _target(call) is Target.C or Target.CortexM4,
                $"--drive and --sensor use the C# drivers, which --target {_target(call).Keyword()} does not have. "
                    + "Use --target dotnet, nano or stm32f405."
            ),
            (
                hasDevices && (isBoard || call.Get(_realTime)),
                "--drive and --sensor emulate devices in lock-step on this computer, "
                    + "and do not go with --port or --real-time."
            ),
            (
                _target(call) == Target.Stm32f405 && (isBoard || call.Get(_realTime)),
                "--target stm32f405 runs on QEMU in lock-step, and does not go with --port or --real-time. "
                    + "A real board with that firmware drives its motor, and `impedance run --port` commands it."
            ),
            (
                drive is { Bus.CarriesSensors: true } && _sensor(call) is not null,
                $"With --drive {drive?.Keyword} the torque sensors are on the {drive?.Bus.Name} line. "
                    + "Leave out --sensor."
            ),
            (!isBoard && call.Get(_baud) is not null, "--baud is for the board on --port."),
            (call.Get(_baud) <= 0, "--baud needs a rate above 0."),
            (!call.Get(_realTime) && call.Get(_allowMissed) is not null, "--allow-missed goes with --real-time."),
            (call.Get(_allowMissed) < 0, "--allow-missed needs a count, 0 or more."),
            (call.Get(_jobs) is < 1 or > MostJobs, $"--jobs needs a count from 1 to {MostJobs}."),
            (
                call.Get(_jobs) > 1 && (isBoard || call.Get(_realTime)),
                "With --port or --real-time the scenarios run one at a time. Leave out --jobs."
            )
        );
    }

    private Task<CompiledController> StartBuilding(SpecFile file, Invocation call)
    {
        var options = new CompileOptions(Dialect.For(_target(call)), Certify: false) { EmulatedDrive = _drive(call) };
        return Task.Run(() => CompiledController.Build(file, options));
    }

    private IControllerHost Host(
        SpecFile file,
        Compilation compilation,
        Task<CompiledController>? building,
        Spec plant,
        Invocation call
    )
    {
        Spec spec = compilation.Spec!;
        if (_target(call) == Target.Stm32f405)
        {
            return Stm32Host.For(file, compilation.Law!, plant, _drive(call), _sensor(call));
        }

        if (building is null)
        {
            return BoardHost.InProcesses(file, spec, _target(call));
        }

        CompiledController controller = building.GetAwaiter().GetResult();
        if (_drive(call) is null && _sensor(call) is null)
        {
            return BoardHost.InProcesses(spec, controller, usePipe: !PseudoTerminal.IsSupported);
        }

        return DeviceHost.For(controller, spec, plant, _drive(call), _sensor(call));
    }

    private Func<Invocation, T?> AddDevice<T>(string name, string description)
        where T : DeviceDescriptor
    {
        Option<string> option = With(new Option<string>(name) { Description = description });
        option.AcceptOnlyFromAmong([.. DeviceList.Of<T>().Select(device => device.Keyword)]);
        return call => call.Get(option) is { } keyword ? DeviceList.Named<T>(keyword) : null;
    }
}
