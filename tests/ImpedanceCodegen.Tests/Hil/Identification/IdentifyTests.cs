using System.Text.Json.Nodes;
using ImpedanceCodegen.Compiler.Specs;
using ImpedanceCodegen.Hil.Identification;
using ImpedanceCodegen.Hil.Reference;
using static ImpedanceCodegen.Tests.Hil.Identification.LogEdits;

namespace ImpedanceCodegen.Tests.Hil.Identification;

public class IdentifyTests
{
    private const string RestOfSpec =
        "[shaping]\ninertia_ratio = 0.8\nstiffness_ratio = 1\n[impedance]\nstiffness = 40\ndamping = 2\n"
        + "[loop]\nrate_hz = 1000\n";

    private static readonly Experiment Knee = new() { Seconds = 5, RateHz = 500 };
    private static readonly Experiment Rubbing = Knee with
    {
        MotorFriction = new SideFriction(0.4, 0.5),
        LinkFriction = new SideFriction(0.1, 0.1, 0.02),
    };

    private Scratch _files = null!;

    private static IEnumerable<TestCaseData> UnfitLogs()
    {
        Drive sweep = Knee.Sweep();
        yield return Case("no rows", "too short", () => "t,q1,theta1,tau1\n");
        yield return Case("half a second", "too short", () => (Knee with { Seconds = 0.5 }).Record(sweep));
        yield return Case("at rest", "never changes", () => (Knee with { Noise = 1e-4 }).Record((_, _, _) => 0));
        yield return Case("constant torque", "never changes", () => Rubbing.Record((_, _, _) => 1));
        yield return Case("stuck", "at rest", () => Rubbing.Record(Knee.Sweep(0.2)));
        yield return Case("one slow sine", "", () => Knee.Record((t, _, _) => 2 * Math.Sin(3 * t)));
        yield return Case("one slow sine, with exact encoders", "too slow", () =>
            (Knee with { Count = 0 }).Record((t, _, _) => 2 * Math.Sin(3 * t))
        );
        yield return Case("one slow sine, with friction", "", () => Rubbing.Record((t, _, _) => 2 * Math.Sin(3 * t)));
        yield return Case("below the resonance", "too slow", () =>
            Knee.Record(Experiment.Chirp(4, 3, Knee.Resonance / 6, Knee.Seconds))
        );
        yield return Case("coarse encoders", "lost in the encoders", () =>
            (Knee with { Count = 2 * Math.PI / 512 }).Record(Knee.Sweep(1))
        );
        yield return Case("too few rows a second", "", () =>
            (Knee with { K = 1e5, Count = 0 }).Record(Experiment.Chirp(4, 5, 1400, Knee.Seconds))
        );
        yield return Case("reversed torque", "sign of tau1", () => Scaled(Knee.Record(sweep), TorqueColumn, -1));
        yield return Case("reversed encoder", "opposite ways", () => Scaled(Knee.Record(sweep), MotorColumn, -1));
        yield return Case("touched", "touches", () =>
            (Rubbing with { Hand = t => t is > 2 and < 3 ? 3 * Math.Sin(9 * t) : 0 }).Record(sweep)
        );
        yield return Case("pushed, with a reversed sensor", "touches", () =>
            (Rubbing with { Hand = t => 2 * Math.Sin(9 * t), HandSensor = -1 }).Record(sweep)
        );
        yield return Case("from a board", "as a board's", () =>
            WithColumns(Knee.Record(sweep), "state,sensor_fault,cycles", _ => "2,0,20")
        );
        yield return Case("never enabled", "never fully on", () =>
            WithColumns(Knee.Record(sweep), "state,sensor_fault,cycles", _ => "0,0,1")
        );

        static TestCaseData Case(string name, string reason, Func<string> log) =>
            new TestCaseData(log, reason).SetArgDisplayNames(name);
    }

    [SetUp]
    public void MakeFolder() => _files = new Scratch();

    [TearDown]
    public void RemoveFolder() => _files.Dispose();

