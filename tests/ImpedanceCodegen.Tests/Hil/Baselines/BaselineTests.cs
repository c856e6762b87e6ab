using System.Text.RegularExpressions;
using System.Xml.Linq;

namespace ImpedanceCodegen.Tests.Hil.Baselines;

[Parallelizable(ParallelScope.All)]
[FixtureLifeCycle(LifeCycle.InstancePerTestCase)]
public sealed class BaselineTests : IDisposable
{
    private const string Push =
        "format = 1\nduration_s = 0.3\nexternal_torque = { step = 2, at_s = 0.05, ramp_s = 0.1 }\n";

    private readonly Scratch _scratch = new();

    private string Folder => _scratch.PathOf("baselines");

    private string Recorded => Path.Combine(Folder, "push.baseline.csv");

    public void Dispose() => _scratch.Dispose();

    [Test]
    public void A_changed_gain_fails_at_the_first_sample_outside_the_band()
    {
        Hil(Specs.Sea, Push, "--record").Expect(0);
        string changed = Specs.Sea.With("impedance.damping", 2.75);
        string recorded = File.ReadAllText(Recorded);
        double[] before = Torque();
        Impedance run = Hil(changed, Push).Expect(1);
        double band = 0.01 * (before.Max() - before.Min());
        double[] after = Torque();
        int first = Enumerable.Range(0, after.Length).First(row => Math.Abs(after[row] - before[row]) > band);
        double now = after[first];
        double then = before[first];
        Match words = Regex.Match(
            run.Output,
            @"push: The torque of joint 1 left the baseline at t = (\S+) s: (\S+) against (\S+) N·m, "
                + @"which is (\S+) off where (\S+) is allowed"
        );
        Assert.That(
            words
                .Groups.Values.Skip(1)
                .Select(group => double.Parse(group.Value, System.Globalization.CultureInfo.InvariantCulture)),
            Is.EqualTo(new[] { first / 1000.0, now, then, Math.Abs(now - then), band }).Within(0.5).Percent
        );
        Assert.That(run.Output, Does.Match("The baseline is of design '[0-9a-f]{16}', and the spec is now"));
        Assert.That(
            XDocument.Load(_scratch.PathOf("out/junit.xml")).Descendants("failure").Single().Value,
            Does.Contain(words.Value["push: ".Length..])
        );
        Assert.That(
            File.ReadAllText(Recorded),
            Is.EqualTo(recorded).And.Match("^# format = 1\n# fingerprint = \"[0-9a-f]{16}\"\n")
        );
        Hil(changed, Push, "--tolerance", "0.2").Expect(0);

        double[] Torque() => Impedance.Columns(File.ReadAllText(_scratch.PathOf("out/push.csv")))["tau1"];
    }

    [Test]
    public void A_harmless_change_passes_unless_the_same_bits_are_asked_for()
    {
        Hil(Specs.Sea, Push, "--record").Expect(0);
        File.WriteAllText(Recorded, File.ReadAllText(Recorded).ReplaceLineEndings("\r\n"));
        Assert.That(
            Hil(Specs.Sea, Push, "--tolerance", "0").Expect(0).Output,
            Does.Not.Contain("is of design").And.Not.Contain("has changed")
        );
        Hil(Specs.Sea.With("loop.precision", "float"), Push).Expect(0);
        Hil(Specs.Sea.With("loop.precision", "float"), Push + "[baseline]\ntolerance = 0").Expect(1);
        Hil(Specs.Sea.With("loop.rate_hz", 1024), Push).Expect(0);
    }

    [Test]
    public void A_scenario_of_another_length_does_not_pass_on_the_part_they_share([Values(0.2, 0.4)] double seconds)
    {
        Hil(Specs.Sea, Push, "--record").Expect(0);
        Assert.That(
            Hil(Specs.Sea, Push.With("duration_s", seconds)).Expect(1).Output,
            Does.Contain("The baseline lasts 0.3 s").And.Contain("has changed since")
        );
    }

    [Test]
    public void A_design_that_fails_its_certificate_is_neither_recorded_nor_passed()
    {
        string fragile = Specs.Sea.With("contact.stiffness", 1e7).With("tolerances.motor_inertia", 0.95);
        Hil(fragile, Push, "--record").Expect(1);
        Assert.That(Recorded, Does.Not.Exist);
        Hil(Specs.Sea, Push, "--record").Expect(0);
        Assert.That(
            Hil(fragile, Push, "--seed", "2").Expect(1).Output,
            Does.Contain("fails its certificate").And.Contain("seed 0").And.Not.Contain("left the")
        );
        Assert.That(
            XDocument
                .Load(_scratch.PathOf("out/junit.xml"))
                .Descendants("failure")
                .Single()
                .Parent!.Attribute("name")!
                .Value,
            Is.EqualTo("certificate")
        );
    }

