using System.Numerics;
using System.Text.RegularExpressions;
using ImpedanceCodegen.Compiler;
using ImpedanceCodegen.Compiler.Certificates;
using ImpedanceCodegen.Compiler.Diagnostics;
using ImpedanceCodegen.Compiler.Graphs;
using ImpedanceCodegen.Compiler.Laws;
using ImpedanceCodegen.Compiler.Loops;
using ImpedanceCodegen.Compiler.Printing;
using ImpedanceCodegen.Compiler.Specs;
using ImpedanceCodegen.Hil.Reference;
using ImpedanceCodegen.Hil.Scenarios;
using ImpedanceCodegen.Hil.Simulation;
using ImpedanceCodegen.Runtime;

namespace ImpedanceCodegen.Tests.Generator;

/// <summary>Each claim of the certificate, against what the compiled code does on the virtual rig.</summary>
[Parallelizable(ParallelScope.All)]
public class CertificateTests
{
    private static string Slow(double forceGain, double torqueGain, double damping) =>
        Specs
            .Sea.With("loop.rate_hz", 300)
            .With("shaping.force_gain", forceGain)
            .With("shaping.torque_gain", torqueGain)
            .With("robot.damping", damping);

    /// <summary>Each design is run at a rate a little above or below its own boundary.</summary>
    [Test]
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
                Assert.That(Growth(spec, cycles: Math.Max((int)cycles, 80)) < 1, Is.EqualTo(verdicts[^1]), spec);
            }
        }

        Assert.That(verdicts.Count(passes => passes), Is.InRange(5, 17));
    }

    [Test]
    public void The_rounding_error_of_compiled_float_code_stays_within_the_bound([Range(0, 9)] int batch)
    {
        double closest = 0;
        for (int seed = 20 * batch; seed < 20 * batch + 20; seed++)
        {
            var random = new RandomSpecs(seed);
            int n = 1 + seed % 4 % 3;
            string text = random
                .Coupled(n)
                .With("loop.precision", "float")
                .With("loop.discretization", random.Pick("direct", "predicted"))
                .With("limits.torque", 20)
                .With("limits.speed", 2);
            Law graphs = text.Compile(certify: false).Law!;
            ControlLaw law = text.Load(seed % 2 == 0 ? Target.Dotnet : Target.Nano);
            var envelope = new Envelope(graphs);
            Vector bound = TorqueErrors.FromRounding(graphs, envelope);
            for (int sample = 0; sample < 30; sample++)
            {
                Vector q = random.Within(n, 3);
                Vector dq = random.Within(n, 2);
                var reading = new Reading
                {
                    LinkPosition = q,
                    MotorPosition = q + graphs.Design.Spec.Robot.Stiffness.Solve(random.Within(n, 15)),
                    LinkVelocity = dq,
                    MotorVelocity = dq + random.Within(n, 0.2),
                    ExternalTorque = random.Within(n, 20),
                    JointTorque = 0 * q,
                    SetPosition = random.Within(n, 3),
                };
                law.Start(reading.CopyTo(new JointSignals(n)));
                closest = Math.Max(
                    closest,
                    (law.Torque(reading) - new ReferenceController(graphs.Design.Spec).Step(reading).Torque)
                        .PointwiseAbs()
                        .PointwiseDivide(bound)
                        .Maximum()
                );
            }
        }

        Assert.That(closest, Is.InRange(0.03, 1), "The bound holds, and is not idly wide.");
    }

    [Test]
    public void A_graph_with_any_one_constant_corrupted_is_caught(
        [Values("sea", "coupled", "pendulum", "predicted", "observer", "ur5")] string name
    )
    {
        string spec = name switch
        {
            "predicted" => Specs.Sea.With("loop.discretization", "predicted").With("loop.rate_hz", 100),
            "observer" => Specs.Sea.With("sensors.external_torque", "observer"),
            _ => Specs.Reference(name),
        };
        Law law = spec.Compile(certify: false).Law!;
        foreach (
            Node constant in law
                .Step.Live.Concat(law.SetPosition.Live)
                .Where(node => node.Operation == Operation.Constant)
        )
        {
            double right = constant.Value;
            typeof(Node).GetProperty(nameof(Node.Value))!.SetValue(constant, 1.01 * right);
            var diagnostics = new DiagnosticBag("");
            var result = new Compilation(diagnostics.Items);
            ControllerCompiler.Finish(result, law, new CompileOptions(Dialect.Dotnet), diagnostics);
            Assert.That(
                (result.Source, diagnostics.Items is [var first, ..] ? first.Rule : null),
                Is.EqualTo(((string?)null, Rule.NotEquivalent)),
                $"constant {right}"
            );
            typeof(Node).GetProperty(nameof(Node.Value))!.SetValue(constant, right);
        }

        Assert.That(Equivalence.Check(law).Holds);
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
        Assert.That(Growth(Specs.Sea.With("loop.delay_samples", 1 + Math.Floor(margin))), Is.LessThan(1));
        Assert.That(Growth(Specs.Sea.With("loop.delay_samples", 1 + Math.Ceiling(margin))), Is.GreaterThan(1));
    }

    [Test]
    public void The_stiffest_wall_is_where_the_rig_begins_to_diverge_and_a_stiffer_contact_is_refused()
    {
        string spec = Slow(-0.9, 0, 0.05);
        double wall = spec.Compile().Certificate!.StiffestWall!.Value;
        Assert.That(Growth(spec, wall: 0.9 * wall), Is.LessThan(1));
        Assert.That(Growth(spec, wall: 1.1 * wall), Is.GreaterThan(1));
        Assert.That(spec.With("contact.stiffness", 0.9 * wall).Compile().Source, Is.Not.Null);
        DiagnosticTests.OnlyError(spec.With("contact.stiffness", 1.1 * wall), "IMP303", "a contact of");
    }

    [TestCase(0.002, false)]
    [TestCase(0.6, true)]
    public void A_mass_in_contact_closes_a_loop_through_the_force_sensor(double mass, bool stable)
    {
        string spec = Slow(-3, 3, 0.6);
        Assert.That(
            spec.With("contact.mass", new[] { mass, mass })
                .With("certificate.waive", new[] { "stability" })
                .Compile()
                .Source
                is not null,
            Is.EqualTo(stable)
        );
        Assert.That(Growth(spec, mass: mass) < 1, Is.EqualTo(stable));
    }

    /// <summary>The sinusoid is drawn as ramps, and the velocity is read between samples too.</summary>
    [TestCase(20, false)]
    [TestCase(3, true)]
    public void The_sampled_admittance_is_the_rigs_and_the_joint_gives_out_energy_in_its_active_band(
        int samplesPerPeriod,
        bool active
    )
    {
        const int Parts = 12;
        const int Cycles = 780;
        const int Measured = 60;
        string text = Slow(1.5, 0, 0.01);
        Compilation result = text.Compile();
        ControlLaw law = text.Load();
        double frequency = 2 * Math.PI * 300 / samplesPerPeriod;
        double step = 1.0 / 300 / Parts;
        Change[] sine =
        [
            .. Enumerable
                .Range(0, Parts * Cycles)
                .Select(k => new Change(
                    0,
                    k * step,
                    Math.Sin(frequency * (k + 1) * step) - Math.Sin(frequency * k * step),
                    step
                )),
        ];
        var rig = new Mechanism(result.Spec!, result.Spec!.Robot, new Scenario("sine", 10, sine, []), (_, _, torque) =>
            torque
        );
        Vector acting = Vector.Build.Dense(1);
        Vector next = acting;
        Complex measured = 0;
        for (int k = 0; k < Parts * Cycles; k++)
        {
            if (k % Parts == 0)
            {
                acting = next;
                next = law.Torque(rig.Read());
            }

            measured +=
                k < Parts * (Cycles - Measured)
                    ? 0
                    : new Complex(0, 2.0 / (Parts * Measured))
                        * rig.State.Velocity[0]
                        * Complex.FromPolarCoordinates(1, -frequency * k * step);
            rig.AdvanceTo((k + 1) * step, (_, torque) => acting.AsArray().CopyTo(torque));
        }

        double rampLoss = Math.Pow(Math.Sin(frequency * step / 2) / (frequency * step / 2), 2);
        Complex predicted = new LoopModel(result.Law!)
            .Around(new PlantCase(new RestPose(result.Law!.Design.Links, result.Law.Design.Position)))
            .Admittance(frequency)[0, 0];
        Assert.That((measured / rampLoss - predicted).Magnitude, Is.LessThan(1e-4 * predicted.Magnitude));
        Assert.That(measured.Real < 0, Is.EqualTo(active));
        Assert.That(
            result.Certificate!.NonPassiveBands!.Any(band => band.Least < frequency && frequency < band.Most),
            Is.EqualTo(active)
        );
    }

    [Test]
    public void Coarse_counts_with_differences_for_speeds_are_warned_of()
    {
        string spec = Specs.Sea.With("sensors.link_resolution", 1e-4).With("sensors.motor_resolution", 2e-4);
        Assert.That(spec.Compile().Diagnostics, Is.Empty);
        Assert.That(
            spec.With("sensors.velocity", "difference").Compile().Diagnostics.Single().ToString(),
            Does.Contain("warning IMP305").And.Contain("velocity_filter_hz")
        );
    }

    /// <summary>
    /// Errors that follow the signs of the closed loop's impulse response add up to the sum of its sizes.
    /// </summary>
    [Test]
    public void The_error_from_encoder_counts_is_their_worst_case()
    {
        const double Count = 1e-5;
        string text = Specs
            .Sea.With("sensors.link_resolution", Count)
            .With("sensors.velocity", "difference")
            .With("sensors.velocity_filter_hz", 200)
            .With("sensors.external_torque", "observer");
        var bench = new Bench(text.AsFile().Parse());
        var loop = new ControlLoop(text.Load(), bench, bench);
        loop.EnableAtOnce();
        double sum = 0;
        for (int cycle = 0; cycle < 4000; cycle++)
        {
            bench.Spoil = signals => signals.LinkPosition[0] += cycle == 5 ? Count / 2 : 0;
            loop.Step();
            bench.Advance();
            sum += Math.Abs(bench.Written[0]);
        }

        Certificate certificate = text.Compile().Certificate!;
        Assert.That(certificate.ResolutionError, Is.EqualTo(sum).Within(1e-3).Percent);
        Assert.That(certificate.Findings.Single(finding => finding.Name == "resolution").IsProved);
    }

    [Test]
    public void Limits_that_can_do_harm_are_warned_of()
    {
        Assert.That(
            Specs.Sea.With("limits.torque_rate", 200).Compile().Diagnostics.Single().Rule,
            Is.EqualTo(Rule.UnwatchedRateLimit)
        );
        Assert.That(
            Specs
                .Reference("pendulum")
                .With("impedance.position", Math.PI / 2)
                .With("limits.torque", 4)
                .Compile()
                .Diagnostics.Single()
                .Message,
            Does.StartWith("Joint 1 ('knee') needs 4.905")
        );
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

    /// <summary>
    /// After a short kick on every joint: the size of the motion in the last quarter of the run, over that in the
    /// second.
    /// </summary>
    internal static double Growth(
        string text,
        string? plant = null,
        int cycles = 6000,
        double wall = 0,
        double mass = 0
    )
    {
        Spec spec = text.AsFile().Parse();
        Change[] kick =
        [
            .. Enumerable
                .Range(0, spec.Joints)
                .SelectMany(joint =>
                    new[]
                    {
                        new Change(joint, 0, 0.1 + 0.07 * joint),
                        new Change(joint, 0.7 * spec.Loop.Period, -0.1 - 0.07 * joint),
                    }
                ),
        ];
        var bench = new Bench(
            spec,
            new Scenario("kick", 1, kick, [], new HeldImpedance(mass, 0, wall, Vector.Build.Dense(spec.Joints))),
            plant?.AsFile().Parse().Robot
        );

        // The chatter watch would end the growth that is to be measured.
        ControlLaw law = text.Load();
        Array.Clear(law.Settings.TorqueScale);
        var loop = new ControlLoop(law, bench, bench);
        var peaks = new double[4];
        loop.EnableAtOnce();
        for (int cycle = 0; cycle < cycles; cycle++)
        {
            loop.Step();
            bench.Advance();
            if (bench.Mechanism.HasRunAway)
            {
                return double.PositiveInfinity;
            }

            peaks[4 * cycle / cycles] = Math.Max(
                peaks[4 * cycle / cycles],
                loop.Signals.LinkVelocity.Concat(loop.Signals.MotorVelocity).Max(Math.Abs)
            );
        }

        return peaks[3] < 1e-7 * peaks[0] ? 0 : peaks[3] / peaks[1];
    }
}