    [Test]
    public void It_finds_friction_weight_delay_and_offset()
    {
        Experiment truth = Rubbing with
        {
            Weight = (3, 1),
            DelaySamples = 1.6,
            MotorOffset = 0.02,
            Noise = 5e-5,
            FirstStamp = 1.7e9,
        };
        JsonNode json = Accurate(truth, truth.Record(truth.Sweep()));
        (string Path, double Value, double Within)[] expected =
        [
            ("damping", 0.3, 0.01),
            ("friction.motor.viscous", 0.4, 0.02),
            ("friction.motor.coulomb", 0.5, 0.02),
            ("friction.link.viscous", 0.1, 0.02),
            ("friction.link.coulomb", 0.1, 0.02),
            ("gravity.sin", 3, 0.03),
            ("gravity.cos", 1, 0.03),
            ("gravity.constant", 0, 0),
            ("delay_samples", 1.6, 0.05),
            ("encoder_offset", 0.02, 1e-4),
            ("rate_hz", 500, 0.01),
        ];
        foreach ((string path, double value, double within) in expected)
        {
            Assert.That(
                (double)path.Split('.').Aggregate(json, (node, key) => node[key]!),
                Is.EqualTo(value).Within(within),
                path
            );
        }

        Assert.That((string)json["toml"]!, Does.Contain("delay_samples = 2").And.Contain("Set the encoders' zeros"));
    }

    [Test]
    public void Backlash_and_a_current_loop_do_not_pass_for_a_softer_spring()
    {
        Experiment truth = Rubbing with { Backlash = 0.002, Lag = 0.003 };
        JsonNode json = Accurate(truth, truth.Record(truth.Sweep()));
        Assert.That(
            new[] { (double)json["backlash"]!, (double)json["lag_s"]!, (double)json["delay_samples"]! },
            Is.EqualTo(new[] { 0.002, 0.003, 2.5 }).Within(5).Percent
        );
        Assert.That((string)json["toml"]!, Does.Contain("Backlash: 0.002").And.Contain("first-order lag"));
    }

    [Test]
    public void Friction_and_lag_are_printed_as_keys_that_compile()
    {
        Experiment truth = Rubbing with { Lag = 0.003 };
        JsonNode json = Accurate(truth, truth.Record(truth.Sweep()));
        string toml = (string)json["toml"]!;
        string rest = RestOfSpec[..RestOfSpec.IndexOf("[loop]", StringComparison.Ordinal)];
        Compiler.Compilation compiled = $"format = 1\nname = \"Found\"\n{toml}{rest}".Compile();
        Assert.That(compiled.Source, Is.Not.Null);

        Spec spec = compiled.Spec!;
        FrictionSpec friction = spec.Robot.Friction;
        double[] printed = [friction.Motor[0], friction.Link[0], friction.MotorViscous[0], friction.LinkViscous[0]];
        string[] keys = ["motor_friction", "link_friction", "motor_viscous_friction", "link_viscous_friction"];
        Assert.That(printed, Is.EqualTo(new[] { 0.5, 0.1, 0.4, 0.1 }).Within(0.02));
        Assert.That(keys.Select(key => (double)json[key]!), Is.EqualTo(printed).Within(0.001));
        Assert.That(spec.Loop.RateHz, Is.EqualTo(truth.RateHz));
        Assert.That(new[] { spec.Loop.DelaySamples, (int)json["loop"]!["delay_samples"]! }, Is.All.EqualTo(1));
        double[] lags = [spec.Lags[0].CurrentSeconds, (double)json["loop"]!["current_lag_s"]!];
        Assert.That(lags, Is.All.EqualTo(truth.Lag).Within(5).Percent);

        // The lag alone would make the spec look as if its encoders were ideal.
        Assert.That(spec.Lags[0].EncoderPll, Is.InRange(1, JointLags.Stock.EncoderPll));
        Assert.That(toml, Does.Contain("Assumed, not measured"));
    }

    [Test]
    public void What_the_log_does_not_show_gets_no_key()
    {
        JsonNode json = Accurate(Knee, Knee.Record(Knee.Sweep()));
        Spec spec = $"format = 1\nname = \"Found\"\n{(string)json["toml"]!}{RestOfSpec}".AsFile().Parse();
        Assert.That(spec.Robot.Friction.HasAny, Is.False);
        Assert.That(spec.KnowsDrive, Is.False);
        Assert.That(json["loop"]!["current_lag_s"], Is.Null);
    }

    /// <summary>So far below the lag's corner, the log alone shows it as a delay.</summary>
    [Test]
    public void A_known_delay_leaves_the_rest_as_the_lag()
    {
        Experiment truth = Rubbing with { Lag = 0.0008 };
        string log = truth.Record(truth.Sweep());
        JsonNode known = Identify(log, "--json", "--delay-samples", "1").Expect(0).Json;
        Assert.That((double)known["loop"]!["current_lag_s"]!, Is.EqualTo(truth.Lag).Within(5).Percent);
        Assert.That((string)known["toml"]!, Does.Contain("\ndelay_samples = 1\ncurrent_lag_s = 0.000"));
        Assert.That(Identify(log, "--delay-samples", "2").Expect(0).Output, Does.Contain("leaves no lag"));
        Assert.That(Identify(log, "--delay-samples", "-1").Expect(2).Messages, Does.Contain("from 0 to 16"));
    }

