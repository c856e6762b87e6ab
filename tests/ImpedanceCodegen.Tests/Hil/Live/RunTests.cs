using ImpedanceCodegen.Cli.Live;
using ImpedanceCodegen.Compiler.Specs;
using ImpedanceCodegen.Hil.Live;
using ImpedanceCodegen.Runtime;

namespace ImpedanceCodegen.Tests.Hil.Live;

public class RunTests
{
    private static readonly string Joint = LockStepHost.Joint;

    [Test]
    public void Torque_waits_for_the_key_and_ends_with_the_run()
    {
        using var host = new LockStepHost
        {
            HasKeyboard = true,
            Keys =
            {
                [50] = Key.Forward,
                [100] = Key.Enable,
                [110] = Key.Forward,
                [111] = Key.Forward,
                [112] = Key.Back,
                [600] = Key.Quit,
            },
        };
        double before = double.NaN;
        double during = 0;
        host.Events[100] = () => before = host.Rig.Torque[0];
        host.Events[300] = () => host.Rig.Push(0, 1);
        host.Events[599] = () => during = host.Rig.Torque[0];
        host.Run(Joint, "--skip-check").Expect(0);
        Assert.That((before, host.Rig.Torque[0]), Is.EqualTo((0.0, 0.0)));
        Assert.That(during, Is.LessThan(-0.5));
        Assert.That(host.Log["state"], Has.Length.EqualTo(600));
        Assert.That(host.Log["state"][..100].Concat(host.Log["tau1"][..100]), Is.All.Zero);
        Assert.That(host.Log["q_d1"][^1], Is.EqualTo(0.01).Within(1e-4));
    }

    [Test]
    public void An_enable_holds_the_joint_where_it_is_and_home_goes_to_the_specs_position()
    {
        using var host = new LockStepHost
        {
            HasKeyboard = true,
            Keys =
            {
                [300] = Key.Enable,
                [600] = Key.Home,
                [1500] = Key.Disable,
            },
        };
        host.Events[1] = () => host.Rig.Push(0, 1);
        host.Events[290] = () => host.Rig.Steady();
        host.Run(Joint, "--skip-check", "--duration", "1.6").Expect(0);
        Dictionary<string, double[]> log = host.Log;
        Assert.That(log["q1"][300], Is.GreaterThan(0.1));
        Assert.That(log["q_d1"][301..600], Is.All.EqualTo(log["q1"][300]));
        Assert.That(log["q1"][1499], Is.EqualTo(0).Within(0.005));
        Assert.That(log["tau1"][1500..], Is.All.Zero);
    }

    [Test]
    public void Replay_gives_the_torques_of_a_log_bit_for_bit(
        [Values("moteus", "vesc", "observer", "coupled")] string kind
    )
    {
        string spec = kind switch
        {
            "coupled" => Specs.Reference(kind),
            "observer" => LockStepHost
                .Limited(Specs.Sea)
                .With("shaping.force_gain", 0.3)
                .With("sensors.external_torque", "observer")
                .With("sensors.velocity", "difference"),
            _ => LockStepHost.Limited(DeviceSpecs.On(kind)),
        };
        using var host = new LockStepHost();
        string positions = host.Files.Write(
            "positions.csv",
            kind == "coupled" ? "t,q_d1,q_d2,q_d3\n0.25,0.05,0,0.02\n" : "# a step\nq_d1, t\n\n0.05, 0.25\n"
        );
        host.Run(spec, "--virtual", "--enable", "--duration", "0.8", "--positions", positions).Expect(0);
        Dictionary<string, double[]> log = host.Log;
        double[] replayed = Impedance.Columns(
            Impedance.Run("replay", host.Files.Spec(spec), host.LogPath).Expect(0).Output
        )["tau1"];
        Assert.That(log["q_d1"][250], Is.EqualTo(log["q_d1"][1]));
        Assert.That(log["q_d1"][^1], Is.EqualTo(0.05));
        Assert.That(log["tau1"][250..].Max(Math.Abs), Is.GreaterThan(0.1));
        Assert.That(replayed[250..], Is.EqualTo(log["tau1"][250..]));
    }

