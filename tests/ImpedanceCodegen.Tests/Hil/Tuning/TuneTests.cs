using System.Text.Json.Nodes;
using System.Text.RegularExpressions;
using ImpedanceCodegen.Compiler.Loops;
using ImpedanceCodegen.Compiler.Mathematics;
using ImpedanceCodegen.Compiler.Specs;
using ImpedanceCodegen.Runtime;

namespace ImpedanceCodegen.Tests.Hil.Tuning;

[Parallelizable(ParallelScope.All)]
public class TuneTests
{
    [Test]
    public void The_papers_stiff_joint_comes_within_a_decibel_of_its_target_on_an_ideal_drive()
    {
        string paper = File.ReadAllText(Repository.PathOf("examples", "paper", "stiff.impedance.toml"));
        var tuned = new Tuned(
            paper
                .With("loop.current_lag_s", 0)
                .With("sensors.link_resolution", 1e-9)
                .With("sensors.motor_resolution", 1e-9)
        );

        Assert.That(new[] { tuned.ErrorDb, (double)tuned.After["admittance_error_db"]! }, Is.All.LessThan(1));
        Assert.That(tuned.Toml, Does.Contain("force_gain").And.Not.Contain("assumed"));
    }

    [Test]
    public void It_allows_for_the_springs_in_series_and_can_do_without_a_force_sensor()
    {
        const string Target = "[desired]\nmass = 0.3\ndamping = 8\nstiffness = 150\nband_rad_s = [0.1, 10]\n";
        var tuned = new Tuned(Specs.Sea.With("contact.stiffness", 2000) + Target, "--no-force-sensor");

        Assert.That((double)tuned.After["gains"]!["K_F"]![0]![0]!, Is.Zero);
        Assert.That(tuned.FeltStiffness, Is.EqualTo(150).Within(2).Percent);
    }

    [Test]
    [LongAfter(1)]
    public void Designs_that_chatter_on_a_real_drive_do_not_come_back([Values("drive-lag", "saturation")] string name)
    {
        var tuned = new Tuned(FaultCases.Spec(name).With("name", "\"T\""));

        Assert.That(tuned.Toml, Does.Contain("current_lag_s = 0.001").And.Contain("encoder_pll_rad_s = 1000"));
        Assert.That(tuned.Notes, Does.Contain("a stock one is assumed").And.Contain("own gains are unstable"));
        Assert.That((double)tuned.Figures["recovered_push_share"]!, Is.AtLeast(0.5));
        AssertStableAtOtherGains(tuned.Text);
        using var joint = new StockJoint(tuned.Text);
        Assert.That(joint.Push(friction: 0.03) is { Fault: Fault.None, Oscillates: false });
    }

    [Test]
    public void A_range_of_gains_is_kept_and_the_first_gain_stays_in_it()
    {
        const string Target = "[desired]\ndamping = 8\nstiffness = 150\nband_rad_s = [0.1, 10]\n";
        string given = Specs.Sea.With("impedance.stiffness_range", "[40, 80]").With("loop.current_lag_s", 0);
        var tuned = new Tuned(given.With("contact", null).With("tolerances", null) + Target);

        Assert.That(tuned.Text.AsFile().Parse().Impedance.Stiffness[0, 0], Is.EqualTo(80));
    }

    [Test]
    [Category("Long")]
    public void Stated_friction_is_weighed()
    {
        var tuned = new Tuned(FaultCases.Spec("friction").With("robot.motor_friction", 10));

        // The spec's own gains take 22 N·m to move, and no controller at all would take 10.
        Assert.That(tuned.Text.Compile().Certificate!.BreakawayTorque![0], Is.LessThan(5));
        Assert.That(tuned.ErrorDb, Is.LessThan(1));
    }

    [Test]
    public void Zero_impedance_gives_a_light_joint_that_is_robust()
    {
        var tuned = new Tuned(FaultCases.Spec("transparent"));
        Spec spec = tuned.Text.AsFile().Parse();

        Assert.That(spec.Shaping.ForInertia[0, 0], Is.LessThan(0.6));
        Assert.That(spec.Impedance.Stiffness[0, 0], Is.Zero);
        Assert.That(tuned.Notes, Does.Contain("lightest robust design"));
        AssertStableAtOtherGains(tuned.Text);
    }

    [Test]
    [Category("Long")]
    public void A_target_stiffer_than_the_spring_gets_its_stiffness_where_the_drive_allows()
    {
        var tuned = new Tuned(FaultCases.Spec("stiffer").With("desired.stiffness", 650));

        Assert.That(tuned.FeltStiffness, Is.EqualTo(650).Within(5).Percent);
    }

    [Test]
    [Category("Long")]
    public void A_stiffness_that_no_design_holds_against_a_push_gives_the_stiffest_that_does()
    {
        string given = FaultCases.Spec("stiffer").With("name", "\"T\"");
        var tuned = new Tuned(given);
        using var before = new StockJoint(given);
        using var after = new StockJoint(tuned.Text);

        Assert.That(before.Push(friction: 0.03).Fault, Is.Not.EqualTo(Fault.None));
        Assert.That(after.Push(friction: 0.03) is { Fault: Fault.None, Oscillates: false });
        Assert.That(tuned.FeltStiffness, Is.GreaterThan(850));
        Assert.That(tuned.Notes, Does.Contain("own gains are unstable").And.Contain("of the 1200 asked for"));
        Assert.That(tuned.Notes, Does.Contain("margins of 3 dB and 15 degrees").And.Contain("--full-margins"));
    }

