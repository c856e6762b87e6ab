using System.Text.RegularExpressions;
using ImpedanceCodegen.Compiler;
using ImpedanceCodegen.Compiler.Certificates;
using ImpedanceCodegen.Compiler.Diagnostics;
using ImpedanceCodegen.Compiler.Laws;
using ImpedanceCodegen.Compiler.Loops;

namespace ImpedanceCodegen.Tests.Generator;

/// <summary>
/// The certificate's verdicts, margins and remedies, against what the compiled code does on the virtual rig.
/// </summary>
[Parallelizable(ParallelScope.All)]
public class CertifiedStabilityTests
{
    /// <summary>Each design is run at a rate a little above or below its own boundary.</summary>
    [Test]
    [LongAfter(3)]
    public void The_verdict_is_what_the_rig_shows_on_both_sides_of_the_boundary([Range(0, 9)] int batch)
    {
        var verdicts = new List<bool>();
        for (int seed = 1000 * batch; verdicts.Count < 22; seed++)
        {
            var random = new RandomSpecs(seed);
            string spec = random
                .Coupled(random.Pick(1, 1, 2, 3))
                .With("loop.delay_samples", random.Pick(0, 1, 1, 2))
                .With("loop.precision", random.Pick("float", "double"))
                .With("loop.discretization", random.Pick("direct", "direct", "predicted"))
                .With("sensors.joint_torque", random.Pick("deflection", "sensor"))
                .With("sensors.external_torque", random.Pick("sensor", "sensor", "observer"))
                .With("sensors.velocity", random.Pick("sensor", "difference"))
                .With("sensors.velocity_filter_hz", random.Pick<object?>(null, 150));
            Law law = spec.Compile(certify: false).Law!;
            var nominal = new PlantCase(new RestPose(law.Design.Links, law.Design.Position));
            double boundary = new StabilityStudy(new LoopModel(law)).LowestRate(nominal) ?? 0;
            if (boundary <= 10)
            {
                continue;
            }

            spec = spec.With(
                "loop.rate_hz",
                boundary * (seed % 2 == 0 ? random.Between(0.7, 0.97) : random.Between(1.03, 1.4))
            );
            Compilation result = spec.Compile();

            // Long enough for the slowest mode to change e^12-fold. The few designs that would need longer are drawn
            // again.
            double cycles = 12 / Math.Abs(Math.Log(result.Certificate!.SpectralRadius));
            if (cycles < 10_000)
            {
                verdicts.Add(result.Source is not null);
                Assert.That(Kick.Growth(spec, cycles: Math.Max((int)cycles, 80)) < 1, Is.EqualTo(verdicts[^1]), spec);
            }
        }

        Assert.That(verdicts.Count(passes => passes), Is.InRange(5, 17));
    }

    [Test]
    public void Every_remedy_that_an_error_offers_works()
    {
        string spec = Specs.Stiff.With("tolerances.stiffness", 0.1);
        Match offer = Regex.Match(
            spec.Compile().Diagnostics.Single().Message,
            "rate_hz = ([0-9]+); discretization = \"predicted\"; torque_gain from (\\S+) to (\\S+)\\.$"
        );
        Assert.That(offer.Success, spec.Compile().Diagnostics[0].Message);
        string[] cured =
        [
            spec.With("loop.rate_hz", offer.Groups[1].Value),
            spec.With("loop.discretization", "predicted"),
            spec.With("shaping.torque_gain", offer.Groups[2].Value),
            spec.With("shaping.torque_gain", offer.Groups[3].Value),
        ];
        Assert.That(cured.Select(text => text.Compile().Source), Has.None.Null);
    }

    [Test]
    public void The_delay_margin_is_where_the_rig_begins_to_diverge()
    {
        double margin = Specs.Sea.Compile().Certificate!.DelayMarginSamples!.Value;
        Assert.That(Kick.Growth(Specs.Sea.With("loop.delay_samples", 1 + Math.Floor(margin))), Is.LessThan(1));
        Assert.That(Kick.Growth(Specs.Sea.With("loop.delay_samples", 1 + Math.Ceiling(margin))), Is.GreaterThan(1));
    }

    [Test]
    public void The_stiffest_wall_is_where_the_rig_begins_to_diverge_and_a_stiffer_contact_is_refused()
    {
        string spec = Specs.SlowSea(-0.9, 0, 0.05);
        double wall = spec.Compile().Certificate!.StiffestWall!.Value;
        Assert.That(Kick.Growth(spec, wall: 0.9 * wall), Is.LessThan(1));
        Assert.That(Kick.Growth(spec, wall: 1.1 * wall), Is.GreaterThan(1));
        Assert.That(spec.With("contact.stiffness", 0.9 * wall).Compile().Source, Is.Not.Null);
        DiagnosticTests.OnlyError(spec.With("contact.stiffness", 1.1 * wall), "IMP303", "a contact of");
    }

    [TestCase(0.002, false)]
    [TestCase(0.6, true)]
    public void A_mass_in_contact_closes_a_loop_through_the_force_sensor(double mass, bool stable)
    {
        string spec = Specs.SlowSea(-3, 3, 0.6);
        Assert.That(
            spec.With("contact.mass", new[] { mass, mass })
                .With("certificate.waive", new[] { "stability" })
                .Compile()
                .Source
                is not null,
            Is.EqualTo(stable)
        );
        Assert.That(Kick.Growth(spec, mass: mass) < 1, Is.EqualTo(stable));
    }