    [TestCase("drive", Fault.DriveLost)]
    [TestCase("sensor", Fault.StaleSensor)]
    [TestCase("stall", Fault.Overrun)]
    public void A_fault_ends_a_script_with_the_last_seconds_saved(string cause, Fault fault)
    {
        using var host = new LockStepHost();
        string earlier = host.Files.Write("log.fault1.csv", "kept");
        host.Events[300] = () => host.Rig.Push(0, 1);
        host.Events[5500] = cause switch
        {
            "drive" => () => host.Rig.Emulated!.DrivePort!.IsUnplugged = true,
            "sensor" => () => host.Rig.Emulated!.ExternalSensorPort!.IsUnplugged = true,
            _ => () => host.Time.Microseconds += 2000,
        };
        Impedance run = host.Run(Joint, "--skip-check", "--enable").Expect(1);
        Assert.That((int)run.Json["faults"]![0]!["number"]!, Is.EqualTo((int)fault));
        Assert.That(
            (string)run.Json["faults"]![0]!["problem"]!,
            cause == "stall" ? Is.Empty : Does.Contain("port closed")
        );
        Dictionary<string, double[]> saved = Impedance.Columns(File.ReadAllText((string)run.Json["fault_logs"]![0]!));
        Assert.That(saved["t"], Has.Length.EqualTo(5000).And.Ordered);
        Assert.That((saved["fault"][^2], saved["fault"][^1], saved["tau1"][^1]), Is.EqualTo((0.0, (double)fault, 0.0)));
        Assert.That(host.Log["t"], Has.Length.EqualTo(cause == "stall" ? 5501 : 5500));
        Assert.That(File.ReadAllText(earlier), Is.EqualTo("kept"));

        // A drive that cannot be reached is left to its watchdog.
        int watchdogCycles = cause == "drive" ? 52 : 0;
        for (int cycle = 0; cycle < watchdogCycles; cycle++)
        {
            host.Rig.Read(new JointSignals(1));
        }

        Assert.That(host.Rig.Torque[0], Is.Zero);
    }

    [Test]
    public void A_fault_needs_a_clear_before_the_next_enable()
    {
        using var host = new LockStepHost
        {
            HasKeyboard = true,
            Keys =
            {
                [60] = Key.Enable,
                [70] = Key.ClearFault,
                [90] = Key.Enable,
            },
        };
        host.Events[50] = () => host.Time.Microseconds += 3000;
        host.Run(Joint, "--skip-check", "--enable", "--duration", "0.1").Expect(1);
        Assert.That(
            new[] { 49, 50, 65, 75, 95 }.Select(row => (LoopState)host.Log["state"][row]),
            Is.EqualTo(
                new[] { LoopState.Ramping, LoopState.Faulted, LoopState.Faulted, LoopState.Disabled, LoopState.Ramping }
            )
        );
    }

    [Test]
    public void An_exception_turns_the_torque_off_and_leaves_the_log_whole()
    {
        using var host = new LockStepHost();
        host.Events[300] = () => host.Rig.Push(0, 1);
        host.Events[500] = () => throw new InvalidOperationException("Out of the blue.");
        Impedance run = host.Run(Joint, "--skip-check", "--enable").Expect(1);
        Assert.That((string)run.Json["error"]!, Does.Contain("Out of the blue."));
        Assert.That(host.Log["tau1"], Has.Length.EqualTo(500));
        Assert.That(host.Log["tau1"][^1], Is.LessThan(-0.5));
        Assert.That(host.Rig.Torque[0], Is.Zero);
        Assert.That(File.ReadAllText((string)run.Json["fault_logs"]![0]!), Is.EqualTo(File.ReadAllText(host.LogPath)));
    }

    [Test]
    public void A_stall_is_counted_but_changes_nothing_on_the_virtual_rig()
    {
        using var host = new LockStepHost();
        host.Events[100] = () => host.Time.Microseconds += 31_000;
        Impedance run = host.Run(Joint, "--virtual", "--enable", "--duration", "0.3").Expect(0);
        Assert.That(
            (
                (int)run.Json["cycles"]!,
                (int)run.Json["timing"]!["late_cycles"]!,
                (int)run.Json["timing"]!["late_us"]!["worst"]!
            ),
            Is.EqualTo((301, 30, 30_000))
        );
        Assert.That(host.Time.Microseconds, Is.EqualTo(300_000));
    }

    [Test]
    public void A_signal_that_came_before_the_start_forbids_the_enable()
    {
        using var host = new LockStepHost { Keys = { [0] = Key.Quit } };
        Assert.That((bool)host.Run(Joint, "--skip-check", "--enable").Expect(0).Json["enabled"]!, Is.False);
    }

    [Test]
    public void Devices_that_say_nothing_fail_a_run_that_only_watches()
    {
        using var host = new LockStepHost();
        host.Events[1] = () => host.Rig.Emulated!.DrivePort!.FromDevice = _ => [];
        Assert.That(
            (string)host.Run(Joint, "--skip-check", "--duration", "0.7").Expect(1).Json["error"]!,
            Does.Contain("no readings").And.Contain("baud")
        );
    }