    [Test]
    public void A_failing_run_records_nothing()
    {
        Hil(Specs.Sea, Push, "--record").Expect(0);
        string recorded = File.ReadAllText(Recorded);
        Assert.That(
            Hil(Specs.Sea.With("shaping.torque_gain", 3), Push + "expect = { peak_torque = 0.1 }", "--record")
                .Expect(1)
                .Output,
            Does.Contain("are as they were")
        );
        Assert.That(Directory.GetFiles(Folder).Select(File.ReadAllText), Is.EqualTo(new[] { recorded }));
    }

    [TestCase("^# format = 1", "# format = 2", "format 2 is not known")]
    [TestCase("(?m)^#.*\n", "", "this is not a baseline")]
    [TestCase("# fingerprint.*\n", "", "'fingerprint' is missing")]
    [TestCase("# joints = 1", "# joints = 2", "robot with 2 joints")]
    [TestCase("\n0.3,.*\n", "\n", "It was cut off or edited")]
    [TestCase("\n0.2,", "\n0.1,", "(208): t must start at 0, and grow")]
    [TestCase("(?s)\n0,.*", "\n", "has 0 rows")]
    public void A_damaged_baseline_is_refused(string pattern, string replacement, string words)
    {
        Hil(Specs.Sea, Push, "--record").Expect(0);
        File.WriteAllText(Recorded, Regex.Replace(File.ReadAllText(Recorded), pattern, replacement));
        Assert.That(Hil(Specs.Sea, Push).Expect(2).Messages, Does.Contain("push.baseline.csv").And.Contain(words));
    }

    [Test]
    public void A_missing_baseline_is_not_made_unasked()
    {
        Assert.That(Hil(Specs.Sea, Push).Expect(2).Messages, Does.Contain("has no baseline"));
        Assert.That(Hil(Specs.Sea, null).Expect(2).Messages, Does.Contain("no baselines of the built-in scenarios"));
        Assert.That(Folder, Does.Not.Exist);
    }

    [Test]
    [Category("Long")]
    public void Built_in_scenarios_run_as_they_were_recorded()
    {
        // Sized anew, the push would grow with the stiffness, and the joint would go just as far as before.
        Hil(Specs.Sea, Push, "--record").Expect(0);
        Hil(Specs.Sea, null, "--record").Expect(0);
        double[] push = Pushes();
        Assert.That(
            Hil(Specs.Sea.With("impedance.stiffness", 63), null, "--only", "push-and-release").Expect(1).Output,
            Does.Contain("The position of joint 1 left the baseline")
        );
        Assert.That(Pushes(), Is.EqualTo(push));
        Hil(Specs.Sea.With("loop.precision", "float"), null, "--target", "nano").Expect(0);

        string theirs = _scratch.Write("wall.scenario.toml", Push);
        Assert.That(
            Hil(Specs.Sea, null, theirs, "--record").Expect(2).Messages,
            Does.Contain("is of the built-in scenario of that name")
        );
        File.Delete(Path.Combine(Folder, "tap.baseline.csv"));
        Assert.That(Hil(Specs.Sea, null).Expect(2).Messages, Does.Contain("'tap' has no baseline"));

        Hil(Specs.Sea.With("sensors.external_torque", "observer"), null, "--record").Expect(0);
        Assert.That(
            Directory.GetFiles(Folder).Select(Path.GetFileName),
            Has.Member("push.baseline.csv").And.Member("tap.baseline.csv").And.No.Member("frozen-sensor.baseline.csv")
        );

        double[] Pushes() => Impedance.Columns(File.ReadAllText(_scratch.PathOf("out/push-and-release.csv")))["tau_e1"];
    }

    private Impedance Hil(string spec, string? scenario, params string[] options) =>
        Impedance.Run([
            "hil",
            _scratch.Spec(spec),
            .. scenario is null ? Array.Empty<string>() : [_scratch.Write("push.scenario.toml", scenario)],
            "--baseline",
            Folder,
            "--out",
            _scratch.PathOf("out"),
            .. options,
        ]);
}
