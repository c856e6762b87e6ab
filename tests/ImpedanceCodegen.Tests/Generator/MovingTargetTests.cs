using ImpedanceCodegen.Compiler.Certificates;
using ImpedanceCodegen.Compiler.Graphs;
using ImpedanceCodegen.Compiler.Laws;
using ImpedanceCodegen.Compiler.Printing;
using ImpedanceCodegen.Compiler.Specs;
using ImpedanceCodegen.Hil.Files;
using ImpedanceCodegen.Hil.Native;
using ImpedanceCodegen.Hil.Reference;
using ImpedanceCodegen.Hil.Simulation;
using ImpedanceCodegen.Runtime;

namespace ImpedanceCodegen.Tests.Generator;

/// <summary>The law with a desired speed, a feed-forward torque, and gains that change.</summary>
[Parallelizable(ParallelScope.All)]
public class MovingTargetTests
{
    private const int Rows = 30;
    private const string Header = "q1,theta1,dq1,dtheta1,tau_e1,q_d1";

    private static readonly string[] Targets = ["dotnet", "nano", "c"];

    [TestCase("sea")]
    [TestCase("observed-predicted")]
    [TestCase("full-predicted")]
    [TestCase("pendulum-predicted")]
    [TestCase("lwr4")]
    [LongAfter(1)]
    public void Replay_in_double_matches_the_reference_on_every_target(string name)
    {
        var log = new ChangingLog(RangedSpecs.Wide(name));
        Assert.That(Targets.Select(target => log.WorstRow(log.Replay(target))), Is.All.LessThan(1e-8));
    }

    [TestCase("sea")]
    [TestCase("full-predicted")]
    [TestCase("pendulum-predicted")]
    [TestCase("lwr4")]
    [LongAfter(1)]
    public void Replay_in_float_gives_the_same_bits_on_every_target(string name)
    {
        var log = new ChangingLog(RangedSpecs.Wide(name).With("loop.precision", "float"));
        string[] outputs = [.. Targets.Select(log.Replay)];
        Assert.That(outputs, Is.All.EqualTo(outputs[0]));
        Assert.That(log.WorstRow(outputs[0]), Is.InRange(1e-9, 2e-5));
    }

    /// <summary>Its SetImpedance is in several methods, which carry doubles between them in a law of floats.</summary>
    [Test]
    public void A_large_predicted_law_solves_for_its_gains()
    {
        string spec = new RandomSpecs(4)
            .Coupled(11)
            .With("loop.discretization", "predicted")
            .With("loop.precision", "float")
            .With("impedance.stiffness_range", "[0, 2000]")
            .With("impedance.damping_range", "[0, 200]");
        var log = new ChangingLog(spec);
        Assert.That(spec.Compile(certify: false).Source, Does.Contain("_gainScratch"));
        Assert.That(log.WorstRow(log.Replay("nano")), Is.LessThan(2e-5));
    }

    [Test]
    public void A_law_without_ranges_takes_a_speed_and_a_torque()
    {
        var log = new ChangingLog(Specs.Reference("coupled").With("loop.discretization", "predicted"));
        Assert.That(Targets.Select(target => log.WorstRow(log.Replay(target))), Is.All.LessThan(1e-8));
    }

    /// <summary>KH is 5.9, and τu is 2 − 100 · 0.01 − 3 · (0.2 − 0.5).</summary>
    [Test]
    public void One_row_gives_the_torque_that_is_worked_out_by_hand()
    {
        Impedance result = Replay(RangedSpecs.Sea, "dq_d1,tau_u1,stiffness1,damping1", "0.5,2,100,3").Expect(0);
        Assert.That(Impedance.Columns(result.Output)["tau1"][0], Is.EqualTo(5.9 * 1.9).Within(1e-12));
    }

    [TestCase(
        true,
        "stiffness1",
        "120.5",
        "stiffness1 is 120.5, which is outside the spec's stiffness_range of 0 to 120"
    )]
    [TestCase(true, "damping1", "0.5", "damping1 is 0.5, which is outside the spec's damping_range of 1 to 3")]
    [TestCase(false, "stiffness1", "61", "stiffness1 is 61, but the spec fixes it at 60. Give stiffness_range")]
    [TestCase(true, "stiffness1 [Nm/deg]", "1", "cannot be converted to N·m/rad")]
    [TestCase(true, "dq_d1 [counts/s]", "1", "cannot be converted to rad/s")]
    public void Replay_refuses_what_the_law_cannot_take(bool hasRanges, string column, string value, string message)
    {
        Impedance result = Replay(hasRanges ? RangedSpecs.Sea : Specs.Sea, column, value).Expect(2);
        Assert.That(result.Messages, Does.Contain(message));
        Assert.That(result.Output, Is.Empty);
    }