    [Test]
    public void The_full_margins_can_be_had_at_the_cost_of_stiffness()
    {
        var tuned = new Tuned(FaultCases.Spec("stiffer"), "--full-margins");

        Assert.That(tuned.FeltStiffness, Is.InRange(600, 850));
        AssertStableAtOtherGains(tuned.Text);
    }

    [Test]
    [Category("Long")]
    public void Gains_with_half_of_the_margins_are_never_replaced_by_worse_ones()
    {
        string given = FaultCases
            .Spec("stiffer")
            .OnStockDrive()
            .With("shaping.stiffness_ratio", 2)
            .With("shaping.inertia_ratio", 0.4)
            .With("impedance.stiffness", 2800)
            .With("impedance.damping", 24)
            .With("sensors.velocity", "\"difference\"");
        var tuned = new Tuned(given);

        Assert.That((double)tuned.FiguresBefore["gain_margin_db"]!, Is.InRange(3, 6));
        Assert.That(tuned.ErrorDb, Is.AtMost((double)tuned.FiguresBefore["sampled_admittance_error_db"]!));
    }

    [Test]
    public void A_robust_spec_that_is_on_its_target_stays()
    {
        // The target is the bare joint: link and motor together, with no controller.
        var tuned = new Tuned(
            FaultCases
                .Spec("transparent")
                .With("shaping.inertia_ratio", 1)
                .With("desired.mass", 0.393)
                .With("desired.band_rad_s", "[0.01, 0.02]")
        );

        Assert.That(tuned.Notes, Does.Contain("so they stay"));
        Assert.That(tuned.Toml, Does.Not.Contain("# was"));
    }

    [Test]
    public void It_tells_each_round_beside_its_JSON_and_gives_the_same_result_each_time()
    {
        string[] arguments = ["tune", FaultCases.SpecPath("transparent"), "--json"];
        Impedance run = Impedance.Run(arguments).Expect(0);

        Assert.That(run.Messages, Does.Match("(?s)as given.*round 1 of 4.*round 4 of 4.*certifying"));
        Assert.That((string?)run.Json["toml"], Does.Contain("inertia_ratio"));
        Assert.That(Impedance.Run(arguments).Output, Is.EqualTo(run.Output));
    }

    [Test]
    public void It_says_when_it_has_no_target_or_lacks_the_sensor_for_one()
    {
        using var scratch = new Scratch();
        string unwritten = scratch.PathOf("tuned.toml");

        Assert.That(Impedance.Run("tune", scratch.Spec(Specs.Sea)).Expect(2).Messages, Does.Contain("[desired]"));
        Assert.That(
            Impedance.Run("tune", FaultCases.SpecPath("stiffer-no-sensor"), "--write", unwritten).Expect(1).Messages,
            Does.Contain("without the external torque, a joint cannot be stiffer than its spring")
                .And.Not.Contain("rate_hz")
        );
        Assert.That(unwritten, Does.Not.Exist);
    }

    [Test]
    [Category("Long")]
    public void An_arm_that_misses_for_lack_of_damping_is_told_so()
    {
        Impedance run = Impedance.Run("tune", FaultCases.SpecPath("no-damping"), "--json");

        Assert.That((bool)run.Json["meets_target"]!, Is.False);
        Assert.That(run.Messages, Does.Contain("In [robot], damping is 0"));
    }

    /// <summary>Checks the gain margin by the poles, and not by the frequency response as tune does.</summary>
    private static void AssertStableAtOtherGains(string spec)
    {
        var model = new LoopModel(spec.Compile().Law!);
        IEnumerable<double> radii =
            from plant in new PlantFamily(model.Spec, model.Law.Design.Links).Required
            let loop = model.Around(plant)
            from gain in new[] { 0.51, 0.7, 1.4, 1.95 }
            select loop.Under(loop.Controller.Then(StateSpace.Gain(gain * Matrices.Identity(1)))).Radius();
        Assert.That(radii, Is.Not.Empty.And.All.LessThan(1));
    }

    /// <summary>One run of tune, with its lines pasted into the spec as a user would, and then checked.</summary>
    private sealed class Tuned
    {
        private readonly Impedance _run;

        public Tuned(string spec, params string[] flags)
        {
            using var scratch = new Scratch();
            _run = Impedance.Run(["tune", scratch.Spec(spec), "--json", .. flags]).Expect(0);
            Text = spec;
            string table = "";
            foreach (string line in Toml.Split('\n'))
            {
                Match header = Regex.Match(line, @"^\[(\w+)\]");
                Match pair = Regex.Match(line, @"^(\w+) = (.*)");
                if (header.Success)
                {
                    table = header.Groups[1].Value;
                }
                else if (pair.Success)
                {
                    Text = Text.With($"{table}.{pair.Groups[1]}", pair.Groups[2].Value);
                }
            }

            After = Impedance.Run("check", scratch.Spec(Text), "--json").Expect(0).Json;
            Assert.That(After["diagnostics"]!.AsArray(), Is.Empty);
            Assert.That(ErrorDb, Is.EqualTo((double)_run.Json["after"]!["sampled_admittance_error_db"]!));
        }

        public string Text { get; }

        public JsonNode After { get; }

        public JsonNode FiguresBefore => _run.Json["robustness"]!["before"]!;

        public JsonNode Figures => _run.Json["robustness"]!["after"]!;

        public string Toml => (string)_run.Json["toml"]!;

        public string Notes => _run.Messages;

        public double ErrorDb => (double)After["sampled_admittance_error_db"]!;

        public double FeltStiffness => (double)After["felt_stiffness"]![0]![0]!;
    }
}
