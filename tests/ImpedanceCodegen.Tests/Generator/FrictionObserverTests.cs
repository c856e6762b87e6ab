using ImpedanceCodegen.Compiler.Certificates;
using ImpedanceCodegen.Compiler.Designs;
using ImpedanceCodegen.Compiler.Diagnostics;
using ImpedanceCodegen.Compiler.Graphs;
using ImpedanceCodegen.Compiler.Laws;
using ImpedanceCodegen.Compiler.Loops;
using ImpedanceCodegen.Compiler.Mathematics;
using ImpedanceCodegen.Compiler.Printing;
using ImpedanceCodegen.Compiler.Specs;
using ImpedanceCodegen.Runtime;

namespace ImpedanceCodegen.Tests.Generator;

public class FrictionObserverTests
{
    private const string Key = "shaping.friction_observer_hz";
    private const double Limit = 50;
    private const double Bound = Limit / 5;

    private static readonly string[] Kinds = ["direct", "undelayed", "predicted", "sensed", "coupled", "pendulum"];

    private static string Plain => Specs.Sea.With("limits.torque", Limit);

    private static string Observed => Plain.With(Key, 10);

    [Test]
    public void The_key_enters_the_fingerprint()
    {
        string[] specs = [Plain, Observed, Plain.With(Key, 11)];
        Assert.That(specs.Select(spec => Fingerprint.Of(spec.AsFile().Parse())), Is.Unique);
    }

    [Test]
    public void Without_a_torque_limit_the_key_is_an_error()
    {
        SpecDiagnostic error = Specs.Sea.With(Key, 10).Compile().Diagnostics.Single();
        Assert.That(error.Rule, Is.EqualTo(Rule.Conflict));
        Assert.That(error.Message, Does.Contain("needs a torque limit"));
    }

    [Test]
    public void More_states_than_nanoFramework_holds_are_an_error()
    {
        string spec = Observed.With("robot.link_inertia", Enumerable.Repeat(0.12, 25));
        SpecDiagnostic error = spec.Compile().Diagnostics.Single();
        Assert.That(error.Rule, Is.EqualTo(Rule.TooLarge));
        Assert.That(error.Message, Does.Contain("here it is 100"));
    }

    [Test]
    public void Any_one_of_its_constants_is_caught_if_corrupted([ValueSource(nameof(Kinds))] string kind)
    {
        Law law = OfKind(kind).Compile(certify: false).Law!;
        EquivalenceResult intact = Equivalence.Check(law);
        Assert.That(intact.Holds);
        Assert.That(intact.IsProved, Is.EqualTo(kind != "pendulum"));
        Section observer = law.ObservedMotors[0].Compensation.Node!.Section;
        Node[] constants =
        [
            .. law
                .Step.Live.Where(node => node.Section == observer)
                .Concat(law.Start.Live)
                .SelectMany(node => node.Operands)
                .Where(node => node.Operation == Operation.Constant)
                .Distinct(),
        ];
        Assert.That(constants.Select(constant => constant.Value), Does.Contain(Bound));
        foreach (Node constant in constants)
        {
            double right = constant.Value;
            typeof(Node).GetProperty(nameof(Node.Value))!.SetValue(constant, 1.01 * right);
            Assert.That(Equivalence.Check(law).Holds, Is.False, $"constant {right}");
            typeof(Node).GetProperty(nameof(Node.Value))!.SetValue(constant, right);
        }
    }

    [Test]
    public void With_friction_and_saturation_it_follows_the_reference_and_trips_nothing(
        [ValueSource(nameof(Kinds))] string kind
    )
    {
        const string Scenario = """
            duration_s = 0.4
            [rig]
            motor_friction = 5
            [[external_torque]]
            joint = 1
            at_s = 0.02
            step = 9
            [[set_position]]
            joint = 1
            at_s = 0.2
            step = 0.3
            """;
        Trial trial = Trial.Run(OfKind(kind).With("limits.energy", 0.5), Scenario).Passing();
        Assert.That(trial.Trace["tau1"].Max(), Is.EqualTo(Limit));
    }

