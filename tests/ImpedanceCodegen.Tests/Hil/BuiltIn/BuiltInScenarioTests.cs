using ImpedanceCodegen.Compiler.Certificates;
using ImpedanceCodegen.Compiler.Diagnostics;
using ImpedanceCodegen.Hil.Analysis;
using ImpedanceCodegen.Hil.BuiltIn;
using ImpedanceCodegen.Hil.Scenarios;
using ImpedanceCodegen.Hil.Subjects;
using ImpedanceCodegen.Hil.Testing;

namespace ImpedanceCodegen.Tests.Hil.BuiltIn;

[Parallelizable(ParallelScope.All)]
public class BuiltInScenarioTests
{
    private static int Designs =>
        int.TryParse(Environment.GetEnvironmentVariable("IMPEDANCE_RANDOM_DESIGNS"), out int count) ? count : 4;

    // The others ring into their torque limit, are unstable with one hand but not two, never ring out, and drift on
    // gravity's tolerance.
    private static IEnumerable<int> Seeds => Enumerable.Range(0, Designs).Union([52, 125, 176, 188]);

    [TestCaseSource(nameof(Seeds))]
    [LongAfter(1)]
    public void A_random_design_that_passes_its_certificate_passes_them(int seed)
    {
        using var scratch = new Scratch();
        var random = new RandomSpecs(seed);
        string spec = Enumerable
            .Range(0, 50)
            .Select(_ => Draw(random))
            .First(text => text.Compile().Source is not null);
        Assert.That(
            HilBench
                .Load(scratch.Spec(spec))
                .RunBuiltIn()
                .Where(result => !result.Passed)
                .Select(result => result.ToString()),
            Is.Empty,
            spec
        );
    }

    [Test]
    public void They_can_be_written_at_any_rate(
        [Values(1, 7, 300, 3000, 7000, 123_456.789, 1e7)] double rate,
        [Values(-1, 0)] double stop
    )
    {
        var prediction = new Prediction(
            Specs.Sea.With("loop.rate_hz", rate).With("limits.position_min", stop).Compile(certify: false).Law!
        );
        Assert.That(BuiltInScenarios.For(prediction, new Wiring(LineKind.Drive, 0.05)), Has.Length.AtLeast(9));
    }

    [Test]
    public void A_predictors_rounding_counts_the_spring_torque_that_its_sensor_denies()
    {
        string spec = Specs
            .Sea.With("loop.discretization", "predicted")
            .With("loop.precision", "float")
            .With("sensors.joint_torque", "sensor")
            .With("impedance.stiffness", 0)
            .With("loop.delay_samples", 0)
            .With("shaping.force_gain", 0)
            .With("loop.rate_hz", 200);
        Assert.That(
            Trial.Run(spec, "duration_s = 0.2\nrig.position_noise = 1e-3").Failures,
            Has.None.StartWith("The torque")
        );
    }

    [Test]
    public void A_predictor_that_sees_no_load_is_as_stiff_as_its_certificate_says()
    {
        string spec = Specs
            .Sea.With("shaping.force_gain", 0)
            .With("sensors.external_torque", "none")
            .With("loop.discretization", "predicted")
            .With("loop.rate_hz", 100);
        double felt = Trial
            .Run(spec, "duration_s = 4\nexternal_torque.step = 1\nexpect.felt_stiffness = \"report\"")
            .Passing()
            .Figure(Measure.FeltStiffness);
        Assert.That(felt, Is.Not.EqualTo(1 / (1 / 400.0 + 1 / 60.0)).Within(10).Percent);
        Assert.That(
            spec.Compile().Certificate!.Findings.Single(finding => finding.Name == "stiffness"),
            Has.Property("Outcome")
                .EqualTo(Outcome.Warning)
                .And.Property("Statement")
                .Contains($"[{Wording.Number(felt)}]")
        );
    }

    [Test]
    public void An_arm_without_gravity_compensation_is_held_in_its_pose_for_the_chirp()
    {
        using var scratch = new Scratch();
        string spec = scratch.Spec(
            Specs.Reference("pendulum").With("impedance.gravity_compensation", false).With("impedance.position", 1)
        );
        Impedance run = Impedance
            .Run("hil", spec, "--only", "admittance,wall", "--out", scratch.Folder, "--json")
            .Expect(0);
        Assert.That((double)run.Json["scenarios"]![0]!["figures"]![0]!["value"]!, Is.LessThan(0.1));
        Assert.That(
            Impedance.Columns(File.ReadAllText(scratch.PathOf("admittance.csv")))["q1"][^1],
            Is.EqualTo(1).Within(1e-5)
        );
    }

    [Test]
    public void A_guarded_torque_sensor_is_frozen_and_caught()
    {
        using var scratch = new Scratch();
        string spec = scratch.Spec(
            Specs.Sea.With("sensors.joint_torque", "sensor").With("limits.torque_mismatch", 0.2)
        );
        Assert.That(
            Impedance.Run("hil", spec, "--only", "frozen-sensor", "--out", scratch.Folder).Expect(0).Output,
            Does.Contain("TorqueMismatch")
        );
    }

    internal static string Draw(RandomSpecs random)
    {
        bool hasGravity = random.Pick(false, false, true);
        double link = hasGravity ? 0.12 : random.LogBetween(0.002, 5);
        double motor = link * random.LogBetween(0.1, 10);
        double spring = link * Math.Pow(random.LogBetween(15, 400), 2);
        double outer = random.Pick(0, 1, 1, 1, 1) * spring * random.LogBetween(0.005, 0.5);
        string force = random.Pick("sensor", "sensor", "observer", "none");
        return (
            hasGravity
                ? Specs
                    .Reference("pendulum")
                    .With("impedance.gravity_tolerance", null)
                    .With("impedance.gravity_compensation", outer < 30 || random.Pick(true, true, false))
                : Specs
                    .Sea.With("robot.link_inertia", link)
                    .With("shaping.force_gain", null)
                    .With("shaping.torque_gain", null)
        )
            .With("robot.motor_inertia", motor)
            .With("robot.stiffness", spring)
            .With("robot.damping", random.LogBetween(0.003, 0.3) * Math.Sqrt(spring * link))
            .With("shaping.inertia_ratio", random.LogBetween(0.1, 2))
            .With("shaping.stiffness_ratio", force == "none" ? 1 : random.LogBetween(0.3, 3))
            .With("impedance.stiffness", outer)
            .With(
                "impedance.damping",
                random.LogBetween(0.03, 3) * Math.Sqrt((outer > 0 ? outer : spring / 100) * (link + motor))
            )
            .With("impedance.position", random.Pick(0, 0.3))
            .With("loop.rate_hz", random.Pick(100, 300, 750, 1000, 1200))
            .With("loop.delay_samples", random.Pick(0, 1, 1, 2))
            .With("loop.precision", random.Pick("float", "double"))
            .With("loop.discretization", random.Pick("direct", "direct", "predicted"))
            .With("sensors.external_torque", force)
            .With("sensors.joint_torque", random.Pick("deflection", "sensor"))
            .With("sensors.velocity", random.Pick("sensor", "difference"))
            .With("sensors.link_resolution", random.Pick<double?>(null, 4.8e-5))
            .With("sensors.motor_resolution", random.Pick<double?>(null, 1e-5))
            .With("limits.torque", random.Pick<double?>(null, 10 + spring * 0.05))
            .With("limits.speed", random.Pick<double?>(null, 2))
            .With("limits.deflection", random.Pick<double?>(null, 0.1))
            .With("limits.energy", random.Pick<double?>(null, 0.2));
    }
}