    [Test]
    public void A_thin_margin_is_a_warning_and_still_gives_code()
    {
        Compilation result = Specs.Sea.With("loop.rate_hz", 220).Compile();
        Assert.That((result.Diagnostics.Single().Rule, result.Source is null), Is.EqualTo((Rule.ThinMargin, false)));
    }

    [Test]
    public void A_waived_check_gives_code_that_says_so()
    {
        Compilation result = Specs.Stiff.With("certificate.waive", new[] { "stability" }).Compile();
        Assert.That(result.Source, Does.Contain("WAIVED").And.Contain("stability: waived"));
        Assert.That(
            result.Certificate!.Findings.Single(finding => finding.Name == "stability").Statement,
            Does.StartWith("Waived by the spec, and does NOT pass")
        );
        DiagnosticTests.OnlyError(
            Specs.Stiff.With("certificate.waive", new[] { "stability" }).With("tolerances.damping", 0.1),
            "IMP302",
            "unstable"
        );
    }

    [Test]
    public void A_joint_with_no_outer_spring_may_float_but_not_shake([Values(0, 2.5)] double damping)
    {
        Assert.That(
            Specs
                .Sea.With("impedance.stiffness", 0)
                .With("impedance.damping", damping)
                .With("loop.rate_hz", 20_000)
                .Compile()
                .Diagnostics,
            Is.Empty
        );
        DiagnosticTests.OnlyError(
            Specs.Stiff.With("impedance.stiffness", 0).With("impedance.damping", damping),
            "IMP301",
            "unstable"
        );
    }

    [Test]
    public void A_floating_joint_that_falls_over_is_refused_at_any_rate([Values(1e3, 1e6)] double rate) =>
        DiagnosticTests.OnlyError(
            Specs
                .Reference("pendulum")
                .With("impedance.stiffness", 0)
                .With("impedance.damping", 80)
                .With("impedance.gravity_compensation", false)
                .With("loop.rate_hz", rate)
                .With("shaping.inertia_ratio", 1),
            "IMP301",
            "It is unstable even at the highest rates."
        );

    [Test]
    public void The_worst_corner_is_also_tried_with_each_contact_and_at_each_pose()
    {
        const string Design = """
            shaping = { inertia_ratio = 0.2, stiffness_ratio = 1.5 }
            tolerances = { stiffness = 0.1, link_inertia = 0.2, motor_inertia = 0.1, damping = 0.3 }
            format = 1
            name = "Pair"
            """;
        const string Joints = "[robot]\nmotor_inertia = 0.25\nstiffness = 400\ndamping = 0.3";
        const string Link =
            "[[robot.link]]\na = 0.35\nmass = 2\ncenter_of_mass = [-0.17, 0, 0]\ninertia = [0.002, 0.03, 0.03]";
        string touching = $$"""
            {{Design}}
            impedance = { stiffness = 60, damping = 2.5 }
            contact = { stiffness = 5000, mass = 0.1, damping = 1 }
            loop.rate_hz = 800
            {{Joints}}
            link_inertia = [0.12, 0.12]
            """;
        string arm = $$"""
            {{Design}}
            impedance = { stiffness = 60, damping = 2.5, position = [0, 2.5] }
            limits = { position_min = -2.6, position_max = 2.6 }
            loop.rate_hz = 820
            {{Joints}}
            convention = "standard"
            gravity = [0, -9.81, 0]
            {{Link}}
            {{Link}}
            """;
        Assert.That(
            DiagnosticTests.OnlyError(touching, "IMP303", "link_inertia times 0.8").Message,
            Does.Contain("a contact of")
        );
        Assert.That(
            DiagnosticTests.OnlyError(arm, "IMP302", "link_inertia times 0.8").Message,
            Does.Not.Contain("q = [0, 2.5]")
        );
    }

    [Test]
    public void An_arm_is_judged_at_poses_beyond_its_position_and_says_so()
    {
        // Without compensation, a soft outer spring holds the pendulum hanging, and not upright.
        string spec = Specs
            .Reference("pendulum")
            .With("impedance.stiffness", 2)
            .With("impedance.gravity_compensation", false);
        Assert.That(spec.Compile().Certificate!.SpectralRadius, Is.LessThan(1));
        DiagnosticTests.OnlyError(spec, "IMP301", "at q = [-2.6]");
        Assert.That(
            spec.Compile().Certificate!.Findings.Single(finding => finding.Name == "stability").IsProved,
            Is.False
        );
    }

    [Test]
    public void The_damped_LWR_is_stable_at_its_position_from_about_3500_Hz() =>
        Assert.That(
            Specs.Reference("lwr4").With("robot.damping", 2).Compile().Certificate!.LowestStableRateHz,
            Is.EqualTo(3500).Within(5).Percent
        );

    [Test]
    public void A_safe_state_that_would_shake_is_refused()
    {
        string spec = Specs
            .Sea.With("limits.torque", 40)
            .With("limits.speed", 8)
            .With("supervisor.safe_state", "damping");
        Assert.That(spec.With("supervisor.safe_damping", 230).Compile().Diagnostics, Is.Empty);
        DiagnosticTests.OnlyError(
            spec.With("supervisor.safe_damping", 230).With("tolerances.motor_inertia", 0.2),
            "IMP301",
            "safe state"
        );
        string cure = Regex
            .Match(
                DiagnosticTests.OnlyError(spec.With("supervisor.safe_damping", 400), "IMP301", "safe state").Message,
                @"safe_damping = ([0-9.]+)\.$"
            )
            .Groups[1]
            .Value;
        Assert.That(spec.With("supervisor.safe_damping", cure).Compile().Diagnostics, Is.Empty);
    }
}