    [TestCase("sea", "float", "dotnet")]
    [TestCase("sea", "float", "nano")]
    [TestCase("lwr4", "double", "nano")]
    [LongAfter(1)]
    public void The_targets_give_the_same_bits(string name, string precision, string target)
    {
        Repository.Tool("cc");
        using var scratch = new Scratch();
        string spec = scratch.Spec(
            Specs.Reference(name).With("limits.torque", Limit).With(Key, 10).With("loop.precision", precision)
        );
        string log = Repository.Reference(name + ".csv");
        string inC = Impedance.Run("replay", spec, log, "--target", "c").Expect(0).Output;
        Assert.That(Impedance.Run("replay", spec, log, "--target", target).Expect(0).Output, Is.EqualTo(inC));
    }

    [Test]
    public void Replay_gives_the_torques_of_a_run_that_began_with_a_ramp()
    {
        Spec spec = Observed.AsFile().Parse();
        var bench = new Bench(spec, Trial.Parse(Observed, "duration_s = 1\n[rig]\nmotor_friction = 2"));
        var loop = new ControlLoop(Observed.Load(), bench, bench);
        List<string> rows = ["q1,theta1,dq1,dtheta1,tau_e1,q_d1,tau1"];
        loop.Enable();
        loop.SetPosition([0.1]);
        for (int sample = 0; sample < 400; sample++)
        {
            loop.Step();
            JointSignals seen = loop.Signals;
            double[] cells =
            [
                .. seen.LinkPosition,
                .. seen.MotorPosition,
                .. seen.LinkVelocity,
                .. seen.MotorVelocity,
                .. seen.ExternalTorque,
                .. loop.CurrentSetPosition,
                .. loop.Torque,
            ];
            rows.Add(string.Join(',', cells.Select(cell => Specs.Toml(cell))));
            bench.Advance();
        }

        using var scratch = new Scratch();
        string log = scratch.Write("run.csv", string.Join('\n', rows) + "\n");
        string replayed = Impedance.Run("replay", scratch.Spec(Observed), log).Expect(0).Output;
        Assert.That(loop.State, Is.EqualTo(LoopState.Active));
        Assert.That(Impedance.Columns(replayed)["tau1"][^1], Is.EqualTo(loop.Torque[0]));
    }

    /// <summary>An arm's code for .NET has a clamp of its own, on vectors.</summary>
    [TestCase("sea", "Dotnet")]
    [TestCase("sea", "Nano")]
    [TestCase("lwr4", "Dotnet")]
    public void It_starts_at_zero_stops_at_its_bound_and_passes_NaN_on(string name, string targetName)
    {
        Target target = Enum.Parse<Target>(targetName);
        ControlLaw law = Specs.Reference(name).With("limits.torque", Limit).With(Key, 10).Load(target);
        int joints = law.Settings.JointCount;
        var signals = new JointSignals(joints);
        Array.Fill(signals.MotorPosition, 0.001);
        Array.Fill(signals.MotorVelocity, 0.1);
        var frictionless = new double[joints];
        ControlLaw plain = Specs.Reference(name).Load(target);
        plain.SetPosition(new double[joints]);
        plain.Step(signals, frictionless);

        law.SetPosition(new double[joints]);
        law.Start(signals);
        Assert.That(CompensationAfter(1, applied: 0), Is.All.EqualTo(0).Within(1e-9));

        // The motors do not answer their torque, as if they were blocked.
        Assert.That(CompensationAfter(300, applied: Limit), Is.All.EqualTo(Bound).Within(1e-9));
        Assert.That(CompensationAfter(30, applied: -Limit), Is.All.EqualTo(-Bound).Within(1e-9));
        Assert.That(CompensationAfter(3, applied: double.NaN), Is.All.NaN);

        IEnumerable<double> CompensationAfter(int steps, double applied)
        {
            var torque = new double[joints];
            for (int step = 0; step < steps; step++)
            {
                law.Step(signals, torque);
                law.ReportApplied([.. Enumerable.Repeat(applied, joints)]);
            }

            return torque.Zip(frictionless, (with, without) => with - without);
        }
    }

