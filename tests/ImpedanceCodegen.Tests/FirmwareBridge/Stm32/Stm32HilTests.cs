using System.Text.Json.Nodes;
using ImpedanceCodegen.Bridge;
using ImpedanceCodegen.Bridge.Host.Link;
using ImpedanceCodegen.Hil.Stm32;
using ImpedanceCodegen.Hil.Subjects;
using ImpedanceCodegen.Runtime;
using ImpedanceCodegen.Tests.Hil.Live;

namespace ImpedanceCodegen.Tests.FirmwareBridge.Stm32;

/// <summary>The firmware in lock-step on QEMU.</summary>
[Category("Long")]
public class Stm32HilTests
{
    private const string FramedScenarios = "tap,dropped-frame,late-frame,corrupt-frame,board-reset,unplugged-port";
    private const string WithoutTransport = "cycle_instructions_without_transport";

    private static IEnumerable<TestCaseData> Budgets()
    {
        yield return Budget("amplifier", Stm32Specs.Amplifier, "cycle_instructions", 2_500);
        yield return Budget("amplifier", Stm32Specs.Observed, "cycle_instructions", 2_500)
            .SetArgDisplayNames("typical");
        yield return Budget("moteus", Stm32Specs.Moteus, "cycle_instructions", 20_000);
        yield return Budget("damiao", Stm32Specs.Observed, WithoutTransport, 6_000);

        static TestCaseData Budget(string drive, string spec, string figure, int most) =>
            new TestCaseData(drive, spec, figure, most).SetArgDisplayNames(drive);
    }

    /// <summary>The worst cycles are those in which the torque saturates, and those that meet a fault.</summary>
    [TestCaseSource(nameof(Budgets))]
    public void The_costliest_scenarios_pass_within_the_budget(string drive, string spec, string figure, int most)
    {
        string faults = drive == "amplifier" ? "unplugged-port" : "unplugged-port,dropped-frame,corrupt-frame";
        RequireBudget(spec, figure, most, "--drive", drive, "--only", "real-drive," + faults);
    }

    [TestCaseSource(nameof(Budgets))]
    [Explicit("It takes several minutes.")]
    public void All_built_in_scenarios_pass_within_the_budget(string drive, string spec, string figure, int most) =>
        RequireBudget(spec, figure, most, "--drive", drive);

    [Test]
    public void Two_joints_on_one_bus_have_a_serial_port_for_each_of_four_sensors()
    {
        string spec = Stm32Specs
            .Observed.With("robot.link_inertia", new[] { 0.12, 0.2 })
            .With("sensors.external_torque", "sensor")
            .With("sensors.joint_torque", "sensor");
        using var files = new Scratch();
        Hil(files, spec, "out", "--drive", "robstride", "--sensor", "bota", "--only", "dropped-frame");
    }

    [Test]
    public void A_run_repeats_exactly_and_has_the_traces_of_the_portable_code_on_a_PC()
    {
        using var files = new Scratch();
        string[] options = ["--drive", "vesc", "--sensor", "bota", "--only", FramedScenarios];
        string spec = DeviceSpecs.On("vesc").With("hardware.joint_sensor.divisor", null);
        spec = spec.With("hardware.joint_sensor.type", "bota").With("supervisor.missed_cycles", 1);
        Impedance first = Hil(files, spec, "first", options);
        Impedance second = Hil(files, spec, "second", options);
        Impedance.Run(["hil", files.Spec(spec), "--target", "nano", "--out", files.PathOf("pc"), .. options]).Expect(0);
        Assert.That(second.Json["cortex_m4"]!.ToJsonString(), Is.EqualTo(first.Json["cortex_m4"]!.ToJsonString()));
        foreach (string scenario in FramedScenarios.Split(','))
        {
            Assert.That(Trace("second", scenario), Is.EqualTo(Trace("first", scenario)), scenario);
        }

        Assert.That(Trace("first", "tap"), Is.EqualTo(Trace("pc", "tap")));

        string Trace(string folder, string scenario) => File.ReadAllText(files.PathOf($"{folder}/{scenario}.csv"));
    }

    [Test]
    public void A_link_encoder_on_SPI_and_missed_frames_pass()
    {
        using var files = new Scratch();
        JsonNode cost = Hil(files, Stm32Specs.Can, "out", "--only", FramedScenarios).Json["cortex_m4"]!;
        Assert.That((int)cost["cycle_instructions"]!, Is.GreaterThan((int)cost[WithoutTransport]!));
    }

