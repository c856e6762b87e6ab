using System.Globalization;
using System.Text.RegularExpressions;
using ImpedanceCodegen.Compiler;
using ImpedanceCodegen.Compiler.Designs;
using ImpedanceCodegen.Compiler.Diagnostics;
using ImpedanceCodegen.Compiler.Specs;

namespace ImpedanceCodegen.Tests.Generator;

/// <summary>
/// Takes each number that a refusal of a seeded spec advises, and sees that it is plausible and works.
/// </summary>
[Parallelizable(ParallelScope.All)]
public class RemedyStudy
{
    private const string ClockKey = "hardware.joint.link_encoder.clock_hz";

    private static readonly Advice Rate = new("loop.rate_hz", @"rate_hz to ([\d.]+) or", 40, 50_000);
    private static readonly Advice Watchdog = new("hardware.watchdog_s", @"watchdog_s to ([\d.]+),", 0.001, 0.1);
    private static readonly Advice BitRate = new("hardware.bitrate", @"bitrate = (\d+)", 125_000, 1_000_000);
    private static readonly Advice Baud = new("hardware.baud", @"baud = (\d+)", 115_200, 3_000_000);
    private static readonly Advice Clock = new(ClockKey, @"clock_hz to (\d+)", 100_000, 10_000_000);

    private static readonly Rule[] Instabilities =
    [
        Rule.Unstable,
        Rule.UnstableWithinTolerances,
        Rule.UnstableInContact,
    ];

    [Test]
    public void The_remedies_for_a_few_unstable_loops_are_plausible_and_work() =>
        Assert.That(Enumerable.Range(0, 6).Sum(FollowLoopRemedies), Is.GreaterThan(3));

    [Test]
    public void The_remedies_for_slow_buses_are_plausible_and_work() =>
        Assert.That(Enumerable.Range(0, 100).Sum(FollowBusRemedies), Is.GreaterThan(50));

    [Test]
    [Explicit("It takes about a minute.")]
    public void The_remedies_for_many_specs_are_plausible_and_work()
    {
        const int Loops = 400;
        const int Buses = 3000;
        int forLoops = Enumerable.Range(0, Loops).Sum(FollowLoopRemedies);
        int forBuses = Enumerable.Range(0, Buses).Sum(FollowBusRemedies);
        TestContext.Out.WriteLine($"{forLoops} remedies for {Loops} loops, and {forBuses} for {Buses} buses.");
        Assert.That(Math.Min(forLoops, forBuses), Is.GreaterThan(Loops / 2));
    }

    [Test]
    public void A_loop_that_needs_an_absurd_rate_is_told_that_none_will_do()
    {
        Compilation result = Specs.Stiff.With("robot.damping", 0.01).With("impedance.damping", 0.01).Compile();
        Assert.That(result.Certificate!.LowestStableRateHz, Is.GreaterThan(100_000));
        Assert.That(result.Diagnostics.Single().Message, Does.Contain("No practical rate").And.Not.Contain("rate_hz"));
    }

    [Test]
    public void A_rate_that_the_bus_cannot_carry_is_not_offered()
    {
        string spec = DeviceSpecs.On("moteus").With("shaping.torque_gain", 8).With("loop.current_lag_s", 0);
        spec = spec.With("loop.rate_hz", 500).With("hardware.baud", 1_000_000);
        string message = spec.Compile().Diagnostics.Single(error => error.Rule == Rule.Unstable).Message;
        Assert.That(message, Does.Contain("too fast for the devices").And.Not.Contain("rate_hz ="));
    }

    [Test]
    public void A_lower_rate_that_would_be_unstable_comes_with_a_warning() =>
        Assert.That(
            DeviceSpecs.On("moteus").With("hardware.baud", 115200).Compile().Diagnostics,
            Has.One.Property("Message").Match(@"lower rate_hz to 68\.2.* These gains are stable only from")
        );

    /// <summary>Returns how many remedies there were.</summary>
    private static int FollowLoopRemedies(int seed)
    {
        string spec = RandomLoop(new RandomSpecs(seed));
        Compilation refused = spec.Compile();
        string message = refused.Diagnostics.FirstOrDefault(error => Instabilities.Contains(error.Rule))?.Message ?? "";
        Match offer = Regex.Match(message, @"each by itself: (.*)\.$");
        string[] remedies = offer.Success ? offer.Groups[1].Value.Split("; ") : [];
        Assert.That(message == "" || offer.Success || message.Contains("No practical change"), message);
        foreach (string remedy in remedies)
        {
            foreach (string changed in Apply(remedy, spec))
            {
                Compilation cured = changed.Compile();
                string context = $"Seed {seed}: {remedy}";
                Assert.That(cured.Diagnostics.Where(error => Instabilities.Contains(error.Rule)), Is.Empty, context);
                Assert.That(BusErrors(changed).Length, Is.AtMost(BusErrors(spec).Length), context);
                AssertPlausible(cured.Law!.Design, context);
            }
        }

        return remedies.Length;
    }

    private static void AssertPlausible(Design design, string context)
    {
        RobotSpec robot = design.Spec.Robot;
        Assert.That(design.Spec.Loop.RateHz, Is.AtMost(20_000), context);
        Assert.That(design.ShapedInertia[0, 0] / robot.MotorInertia[0, 0], Is.InRange(0.0499, 10.01), context);
        Assert.That(design.ShapedStiffness[0, 0] / robot.Stiffness[0, 0], Is.InRange(0.0499, 10.01), context);
        Assert.That(design.Spec.Impedance.Stiffness[0, 0] / robot.Stiffness[0, 0], Is.AtMost(10.01), context);
    }

