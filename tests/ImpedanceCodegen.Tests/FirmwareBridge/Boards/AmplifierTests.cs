using ImpedanceCodegen.Bridge.Boards;
using ImpedanceCodegen.Compiler.Designs;
using ImpedanceCodegen.Hil.Amplifiers;
using ImpedanceCodegen.Runtime;

namespace ImpedanceCodegen.Tests.FirmwareBridge.Boards;

public class AmplifierTests
{
    // gear_ratio × torque_constant × amperes_per_count, with a motor that is mounted the other way round.
    private const double TorquePerCount = -50 * 0.06 * 0.004;

    private static readonly string WithLoadCells = BoardSpecs.ByName["amplifier"];

    [TestCase(16, new[] { 65535, 49153, 32770, 16387, 4, 65533 }, -65539)]
    [TestCase(16, new[] { -1, -16383, -32766, 16387, 4, -3 }, -65539)]
    [TestCase(32, new[] { 1 << 30, int.MinValue, -(1 << 30), 0, 7 }, (1L << 32) + 7)]
    [TestCase(8, new[] { 60, 120, 180, 240, 44 }, 300)]
    public void A_counter_is_followed_through_its_wraps(int bits, int[] readings, long total)
    {
        var counter = new EncoderCounter(bits);
        Array.ForEach(readings, counter.Take);
        Assert.That((counter.Total, counter.HasLostCount), Is.EqualTo((total, false)));
    }

    [Test]
    public void A_counter_that_is_narrower_than_the_spec_says_is_given_up_for_good()
    {
        var bench = new BoardBench(BoardSpecs.Amplifier, BoardSpecs.Amplifier + "motor_counter_bits = 15\n");
        bench.Host.Enable();
        bench.Run(5);
        bench.Joint.Push = 1;
        bench.Run(100);
        Assert.That(bench.Cycle.Fault, Is.EqualTo(Fault.InvalidSensor));

        bench.Host.ClearFault();
        bench.Host.Enable();
        Assert.That(bench.Host.Explain(), Does.Contain("a quarter of its range"));
        Assert.That(bench.Port.Amplifiers[0].IsEnabled, Is.False);
    }

    [TestCase(500, 0, false)]
    [TestCase(500, 0.05, true)]
    [TestCase(50, 0.05, false)]
    public void A_joint_that_moves_in_a_long_stall_is_not_enabled_again(int ticks, double travel, bool isRefused)
    {
        var bench = new BoardBench(BoardSpecs.Amplifier);
        bench.Run(2);
        bench.Joint.Link = travel;
        bench.Joint.Motor = travel;
        bench.Step(ticks);
        bench.Host.Enable();
        Assert.That(bench.Cycle.Fault, Is.EqualTo(isRefused ? Fault.InvalidSensor : Fault.None));
    }

    [Test]
    public void Incremental_encoders_count_from_the_start_position()
    {
        string plant = BoardSpecs.Amplifier;
        var bench = new BoardBench(plant + "start_position = 0.7\n", plant);
        bench.Joint.IsGuided = true;
        bench.Joint.LinkSpeed = 2;
        bench.Joint.MotorSpeed = -2;
        bench.Run(1000);
        bench.Host.Poll();
        JointSignals seen = bench.Host.Telemetry.Signals;
        Assert.That(seen.LinkPosition[0], Is.EqualTo(0.7 + 2).Within(1e-5));
        Assert.That(seen.MotorPosition[0], Is.EqualTo(0.7 - 2).Within(1e-5));
    }

    [Test]
    public void An_absolute_link_encoder_and_the_joint_sensor_tell_where_the_motor_starts()
    {
        var bench = new BoardBench(WithLoadCells.Replace(BoardSpecs.Incremental, BoardSpecs.Absolute));
        bench.Joint.IsGuided = true;
        bench.Joint.Link = -2;
        bench.Joint.Motor = -1.99;
        bench.Run(2);
        bench.Host.Poll();
        JointSignals seen = bench.Host.Telemetry.Signals;
        Assert.That(seen.LinkPosition[0], Is.EqualTo(-2).Within(2e-5));
        Assert.That(seen.MotorPosition[0], Is.EqualTo(-1.99).Within(4e-5));
        Assert.That(seen.JointTorque[0], Is.EqualTo(4).Within(0.004));
        Assert.That(bench.Cycle.Fault, Is.EqualTo(Fault.None));
    }

    [Test]
    public void The_safe_state_is_the_command_for_no_current_with_the_enable_off()
    {
        var bench = new BoardBench(BoardSpecs.Amplifier);
        AmplifierEmulator amplifier = bench.Port.Amplifiers[0];
        amplifier.Write(isEnabled: true, command: 0);
        bench.Cycle.Start();
        Assert.That((amplifier.IsEnabled, amplifier.Command), Is.EqualTo((false, 2048)));

        bench.Running().Port.TripDrive(1);
        bench.Run(1);
        Assert.That(bench.Cycle.Fault, Is.EqualTo(Fault.DriveFault));
        Assert.That((amplifier.IsEnabled, amplifier.Command), Is.EqualTo((false, 2048)));
    }