    [Test]
    public void A_bare_law_refuses_gains_outside_its_spec_and_keeps_those_that_it_had(
        [Values("nano", "c")] string target,
        [Values] bool hasRanges
    )
    {
        string spec = hasRanges ? RangedSpecs.Sea : Specs.Sea;
        _ = target == "c" ? Repository.Tool("cc") : null;
        using FirmwareProcess? board =
            target == "c" ? new FirmwareProcess(spec.Compile(certify: false).Law!, Target.C) : null;
        ControlLaw law = board is null ? spec.Load(Target.Nano) : new FirmwareLaw(board);
        Reading reading = new RandomSpecs(1).Reading(1);
        double first = law.Torque(reading)[0];
        double[][] refused =
        [
            [121, 2.5],
            [-1e-9, 2.5],
            [100, 3.01],
            [double.NaN, 2.5],
            [60, double.PositiveInfinity],
        ];
        foreach (double[] gains in refused)
        {
            Assert.That(() => law.SetImpedance([gains[0]], [gains[1]]), Throws.TypeOf<ArgumentOutOfRangeException>());
            Assert.That(law.Torque(reading)[0], Is.EqualTo(first));
        }

        law.SetImpedance([60], [2.5]);
        Assert.That(law.Torque(reading)[0], Is.EqualTo(first));
    }

    [Test]
    public void A_law_that_does_not_override_them_refuses_a_speed_and_gains()
    {
        var law = new IdleLaw();
        law.SetVelocity([0]);
        Assert.That(() => law.SetVelocity([0.1]), Throws.TypeOf<NotSupportedException>());
        Assert.That(() => law.SetImpedance([1], [1]), Throws.TypeOf<NotSupportedException>());
    }

    [Test]
    public void The_monitor_reads_as_that_of_a_law_with_those_gains_fixed(
        [Values("full-predicted", "pendulum")] string name
    )
    {
        string ranged = RangedSpecs.Wide(name).With("limits.energy", 1);
        Spec spec = ranged.AsFile().Parse();
        var random = new RandomSpecs(2);
        OuterCommand command = OuterCommand.Most(spec) with
        {
            Velocity = random.Within(spec.Joints, 2),
            Torque = random.Within(spec.Joints, 5),
        };
        Reading reading = random.Reading(spec.Joints) with { Command = command };
        string folded = ranged
            .With("impedance.stiffness_range", null)
            .With("impedance.damping_range", null)
            .With("impedance.stiffness", command.StiffnessOn(spec))
            .With("impedance.damping", command.DampingOn(spec));

        double[] readings = Monitor(ranged.Load(), reading);
        Assert.That(readings[..4], Is.EqualTo(Monitor(folded.Load(), reading)[..4]).Within(1e-7).Percent);

        var reference = new ReferenceLaw(spec);
        Vector sag = reference.ShapedStiffness.Solve(reference.Links.Gravity(reading.SetPosition));
        Vector stretch = reference.Shaped(reading.State).Position - reading.SetPosition - sag;
        Assert.That(readings[^spec.Joints..], Is.EqualTo(stretch.ToArray()).Within(1e-12));
    }

    [Test]
    public void The_monitor_counts_the_power_of_the_desired_speed()
    {
        string spec = Specs.Sea.With("limits.energy", 1);
        Spec parsed = spec.AsFile().Parse();
        Reading still = new RandomSpecs(3).Reading(1) with { Command = OuterCommand.First(parsed) };
        Reading moving = still with { Command = still.Command! with { Velocity = Vector.Build.Dense(1, 0.7) } };
        ControlLaw law = spec.Load();
        double speed = new ReferenceLaw(parsed).Shaped(still.State).Velocity[0];
        Assert.That(Monitor(law, moving)[1] - Monitor(law, still)[1], Is.EqualTo(2.5 * 0.7 * speed).Within(1e-10));
    }