    [TestCase(0.9, 1.6, 1, 1.5)]
    [TestCase(1.6, 0.3, 1, 0.9)]
    [TestCase(-0.7, 1.2, 0, 0.5)]
    [TestCase(-1.2, 0.8, null, null)]
    [TestCase(20, 2, null, null)]
    [TestCase(1, 2000, null, null)]
    public void Delay_and_lag_keep_their_sum_and_are_never_beyond_a_spec(
        double delayMs,
        double lagMs,
        int? samples,
        double? printedLagMs
    )
    {
        var timing = DriveTiming.Split(delayMs / 1000, lagMs / 1000, period: 0.001);
        Assert.That(timing?.DelaySamples, Is.EqualTo(samples));
        Assert.That(1000 * timing?.CurrentLagSeconds ?? 0, Is.EqualTo(printedLagMs ?? 0).Within(1e-9));
    }

    [TestCase(0, 0)]
    [TestCase(3, -2)]
    public void Its_tables_make_a_spec_with_the_inertia_and_the_load_of_the_joint(double sine, double cosine)
    {
        Experiment truth = Rubbing with { Weight = (sine, cosine) };
        string tables = Identify(truth.Record(truth.Sweep())).Expect(0).Output;
        string text = $"format = 1\nname = \"Found\"\n{tables}{RestOfSpec}";
        Spec spec = text.AsFile().Parse();
        var links = ReferenceLinks.Of(spec.Robot);
        foreach (Vector q in new[] { -0.4, 0, 0.7 }.Select(angle => Vector.Build.Dense(1, angle)))
        {
            Assert.That(links.At(q, 0 * q).Mass[0, 0], Is.EqualTo(truth.M).Within(0.5).Percent);
            Assert.That(links.Gravity(q)[0], Is.EqualTo(sine * Math.Sin(q[0]) + cosine * Math.Cos(q[0])).Within(0.04));
        }

        Assert.That(
            new[] { spec.Robot.MotorInertia[0, 0], spec.Robot.Stiffness[0, 0], spec.Robot.Damping[0, 0] },
            Is.EqualTo(new[] { truth.J, truth.K, truth.D }).Within(2).Percent
        );
        Assert.That(
            (spec.Robot.LinkInertia is null, spec.Tolerances),
            Is.EqualTo((sine != 0, new TolerancesSpec(0.02, 0.02, 0.02, 0.2)))
        );
        Assert.That(text.Compile().Source, Is.Not.Null);
    }

    [Test]
    public void A_weight_that_hardly_turns_is_given_as_a_constant()
    {
        Experiment truth = Knee with { Weight = (0, 2) };
        Drive sweep = Experiment.Chirp(2, 30, 150, truth.Seconds);
        JsonNode json = Accurate(truth, truth.Record((t, motor, speed) => 2 - 60 * motor - 4 * speed + sweep(t, 0, 0)));
        Assert.That(
            json["gravity"]!.AsObject().Select(term => (double)term.Value!),
            Is.EqualTo(new[] { 0, 0, 2.0 }).Within(0.02)
        );
        Assert.That((string)json["toml"]!, Does.Contain("wider swing"));
    }

    [TestCase(2, 1, true)]
    [TestCase(0, 1, false)]
    public void It_uses_an_external_torque_only_if_that_explains_the_motion(double push, double sensor, bool isUsed)
    {
        Experiment truth = Rubbing with { Hand = t => push * Math.Sin(9 * t) };
        string log = WithColumns(truth.Record(truth.Sweep()), "tau_e1", row =>
            FormattableString.Invariant($"{0.1 + sensor * 2 * Math.Sin(9 * row / truth.RateHz)}")
        );
        Assert.That((bool)Accurate(truth, log)["used_external_torque"]!, Is.EqualTo(isUsed));
    }

