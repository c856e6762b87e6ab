using System.Text.Json.Nodes;
using ImpedanceCodegen.Compiler;
using ImpedanceCodegen.Compiler.Certificates;
using ImpedanceCodegen.Hil.Testing;

namespace ImpedanceCodegen.Tests.Hil.BuiltIn;

/// <summary>The built-in set must not fail a design that its certificate finds sound, on any drive or bus.</summary>
public class RealDriveStudy
{
    /// <summary>
    /// The first has an energy limit that a blow would trip, and the second rings into its torque limit. The third
    /// predicts with no force sensor, so it is softer than its ideal law, and seems to gain a ninth of a push's energy.
    /// </summary>
    [Test]
    [Category("Long")]
    public void Random_designs_with_lags_friction_and_limits_pass() => RunWithLags([13, 68, 6]);

    [Test]
    [Explicit("Takes a minute or two.")]
    public void Many_random_designs_with_lags_friction_and_limits_pass() => RunWithLags([.. Enumerable.Range(0, 50)]);

    /// <summary>Rounding drowns the chirp of these at some frequencies.</summary>
    [Test]
    [Category("Long")]
    public void Random_designs_pass_the_chirp_on_a_coarse_bus() => RunOnCoarseBus([1, 12], "--only", "admittance");

    [Test]
    [Explicit("Takes a minute or two.")]
    public void Many_random_designs_pass_on_a_coarse_bus() => RunOnCoarseBus([.. Enumerable.Range(0, 30)]);

    private static void RunOnCoarseBus(int[] seeds, params string[] options)
    {
        List<string> failures = [];
        foreach (int seed in seeds)
        {
            using var scratch = new Scratch();
            string spec = SoundDesign(seed, WithStrongDrive);
            JsonNode json = Impedance
                .Run(["hil", scratch.Spec(spec), "--drive", "cia402", "--out", scratch.Folder, "--json", .. options])
                .Json;
            foreach (JsonNode? scenario in json["scenarios"]!.AsArray())
            {
                failures.AddRange(scenario!["failures"]!.AsArray().Select(why => $"{seed}, {scenario["name"]}: {why}"));
            }
        }

        Assert.That(failures, Is.Empty, string.Join('\n', failures));
    }

    private static void RunWithLags(int[] seeds)
    {
        List<string> failures = [];
        int saturated = 0;
        foreach (int seed in seeds)
        {
            using var scratch = new Scratch();
            string spec = SoundDesign(seed, WithLags);
            IReadOnlyList<HilResult> results = HilBench.Load(scratch.Spec(spec)).RunBuiltIn();
            failures.AddRange(results.Where(result => !result.Passed).Select(result => $"{seed}, {result}\n{spec}"));
            HilResult realDrive = results.Single(result => result.Name == "real-drive");
            if (realDrive.Passed && realDrive.Figure("limited_cycles") > 0)
            {
                saturated++;
            }
        }

        TestContext.Out.WriteLine(
            $"{failures.Count} scenarios failed. {saturated} of {seeds.Length} designs saturated."
        );
        Assert.That(failures, Is.Empty, string.Join('\n', failures));
    }

    private static string SoundDesign(int seed, Func<string, RandomSpecs, string> equip)
    {
        var random = new RandomSpecs(seed);
        return Enumerable.Range(0, 200).Select(_ => equip(BuiltInScenarioTests.Draw(random), random)).First(IsRobust);
    }

    private static bool IsRobust(string spec)
    {
        Compilation compiled = spec.Compile();
        return compiled.Source is not null
            && !compiled.Certificate!.Findings.Any(finding =>
                finding is { Name: "saturation", Outcome: Outcome.Warning }
            );
    }

    private static string WithLags(string spec, RandomSpecs random)
    {
        double limit = 10 + Stiffness(spec) * random.LogBetween(0.005, 0.1);
        return spec.With("limits.torque", limit)
            .With("limits.speed", random.Pick<double?>(null, 2, 8))
            .With("loop.current_lag_s", random.LogBetween(1e-4, 2e-3))
            .With("sensors.encoder_pll_rad_s", random.Pick(0, 1000, 2513))
            .With("sensors.velocity_lag_s", random.Pick(0, 5e-4))
            .With("sensors.torque_lag_s", random.Pick(0, 1e-3))
            .With("robot.motor_friction", random.Pick(0, 0.03) * limit)
            .With("shaping.friction_observer_hz", random.Pick<double?>(null, null, 5))
            .With("supervisor.missed_cycles", random.Pick(0, 2));
    }

    /// <summary>A drive's step of torque is a share of its rating, so a strong one is coarse.</summary>
    private static string WithStrongDrive(string spec, RandomSpecs random) =>
        spec.With("limits.torque", 10 + Stiffness(spec) * random.LogBetween(0.05, 3))
            .With("loop.rate_hz", random.Pick(500, 1000))
            .With("loop.delay_samples", 1);

    private static double Stiffness(string spec) => spec.AsFile().Parse().Robot.Stiffness[0, 0];
}