    [Test]
    public void A_torque_that_was_not_sent_does_not_wind_it_up()
    {
        ControlLaw law = Observed.Load();
        var signals = new JointSignals(1);
        var first = new double[1];
        var later = new double[1];
        law.SetPosition([0.1]);
        law.Start(signals);
        law.Step(signals, first);
        for (int step = 0; step < 100; step++)
        {
            law.ReportApplied([0]);
            law.Step(signals, later);
        }

        Assert.That(first[0], Is.GreaterThan(Bound));
        Assert.That(later, Is.EqualTo(first));
    }

    /// <summary>If the predictor took the compensation for accelerating torque, it would scale it.</summary>
    [Test]
    public void With_prediction_a_motor_that_friction_holds_gets_just_that_friction()
    {
        const double Friction = 4;
        ControlLaw law = OfKind("predicted").Load();
        var signals = new JointSignals(1);
        var torque = new double[1];
        law.SetPosition([0]);
        law.Start(signals);
        for (int step = 0; step < 500; step++)
        {
            law.Step(signals, torque);
            law.ReportApplied([Friction]);
        }

        Assert.That(torque[0], Is.EqualTo(Friction).Within(1e-9));
    }

    /// <summary>The certificate takes the states as zero, which under a weight is not where they rest.</summary>
    [Test]
    public void The_certificate_sees_the_same_observer_whatever_its_bound()
    {
        Vector level = Vector.Build.Dense(1, 1.0);
        string spec = OfKind("pendulum");
        StateSpace wide = LinearLaw.At(spec.Compile(certify: false).Law!, level);
        StateSpace narrow = LinearLaw.At(spec.With("limits.torque", 1e-3).Compile(certify: false).Law!, level);
        StateSpace without = LinearLaw.At(spec.With(Key, null).Compile(certify: false).Law!, level);
        Assert.That(narrow.D.Enumerate(), Is.EqualTo(wide.D.Enumerate()));
        Assert.That(without.D.Enumerate(), Is.Not.EqualTo(wide.D.Enumerate()).Within(1e-3));
    }

    [Test]
    public void The_rounding_bound_covers_the_clamped_law()
    {
        Law law = Observed.With("loop.precision", "float").Compile(certify: false).Law!;
        var envelope = new Envelope(law);
        var random = new SeededRandom(1);
        double bound = TorqueErrors.FromRounding(law, envelope)[0];
        Assert.That(law.Step.IsAffine);
        for (int draw = 0; draw < 500; draw++)
        {
            Dictionary<Port, double> inputs = envelope.Draw(random, law.Design.Position);
            double inFloat = new Evaluation(law.Step, port => inputs[port], Rounding.Float).Torque[0];
            double inDouble = new Evaluation(law.Step, port => inputs[port]).Torque[0];
            Assert.That(inFloat, Is.EqualTo(inDouble).Within(bound));
        }
    }

    private static string OfKind(string kind) =>
        kind switch
        {
            "direct" => Observed,
            "undelayed" => Observed.With("loop.delay_samples", 0).With("loop.precision", "float"),
            "predicted" => Observed.With("loop.discretization", "predicted").With("loop.delay_samples", 2),
            "sensed" => Observed.With("sensors.joint_torque", "sensor").With("sensors.external_torque", "observer"),
            "coupled" => Predicted("coupled").With(Key, "[5, 10, 20]"),
            _ => Predicted(kind).With(Key, 10),
        };

    private static string Predicted(string name) =>
        Specs.Reference(name).With("limits.torque", Limit).With("loop.discretization", "predicted");
}