    [Test]
    public void It_leaves_out_gaps_and_the_rows_with_the_torque_off()
    {
        string[] rows = WithColumns(Rubbing.Record(Rubbing.Sweep()), "state,sensor_fault,cycles", row =>
                row < 300 ? "1,0,1" : "2,0,1"
            )
            .Split('\n');
        for (int index = 1; index <= 300; index++)
        {
            string time = rows[index].Split(',')[0];
            rows[index] = $"{time},0,0,5,1,0,1";
        }

        IEnumerable<string> spoilt = rows.Where((_, index) => index % 400 is < 390 or > 392);
        Assert.That((double)Accurate(Rubbing, string.Join('\n', spoilt))["fitted_s"]!, Is.InRange(4, 4.4));
    }

    [Test]
    public void It_finds_the_papers_stiff_joint_from_exact_positions()
    {
        var truth = new Experiment(3, 3, 1e6, 0) { Count = 0, Seconds = 2 };
        JsonNode json = Accurate(truth, truth.Record(truth.Sweep(20)));
        Assert.That((double)json["tolerances"]!["damping"]!, Is.EqualTo(1));
    }

    [TestCaseSource(nameof(UnfitLogs))]
    [LongAfter(6)]
    public void It_refuses_with_no_figures_to_paste_and_says_what_to_record(Func<string> log, string reason)
    {
        Impedance run = Identify(log(), "--json").Expect(1);
        JsonNode? bestFit = run.Json["best_fit"];
        string[] fields = ["verdict", "diagnostics", "error", .. bestFit is null ? [] : new[] { "best_fit", "report" }];
        Assert.That(run.Json.AsObject().Select(field => field.Key), Is.EquivalentTo(fields));
        Assert.That(run.Messages, Does.Contain(reason).And.Match("[Rr]ecord"));
        Assert.That((string?)bestFit?["toml"] ?? "", Does.Not.Match("(?m)^[^#\n]"));
        Assert.That(Directory.Exists(_files.PathOf("out")), Is.EqualTo(bestFit is not null));
    }

    [TestCase("t,q1,theta1\n0,0,0\n", "tau1 is missing")]
    [TestCase("q1,theta1,tau1\n0,0,0\n", "'t' is missing")]
    [TestCase("t,q1,q2,theta1,tau1\n0,0,0,0,0\n", "identify fits one joint")]
    [TestCase("t,q1,theta1,tau1\n0,0,0,0\n0.1,0,nan,0\n", "(3): theta1")]
    [TestCase("t,q1,theta1,tau1\n0,0,0,0\n0.1,0,0,1e300\n", "(3): 1e300 is too large")]
    [TestCase("t,q1,theta1,tau1\n0,0,0,0\n1,0,0,0\n1,0,0,0\n", "(4): t does not grow")]
    public void A_malformed_log_is_bad_input(string log, string message) =>
        Assert.That(Identify(log).Expect(2).Messages, Does.Contain(message));

    [Test]
    public void The_report_overlays_fit_and_data_and_shows_the_logs_name_as_text()
    {
        Impedance.Run("identify", _files.Write("a&b.csv", Knee.Record(Knee.Sweep())), "--out", _files.Folder).Expect(0);
        string page = File.ReadAllText(_files.PathOf("report.html"));
        JsonNode closeUp = JsonNode.Parse(
            page.Split("Deflection, close up")[1].Split("application/json\">")[1].Split("</script>")[0]
        )!;
        double[][] curves =
        [
            .. closeUp["data"]!
                .AsArray()
                .Select(trace => trace!["y"]!.AsArray().Select(value => (double)value!).ToArray()),
        ];
        Assert.That(
            curves[1],
            Is.EqualTo(curves[0]).Within(1e-4).And.Not.EqualTo(curves[0]).And.Some.GreaterThan(0.01)
        );
        Assert.That(page, Does.Contain("a&amp;b.csv"));
    }

    private static string WithColumns(string log, string names, Func<int, string> cells) =>
        string.Join(
            '\n',
            log.TrimEnd().Split('\n').Select((row, index) => $"{row},{(index == 0 ? names : cells(index - 1))}")
        );

    private Impedance Identify(string log, params string[] options) =>
        Impedance.Run(["identify", _files.Write("log.csv", log), "--out", _files.PathOf("out"), .. options]);

    private JsonNode Accurate(Experiment truth, string log)
    {
        JsonNode json = Identify(log, "--json").Expect(0).Json;
        Assert.That(
            new[] { (double)json["link_inertia"]!, (double)json["motor_inertia"]!, (double)json["stiffness"]! },
            Is.EqualTo(new[] { truth.M, truth.J, truth.K }).Within(1).Percent
        );
        return json;
    }
}