    /// <summary>The spec with each value that a remedy names.</summary>
    private static IEnumerable<string> Apply(string remedy, string spec)
    {
        Match setting = Regex.Match(remedy, @"^(\w+) = (.*)$");
        if (setting.Success)
        {
            string table = setting.Groups[1].Value == "velocity" ? "sensors" : "loop";
            return [spec.With($"{table}.{setting.Groups[1]}", setting.Groups[2].Value)];
        }

        Match gain = Regex.Match(
            remedy,
            @"^(\w+) in \[(\w+)\] (?:of (?<value>\S+)|from (?<value>\S+) to (?<value>\S+))$"
        );
        Assert.That(gain.Success, remedy);
        string key = $"{gain.Groups[2]}.{gain.Groups[1]}";
        return gain.Groups["value"].Captures.Select(value => spec.With(key, value.Value));
    }

    private static string RandomLoop(RandomSpecs random)
    {
        double link = random.LogBetween(0.02, 3);
        double spring = random.LogBetween(100, 1e5);
        double outer = spring * random.LogBetween(0.01, 0.5);
        string spec = random.Pick(Specs.Sea, Specs.Sea, DeviceSpecs.On("moteus"), DeviceSpecs.On("odrive"));
        return spec.With("shaping.force_gain", null)
            .With("shaping.torque_gain", null)
            .With("robot.link_inertia", link)
            .With("robot.motor_inertia", link * random.LogBetween(0.3, 10))
            .With("robot.stiffness", spring)
            .With("robot.damping", random.LogBetween(1e-5, 0.05) * Math.Sqrt(spring * link))
            .With("shaping.inertia_ratio", random.LogBetween(0.06, 2))
            .With("shaping.stiffness_ratio", random.Pick(1, random.LogBetween(0.3, 3)))
            .With("impedance.stiffness", outer)
            .With("impedance.damping", random.LogBetween(0.01, 2) * Math.Sqrt(outer * link))
            .With("tolerances.stiffness", random.Pick(0, 0.1))
            .With("loop.rate_hz", random.Pick(100, 250, 500, 1000));
    }

    private static int FollowBusRemedies(int seed)
    {
        string spec = RandomBus(new RandomSpecs(seed));
        int followed = 0;
        foreach (SpecDiagnostic error in BusErrors(spec))
        {
            string context = $"Seed {seed}: {error.Message}";
            string baudKey = error.Message.Contains("sensor") ? "hardware.external_sensor.baud" : Baud.Key;

            // A bit rate and a baud rate in one message are meant together.
            string fasterBus = (Baud with { Key = baudKey }).Apply(BitRate.Apply(spec, context), context);
            string[] changes =
            [
                fasterBus,
                Rate.Apply(spec, context),
                Watchdog.Apply(spec, context),
                Clock.Apply(spec, context),
            ];
            foreach (string changed in changes.Where(changed => changed != spec))
            {
                IEnumerable<SpecDiagnostic> remaining = BusErrors(changed).Where(other => IsAlike(other, error));
                Assert.That(remaining, Is.Empty, context);
                followed++;
            }
        }

        return followed;

        static bool IsAlike(SpecDiagnostic one, SpecDiagnostic other) =>
            one.Rule == other.Rule && Subject(one) == Subject(other);

        static string Subject(SpecDiagnostic error) => Regex.Match(error.Message, "sensor|encoders").Value;
    }

    private static string RandomBus(RandomSpecs random)
    {
        string slcan = ChipSpecs.OnCan("as5047", "slcan").With("hardware.baud", random.Pick(9600, 115200, 921600));
        string can = random
            .Pick(slcan, ChipSpecs.OnCan("as5047"), ChipSpecs.OnCan("as5048b"))
            .With(ClockKey, random.Pick(10_000, 100_000, 400_000))
            .With("hardware.bitrate", random.Pick(10_000, 125_000, 500_000, 1_000_000));
        string serial = DeviceSpecs
            .On(random.Pick("moteus", "odrive"))
            .With("hardware.baud", random.Pick(9600, 115200, 460800, 921600))
            .With("hardware.external_sensor.baud", random.Pick(115200, 460800));
        string ethercat = File.ReadAllText(Repository.PathOf("examples", "ethercat", "hip.impedance.toml"));
        double latency = random.LogBetween(1e-5, 0.01);
        return random
            .Pick(
                can.With("hardware.adapter_latency_s", latency),
                serial.With("hardware.adapter_latency_s", latency),
                ethercat
            )
            .With("loop.rate_hz", Math.Round(random.LogBetween(2, 50_000)));
    }

    private static SpecDiagnostic[] BusErrors(string text)
    {
        Compilation read = text.Compile(certify: false);
        Assert.That(read.Spec, Is.Not.Null, string.Join('\n', read.Diagnostics));
        var problems = new DiagnosticBag("");
        read.Spec!.Hardware?.CheckTiming(read.Spec, problems);
        return [.. problems.Items.Where(item => item.Rule == Rule.BytesDoNotFit || item.Rule == Rule.WatchdogTooShort)];
    }

    /// <summary>A key, how a message gives a value for it, and which values are plausible.</summary>
    private sealed record Advice(string Key, string Pattern, double Least, double Most)
    {
        /// <summary>Returns the spec as it is if the message gives no value.</summary>
        public string Apply(string spec, string message)
        {
            Match value = Regex.Match(message, Pattern);
            if (!value.Success)
            {
                return spec;
            }

            double number = double.Parse(value.Groups[1].Value, CultureInfo.InvariantCulture);
            Assert.That(number, Is.InRange(Least, Most), message);
            return spec.With(Key, value.Groups[1].Value);
        }
    }
}