    [TestCase("sea")]
    [TestCase("full-predicted")]
    [TestCase("pendulum-predicted")]
    [TestCase("lwr4")]
    public void Ranges_add_no_operation_to_a_step(string name)
    {
        string ranged = RangedSpecs.Wide(name);
        string folded = ranged.With("impedance.stiffness_range", null).With("impedance.damping_range", null);
        Assert.That(Operations(ranged), Is.LessThanOrEqualTo(Operations(folded)));

        static int Operations(string spec)
        {
            OperationCount count = OperationCount.Of(spec.Compile(certify: false).Law!.Step);
            return count.Multiply + count.Add + count.Divide + count.Trig;
        }
    }

    [Test]
    public void A_wrong_constant_in_the_work_for_the_gains_is_caught()
    {
        Law law = RangedSpecs.Wide("pendulum-predicted").Compile(certify: false).Law!;
        Node[] constants =
        [
            .. law.SetImpedance.Live.Concat(law.SetPosition.Live).Where(node => node.Operation == Operation.Constant),
        ];
        Assert.That(constants, Has.Length.GreaterThan(4));
        foreach (Node constant in constants)
        {
            double right = constant.Value;
            typeof(Node).GetProperty(nameof(Node.Value))!.SetValue(constant, 1.01 * right);
            Assert.That(Equivalence.Check(law).Holds, Is.False, $"constant {right}");
            typeof(Node).GetProperty(nameof(Node.Value))!.SetValue(constant, right);
        }

        Assert.That(Equivalence.Check(law).Holds);
    }

    private static double[] Monitor(ControlLaw law, Reading reading)
    {
        int joints = reading.LinkPosition.Count;
        OuterCommand command = reading.Command!;
        JointSignals signals = reading.CopyTo(new JointSignals(joints));
        command.Torque.AsArray().CopyTo(signals.ExtraTorque);
        law.SetPosition(reading.SetPosition.AsArray());
        law.SetVelocity(command.Velocity.AsArray());
        law.SetImpedance(command.Stiffness.AsArray(), command.Damping.AsArray());
        law.Step(signals, new double[joints]);
        double[] readings = new double[4 + 2 * joints];
        law.Monitor(signals, reading.JointTorque.AsArray(), readings);
        return readings;
    }

    private static Impedance Replay(string spec, string columns, string values)
    {
        using var scratch = new Scratch();
        string log = scratch.Write("log.csv", $"{Header},{columns}\n0.01,0.01,0.2,0.2,0,0,{values}\n");
        return Impedance.Run("replay", scratch.Spec(spec), log);
    }

    private sealed class IdleLaw() : ControlLaw(new LoopSettings(1, 1000, 0))
    {
        public override void SetPosition(double[] position) { }

        public override void Step(JointSignals signals, double[] torque) { }
    }

    /// <summary>
    /// A log in which every signal and command is new on every row, with the reference model's torques.
    /// </summary>
    private sealed class ChangingLog
    {
        private readonly string _spec;
        private readonly string _text;
        private readonly List<Vector> _expected = [];

        public ChangingLog(string spec)
        {
            _spec = spec;
            Spec parsed = spec.AsFile().Parse();
            var random = new RandomSpecs(1);
            var reference = new ReferenceController(parsed);
            var text = new StringWriter();
            using (var trace = new TraceWriter(text, parsed, hasCommands: true))
            {
                for (int row = 0; row < Rows; row++)
                {
                    Reading reading = random.Reading(parsed.Joints) with { Command = random.Command(parsed) };
                    Vector torque = reference.Step(reading).Torque;
                    Vector sent = reference.Limit(torque);
                    reference.Sent(sent);
                    trace.Add(row / parsed.Loop.RateHz, reading, sent);
                    _expected.Add(torque);
                }
            }

            _text = text.ToString();
        }

        public string Replay(string target)
        {
            _ = target == "c" ? Repository.Tool("cc") : null;
            using var scratch = new Scratch();
            string log = scratch.Write("log.csv", _text);
            return Impedance.Run("replay", scratch.Spec(_spec), log, "--target", target).Expect(0).Output;
        }

        /// <summary>The largest difference in a row, as a share of the row's largest torque.</summary>
        public double WorstRow(string output)
        {
            Dictionary<string, double[]> columns = Impedance.Columns(output);
            Assert.That(columns["tau1"], Has.Length.EqualTo(Rows));
            return _expected.Select(Difference).Max();

            double Difference(Vector expected, int row)
            {
                Vector actual = Vector.Build.Dense(expected.Count, joint => columns[$"tau{joint + 1}"][row]);
                return (actual - expected).AbsoluteMaximum() / expected.AbsoluteMaximum();
            }
        }
    }
}
