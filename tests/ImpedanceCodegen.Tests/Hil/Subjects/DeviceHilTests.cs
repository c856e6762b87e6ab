using ImpedanceCodegen.Tests.Hil.Harness;

namespace ImpedanceCodegen.Tests.Hil.Subjects;

internal sealed class DeviceHilTests
{
    private const string ShortPush =
        "format = 1\nduration_s = 0.4\n[[external_torque]]\njoint = 1\nat_s = 0.02\nstep = 1\n";

    private static IEnumerable<TestCaseData> Devices =>
        from drive in new[] { "--drive moteus", "--drive moteus-can", "--drive odrive", "--drive vesc", "" }
        from sensor in new[] { "--sensor bota", "--sensor robotous", "" }
        where drive + sensor != ""
        select new TestCaseData($"{drive} {sensor}".Trim());

    [TestCaseSource(nameof(Devices))]
    [LongAfter(2)]
    public void The_reference_joint_passes_through(string flags)
    {
        using var scratch = new Scratch();

        // Each device meets the whole built-in set by itself.
        string[] only = flags.Split(' ').Length > 2 ? ["--only", HarnessTests.Basic] : [];
        Impedance run = Impedance
            .Run([
                "hil",
                Repository.Reference("sea.impedance.toml"),
                .. flags.Split(' '),
                .. only,
                "--out",
                scratch.Folder,
                "--json",
            ])
            .Expect(0);
        Assert.That(
            run.Json["scenarios"]!.AsArray().Select(scenario => (long)scenario!["cycles"]!).Take(3),
            Is.EqualTo(new[] { 2001, 2001, 601 })
        );
        Assert.That(File.ReadAllText(scratch.PathOf("report.html")), Does.Contain("emulated " + flags.Split(' ')[1]));
        bool meetsFactoryLags = run.Json["scenarios"]!.AsArray().Any(each => (string)each!["name"]! == "real-drive");
        Assert.That(meetsFactoryLags, Is.EqualTo(only.Length == 0 && flags.Contains("--drive")));
    }

    [TestCase("moteus", "hardware.motor_sign", -1)]
    [TestCase("moteus", "hardware.link_sign", -1)]
    [TestCase("moteus", "hardware.gear_ratio", 6.01)]
    [TestCase("moteus", "hardware.external_sensor.scale", 1.005)]
    [TestCase("odrive", "hardware.motor_sign", -1)]
    [TestCase("odrive", "hardware.gear_ratio", 6.01)]
    [TestCase("odrive", "hardware.link_offset", 1e-4)]
    [TestCase("odrive", "hardware.external_sensor.scale", -1)]
    [TestCase("vesc", "hardware.motor_sign", -1)]
    [TestCase("vesc", "hardware.gear_ratio", 6.12)]
    [TestCase("vesc", "hardware.torque_constant", 0.105)]
    [TestCase("vesc", "hardware.joint_sensor.scale", -1)]
    [LongAfter(4)]
    public void A_rig_that_is_not_as_the_spec_says_fails(string drive, string key, double value)
    {
        using var scratch = new Scratch();
        string spec = DeviceSpecs.On(drive);
        string[] arguments =
        [
            "hil",
            scratch.Spec(spec),
            scratch.Write("push.scenario.toml", ShortPush),
            "--drive",
            drive,
            "--out",
            scratch.Folder,
            "--json",
        ];
        Impedance.Run([.. arguments, "--plant", scratch.Write("same.toml", spec)]).Expect(0);
        Impedance run = Impedance
            .Run([.. arguments, "--plant", scratch.Write("other.toml", spec.With(key, value))])
            .Expect(1);
        Assert.That(run.Output, Does.Contain("The torque of joint 1 left the reference"));
    }

    [TestCase("hardware.pole_pairs", 15, "foc_encoder_ratio")]
    [TestCase("hardware.joint_sensor.divisor", 1000, "Set divisor to the code. Its code is 1000.")]
    public void A_device_that_tells_that_it_is_not_as_the_spec_says_is_refused(string key, int value, string words)
    {
        using var scratch = new Scratch();
        string spec = DeviceSpecs.On("vesc");
        string plant = scratch.Write("other.toml", spec.With(key, value));
        string scenario = scratch.Write("push.scenario.toml", ShortPush);
        string[] devices = ["--drive", "vesc", "--sensor", "robotous", "--plant", plant];
        Impedance run = Impedance.Run(["hil", scratch.Spec(spec), scenario, .. devices, "--out", scratch.Folder]);
        Assert.That(run.Expect(1).Output, Does.Contain(words));
    }

    [TestCase("sensors.velocity", "difference", "odrive")]
    [TestCase("sensors.external_torque", "observer", "moteus")]
    [TestCase("sensors.joint_torque", "sensor", "moteus")]
    [TestCase("loop.discretization", "predicted", "vesc")]
    [TestCase("loop.precision", "float", "odrive")]
    [TestCase("impedance.position", 7, "vesc")]
    [LongAfter(2)]
    public void The_allowance_follows_the_spec(string key, object value, string drive)
    {
        using var scratch = new Scratch();
        Impedance
            .Run(
                "hil",
                scratch.Spec(Specs.Sea.With("sensors.joint_torque", "sensor").With(key, value)),
                "--drive",
                drive,
                "--sensor",
                "robotous",
                "--only",
                HarnessTests.Basic,
                "--out",
                scratch.Folder
            )
            .Expect(0);
    }

    [Test]
    [Category("Long")]
    public void A_joint_under_gravity_passes()
    {
        using var scratch = new Scratch();
        Impedance
            .Run("hil", Repository.Reference("pendulum.impedance.toml"), "--drive", "odrive", "--out", scratch.Folder)
            .Expect(0);
    }

    [Test]
    public void A_trace_repeats_exactly_and_replays()
    {
        using Scratch first = new();
        using Scratch second = new();
        string spec = Repository.Reference("sea.impedance.toml");
        string scenario = first.Write("push.scenario.toml", ShortPush);
        Array.ForEach([first, second], scratch =>
            Impedance
                .Run("hil", spec, scenario, "--drive", "vesc", "--sensor", "robotous", "--out", scratch.Folder)
                .Expect(0)
        );
        string trace = File.ReadAllText(first.PathOf("push.csv"));
        Assert.That(File.ReadAllText(second.PathOf("push.csv")), Is.EqualTo(trace));
        Assert.That(
            Impedance.Columns(Impedance.Run("replay", spec, first.PathOf("push.csv")).Expect(0).Output)["tau1"],
            Is.EqualTo(Impedance.Columns(trace)["tau1"])
        );
    }

    [Test]
    public void Devices_that_cannot_serve_a_spec_are_refused()
    {
        using var scratch = new Scratch();
        Refused(Specs.Reference("coupled"), "serve one joint", "--drive", "moteus");
        Refused(Specs.Sea.With("loop.delay_samples", 0), "Set delay_samples = 1", "--drive", "vesc");
        Refused(Specs.Sea.With("sensors.external_torque", "observer"), "nothing to measure", "--sensor", "bota");
        Refused(Specs.Sea, "C# drivers", "--drive", "moteus", "--target", "c");
        Refused(Specs.Sea, "moteus", "--drive", "maxon");

        void Refused(string spec, string words, params string[] flags) =>
            Assert.That(
                Impedance.Run(["hil", scratch.Spec(spec), .. flags, "--out", scratch.PathOf("out")]).Expect(2).Messages,
                Does.Contain(words)
            );
    }
}