    [Test]
    public void A_stack_overflow_takes_the_torque_off_and_stops_the_board([Values] bool hasAmplifier)
    {
        using Stm32Host host = (hasAmplifier ? Stm32Specs.Amplifier : Stm32Specs.Moteus).OnQemu();
        using BoardOnRig run = host.OpenOnRig();
        Vector target = Vector.Build.Dense(1, 0.02);
        run.EnableAtOnce();
        run.RunCycle(target);
        run.RunCycle(target);
        Assert.That(run.Board.Report.IsAmplifierEnabled, Is.EqualTo(hasAmplifier));
        Assert.That(run.Wires.MotorTorque[0], Is.GreaterThan(1));

        Assert.That(
            run.Board.FaultProcessor,
            Throws.TypeOf<LinkException>().With.Message.Contains("processor faulted")
        );
        Assert.That(run.Wires.MotorTorque[0], Is.Zero);

        // The amplifier was safe before the reset.
        RigReport restart = run.Board.Restart!;
        Assert.That(
            (restart.IsAmplifierEnabled, restart.AmplifierCommand),
            Is.EqualTo((false, hasAmplifier ? 2048 : 0))
        );
    }

    [Test]
    public void Run_checks_the_wiring_and_then_commands_the_firmware([Values] bool hasAmplifier)
    {
        string spec = hasAmplifier ? Stm32Specs.Amplifier.With("loop.rate_hz", 2000) : Stm32Specs.Moteus;
        using Stm32Host qemu = spec.OnQemu();
        using BoardOnRig run = qemu.OpenOnRig();
        var port = new PacedPort(run);
        using var host = new LockStepHost { Board = port, Time = port.HostTime };
        string[] board = ["--port", "board", "--enable"];
        if (hasAmplifier)
        {
            host.Run(spec, [.. board, "--check", "--log", host.Files.PathOf("check.csv")]).Expect(0);
        }

        string positions = host.Files.Write("positions.csv", "t,q_d1\n0.1,0.2\n");
        string[] check = hasAmplifier ? [] : ["--skip-check"];
        host.Run(spec, [.. board, .. check, "--duration", "1.5", "--positions", positions]).Expect(0);

        Dictionary<string, double[]> log = host.Log;
        Assert.That(log["q1"][^1], Is.EqualTo(0.2).Within(0.005));
        Assert.That(run.Rig.Read().LinkPosition[0], Is.EqualTo(log["q1"][^1]).Within(1e-3));
        Answer after = run.RunCycle();
        Assert.That((after.State, after.Applied[0]), Is.EqualTo((LoopState.Disabled, 0.0)));
        Assert.That(run.Wires.MotorTorque[0], Is.Zero);
    }

    private static void RequireBudget(string spec, string figure, int most, params string[] options)
    {
        using var files = new Scratch();
        JsonNode cost = Hil(files, spec, "board", options).Json["cortex_m4"]!;
        TestContext.Out.WriteLine(cost.ToJsonString());
        Assert.That((int)cost[figure]!, Is.InRange(1_000, most));
        Assert.That((int)cost["firmware_flash_bytes"]!, Is.InRange(10_000, 64 * 1024));
        Assert.That((int)cost["firmware_ram_bytes"]!, Is.InRange(2_000, 16 * 1024));
    }

    private static Impedance Hil(Scratch files, string spec, string folder, params string[] options)
    {
        Stm32Specs.RequireTools();
        string[] command = ["hil", files.Spec(spec), "--target", "stm32f405", "--json", "--out", files.PathOf(folder)];
        return Impedance.Run([.. command, .. options]).Expect(0);
    }

    /// <summary>The board runs while the host waits, and the host's time passes while the board answers.</summary>
    private sealed class PacedPort(BoardOnRig run) : IByteChannel
    {
        private readonly HostCable _cable = new(run.Board, () => run.RunCycle());

        public SteppedClock HostTime { get; } = new();

        public int Read(byte[] buffer, int offset, int count, int timeoutMilliseconds)
        {
            int taken = _cable.Read(buffer, offset, count, timeoutMilliseconds);
            HostTime.WaitUntil(run.Board.Microseconds, 0);
            return taken;
        }

        public bool Write(byte[] buffer, int offset, int count)
        {
            while (run.Board.Microseconds < HostTime.Microseconds)
            {
                run.RunCycle();
            }

            return _cable.Write(buffer, offset, count);
        }
    }
}