    [Test]
    public void A_cycle_allocates_nothing_on_the_control_thread()
    {
        using var host = new LockStepHost
        {
            HasKeyboard = true,
            Keys =
            {
                [300] = Key.Forward,
                [400] = Key.Home,
                [1000] = Key.Forward,
                [1100] = Key.Home,
            },
        };
        Allocations allocated = default;
        long bytes = -1;
        host.Devices = (spec, _) => new RoughJoint(spec);
        host.Events[900] = () => allocated = Allocations.FromNow();
        host.Events[3000] = () => bytes = allocated.Bytes;
        host.Run(Joint, "--skip-check", "--enable", "--duration", "3").Expect(0);
        Assert.That(bytes, Is.Zero);
    }

    [TestCase("loop.rate_hz", 40, 1, "IMP")]
    [TestCase("limits.torque", null, 2, "no torque limit")]
    [TestCase("limits.speed", 3, 2, "has not passed the first-run check")]
    public void It_refuses_before_it_opens_anything(string key, object? value, int exit, string message)
    {
        using var host = new LockStepHost
        {
            Devices = (_, _) => throw new InvalidOperationException("The devices were opened."),
        };
        Assert.That(host.Run(Joint.With(key, value), "--enable").Expect(exit).Messages, Does.Contain(message));
        Assert.That(host.LogPath, Does.Not.Exist);
    }

    [TestCase("--virtual --port x", "exclude")]
    [TestCase("--plant x", "Add --virtual")]
    [TestCase("--virtual --duration NaN", "above 0")]
    [TestCase("--virtual --check", "Add --enable")]
    [TestCase("--virtual --check --enable --check-torque 11", "10 at most")]
    [TestCase("--skip-check", "none is picked by default")]
    public void Bad_options_are_named(string options, string message)
    {
        using var host = new LockStepHost { OpensHardware = true };
        Assert.That(host.Run(Joint, options.Split(' ')).Expect(2).Messages, Does.Contain(message));
    }

    [Test]
    public void An_existing_log_is_kept()
    {
        using var host = new LockStepHost();
        host.Files.Write("log.csv", "kept");
        Assert.That(host.Run(Joint, "--virtual").Expect(2).Messages, Does.Contain("never overwritten"));
        Assert.That(File.ReadAllText(host.LogPath), Is.EqualTo("kept"));
    }

    [TestCase("t,q\n0,1", "(1): the column q_d1 is missing")]
    [TestCase("t,q_d1\n0,0,5", "(2): this row has 3 values")]
    [TestCase("t,q_d1\n0,NaN", "(2): q_d1 is")]
    [TestCase("t,q_d1\n1,0\n1,0.1", "(3): t must")]
    [TestCase("t,q_d1\n0,90", "outside the joint's range")]
    [TestCase("t,q_d1\n", "no positions")]
    public void A_bad_file_of_positions_is_refused_whole(string text, string message)
    {
        using var files = new Scratch();
        Spec spec = Joint.With("limits.position_max", 1).AsFile().Parse();
        Assert.That(
            () => new PositionScript(files.Write("positions.csv", text), spec),
            Throws.Exception.Message.Contains(message)
        );
    }

    [Test]
    public void The_rehearsal_runs_on_a_spec_with_devices() =>
        Assert.That(() => Rehearsal.Run(Joint.AsFile().Parse(), Joint.Load().GetType()), Throws.Nothing);

    [Test]
    [Platform(Exclude = "Win", Reason = "It makes a symbolic link.")]
    public void Scan_finds_a_ports_stable_name_and_latency()
    {
        using var root = new Scratch();
        Directory.CreateDirectory(root.PathOf("sys/bus/usb-serial/devices/ttyUSB1"));
        root.Write("sys/bus/usb-serial/devices/ttyUSB1/latency_timer", "16\n");
        string link = File.CreateSymbolicLink(
            Path.Combine(Directory.CreateDirectory(root.PathOf("dev/serial/by-id")).FullName, "usb-FTDI"),
            "../../ttyUSB1"
        ).FullName;
        Assert.That(PortInfo.Describe("/dev/ttyUSB1", root.Folder), Is.EqualTo(new PortInfo("/dev/ttyUSB1", link, 16)));
        Assert.That(
            PortInfo.Describe("/dev/ttyUSB0", root.Folder),
            Is.EqualTo(new PortInfo("/dev/ttyUSB0", null, null))
        );
        Assert.That(
            Impedance.Run("scan", "--json").Expect(0).Json["ports"]!.AsArray().Select(port => (string)port!["name"]!),
            Is.EqualTo(PortInfo.List().Select(port => port.Name))
        );
    }
}