    [TestCase(0)]
    [TestCase(1)]
    public void A_command_is_the_nearest_count_and_comes_as_late_as_the_certificate_says(int delay)
    {
        BoardBench bench = new BoardBench(BoardSpecs.Amplifier.With("loop.delay_samples", delay)).Running();
        List<int> wanted = [];
        List<int> given = [];
        bench.Joint.Push = -5;
        for (int cycle = 0; cycle < 30; cycle++)
        {
            bench.Step();
            bench.Host.Poll();
            wanted.Add(2048 + (int)Math.Round(bench.Host.Status.Torque[0] / TorquePerCount));
            given.Add(bench.Port.Amplifiers[0].Command);
        }

        Assert.That(wanted.Distinct().Count(), Is.GreaterThan(20));
        Assert.That(given.Skip(delay), Is.EqualTo(wanted.SkipLast(delay)));
    }

    [TestCase(4, 2248)]
    [TestCase(-4, 1948)]
    public void A_torque_beyond_the_range_of_commands_is_cut_and_reported(double push, int command)
    {
        var bench = new BoardBench(BoardSpecs.Amplifier.Replace("[0, 4095]", "[1948, 2248]"));
        bench.Host.Enable();
        bench.Run(30);
        bench.Joint.Push = push;
        bench.Run(150);
        bench.Host.Poll();
        Assert.That(bench.Host.Status.Limiting.HasFlag(Limiting.Drive));
        Assert.That(bench.Port.Amplifiers[0].Command, Is.EqualTo(command));
    }

    [TestCase(200, 0, "joint sensor's reading", 65535)]
    [TestCase(0, 40, "external sensor's reading", -32768)]
    public void A_load_cell_at_a_rail_is_a_fault_and_refuses_the_next_enable(
        double jointTorque,
        double externalTorque,
        string words,
        int reading
    )
    {
        BoardBench bench = new BoardBench(WithLoadCells).Running();
        bench.Sensed = values => values with { JointTorque = jointTorque, ExternalTorque = externalTorque };
        bench.Run(1);
        Assert.That(bench.Cycle.Fault, Is.EqualTo(Fault.InvalidSensor));
        Assert.That(bench.LargestTorque, Is.Zero);

        bench.Host.ClearFault();
        bench.Host.Enable();
        Assert.That(bench.Port.Amplifiers[0].IsEnabled, Is.False);
        Assert.That(bench.Host.Explain(), Does.Contain(words).And.EndWith($"Its code is {reading}."));
    }

    [Test]
    public void One_amplifier_with_a_fault_keeps_all_disabled_and_is_named()
    {
        var bench = new BoardBench(BoardSpecs.ByName["amplifier with two joints"]);
        bench.Port.Amplifiers[1].HasFault = true;
        bench.Host.Enable();
        Assert.That(bench.Host.Status.Fault, Is.EqualTo(Fault.DriveFault));
        Assert.That(bench.Host.Explain(), Does.StartWith("Joint 2: The amplifier reports a fault"));
        Assert.That(bench.Port.Amplifiers.Select(amplifier => amplifier.IsEnabled), Has.All.False);
    }

    [TestCase("command_zero = 2048", "command_zero = 0", "both ways")]
    [TestCase("[0, 4095]", "[4095, 0]", "lower end first")]
    [TestCase("zero = 32768", "zero = 70000", "end of its range")]
    [TestCase("delay_samples = 1", "delay_samples = 2", "0 or 1")]
    [TestCase("motor_counts = 8192", "motor_counts = 8192\nmotor_counter_bits = 10", "motor_counter_bits")]
    [TestCase("counts = 500000", "counts = 4096.5, absolute = true", "whole number")]
    [TestCase("counts = 500000", "counts = 4096, offset = 1", "offset")]
    public void A_table_that_cannot_work_is_refused(string right, string wrong, string words)
    {
        var errors = WithLoadCells.Replace(right, wrong).Compile().Diagnostics;
        Assert.That(errors.Where(each => each.Rule.IsError).Select(each => each.Message), Has.One.Contain(words));
    }

    [TestCase("command_zero = 2048", "command_zero = 2049")]
    [TestCase("[0, 4095]", "[1, 4095]")]
    [TestCase("= 0.004\n", "= -0.004\n")]
    [TestCase("motor_sign = -1", "motor_sign = -1\nstart_position = 0.1")]
    [TestCase("motor_sign = -1", "motor_sign = -1\nmotor_counter_bits = 32")]
    [TestCase("zero = 100", "zero = 101")]
    [TestCase("[0, 65535]", "[9, 65535]")]
    public void Every_number_that_affects_the_torque_is_in_the_fingerprint(string one, string other) =>
        Assert.That(
            Fingerprint.Of(WithLoadCells.Replace(one, other).AsFile().Parse()),
            Is.Not.EqualTo(Fingerprint.Of(WithLoadCells.AsFile().Parse()))
        );

    [TestCase(false)]
    [TestCase(true)]
    public void Hil_passes_on_the_specs_own_bench_or_on_a_typical_one(bool hasHardware)
    {
        using var scratch = new Scratch();
        string spec = scratch.Spec(hasHardware ? BoardSpecs.Amplifier.With("loop.delay_samples", 0) : Specs.Sea);
        string[] only = ["--only", "tap,board-reset,unplugged-port"];
        Impedance.Run(["hil", spec, "--drive", "amplifier", .. only, "--out", scratch.PathOf("out")]).Expect(0);
    }

    [Test]
    public void A_run_on_a_PC_is_refused_with_the_ways_that_work()
    {
        using var scratch = new Scratch();
        Impedance run = Impedance.Run("run", scratch.Spec(BoardSpecs.Amplifier), "--json").Expect(2);
        Assert.That(run.Output, Does.Contain("--port").And.Contain("--virtual"));
    }
}
