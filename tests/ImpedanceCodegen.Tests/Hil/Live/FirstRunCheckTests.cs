using ImpedanceCodegen.Hil.Live;

namespace ImpedanceCodegen.Tests.Hil.Live;

public class FirstRunCheckTests
{
    private static readonly string Sensed = LockStepHost
        .Joint.With("sensors.joint_torque", "sensor")
        .With("hardware.joint_sensor.type", "bota");

    [TestCase("moteus", "hardware.gear_ratio", 6, "", "")]
    [TestCase("odrive", "hardware.gear_ratio", 6, "", "")]
    [TestCase("vesc", "hardware.gear_ratio", 6, "", "")]
    [TestCase("moteus", "hardware.motor_sign", -1, "motor sign", "Reverse motor_sign.")]
    [TestCase("odrive", "hardware.link_sign", -1, "link sign", "Reverse link_sign.")]
    [TestCase("moteus", "hardware.gear_ratio", 9, "gear ratio", "seems to be 9.")]
    [TestCase("moteus", "hardware.gear_ratio", 5.5, "gear ratio", "seems to be 5.5.")]
    [TestCase("moteus", "hardware.external_sensor.scale", -1, "external sensor", "Reverse the sign")]
    [TestCase("moteus", "hardware.joint_sensor.scale", -1, "joint sensor", "Reverse the sign")]
    [TestCase("moteus", "hardware.motor_offset", 0.02, "zeros", "add 0.02")]
    [TestCase("vesc", "hardware.motor_sign", -1, "motor sign", "Reverse motor_sign.")]
    [TestCase("vesc", "hardware.joint_sensor.scale", -1, "joint sensor", "Reverse the sign")]
    [TestCase("vesc", "hardware.gear_ratio", 9, "joint sensor scale,gear ratio", "gear_ratio is about 8.8")]
    public void It_names_what_is_miswired_on_the_virtual_rig(
        string drive,
        string key,
        double value,
        string failures,
        string cure
    )
    {
        string spec = drive == "moteus" ? Sensed : LockStepHost.Limited(DeviceSpecs.On(drive));
        using var host = new LockStepHost();
        Impedance run = host.Run(
            spec,
            "--virtual",
            "--check",
            "--enable",
            "--plant",
            host.Files.Write("plant.impedance.toml", spec.With(key, value))
        );
        Assert.That(Named(run, "fail"), Is.EqualTo(failures), run.Output);
        Assert.That(run.Expect(failures == "" ? 0 : 1).Output, Does.Contain(cure));
        Assert.That(failures + Named(run, "unchecked"), failures == "" ? Is.Empty : Does.Not.Contain("sign,"));
        Assert.That(host.Log["tau1"].Max(Math.Abs), Is.InRange(0.1, 2));
        Assert.That(
            Directory.GetFiles(host.Files.Folder, "*.checked"),
            Is.Empty,
            "A virtual pass says nothing of real hardware."
        );
    }

    [Test]
    [LongAfter(6)]
    public void It_sees_through_friction_weight_counts_and_noise(
        [ValueSource(nameof(Miswirings))] (string Factors, double By, string Failures) wiring,
        [Values(0, 3)] double weight
    )
    {
        // The spec has no gravity, so a weight is also a load that the check does not know of.
        var joint = new RoughJoint(Sensed.AsFile().Parse()) { Weight = weight };
        Array.ForEach(wiring.Factors.Split(' '), name => joint.Factors[name] = wiring.By);
        using LockStepHost host = Attended(joint);
        Impedance run = host.Run(Sensed, "--check");
        Assert.That(Named(run, "fail"), Is.EqualTo(wiring.Failures), run.Output);
        Assert.That(wiring.Failures != "" || Named(run, "unchecked") == "", run.Output);
        Assert.That(
            (joint.Torque, joint.LargestTorque <= 2, Math.Abs(joint.Link) < 0.3),
            Is.EqualTo((0.0, true, true))
        );
    }

    [Test]
    public void After_a_hand_has_pushed_only_a_key_starts_the_torque()
    {
        var joint = new RoughJoint(Sensed.AsFile().Parse());
        using LockStepHost host = Attended(joint, Key.None);
        host.Keys[3000] = Key.Quit;
        Assert.That(Named(host.Run(Sensed, "--check", "--enable").Expect(1), "fail"), Is.EqualTo("stopped"));
        Assert.That(joint.LargestTorque, Is.Zero);
    }

    [Test]
    public void A_pass_opens_the_loop_to_that_wiring_alone_and_its_gaps_are_repeated()
    {
        using var host = new LockStepHost { Devices = (spec, _) => new RoughJoint(spec) };
        Assert.That(
            Named(host.Run(Sensed, "--check", "--enable").Expect(0), "unchecked"),
            Is.EqualTo("link sign,external sensor")
        );
        Assert.That(
            Next(Sensed.With("impedance.stiffness", 50).With("hardware.port", "other")).Expect(0).Messages,
            Does.Contain("Not checked on joint 1: external sensor")
        );
        Assert.That(
            Next(Sensed.With("hardware.external_sensor.scale", -1)).Expect(2).Messages,
            Does.Contain("has changed")
        );
        host.Devices = (spec, _) => new RoughJoint(spec) { Factors = { ["link"] = -1 } };
        Assert.That(
            host.Run(Sensed, "--check", "--enable", "--log", host.Files.PathOf("again.csv")).Expect(1).Output,
            Does.Contain("motor_sign or link_sign")
        );
        Assert.That(Next(Sensed).Expect(2).Messages, Does.Contain("has not passed"));

        Impedance Next(string spec) =>
            host.Run(spec, "--enable", "--duration", "0.01", "--log", host.Files.PathOf(Path.GetRandomFileName()));
    }

    [TestCase("stuck", "hardly moved")]
    [TestCase("falling", "with no torque on")]
    [TestCase("dragged", "too far")]
    [TestCase("thrown", "too fast")]
    [TestCase("stalled", "stalled")]
    [TestCase("NaN", "no reading")]
    public void Its_guards_turn_the_torque_off(string trouble, string message)
    {
        var joint = new RoughJoint(Sensed.AsFile().Parse())
        {
            Friction = trouble == "stuck" ? 5 : 0.5,
            Hand = trouble == "falling" ? 2 : 0,
        };
        using var host = new LockStepHost { Devices = (_, _) => joint };
        host.Events[800] = trouble switch
        {
            "stalled" => () => host.Time.Microseconds += 20_000,
            "NaN" => () => joint.Factors["link"] = double.NaN,
            "dragged" => () => joint.Hand = 1.2,
            "thrown" => () => joint.Hand = 15,
            _ => () => joint.Hand = 0,
        };
        Assert.That(host.Run(Sensed, "--check", "--enable").Expect(1).Output, Does.Contain(message));
        Assert.That((joint.Torque, joint.LargestTorque <= 2), Is.EqualTo((0.0, true)));
    }

    [Test]
    public void It_takes_several_joints_in_turn()
    {
        using var host = new LockStepHost();
        string spec = Specs.Reference("coupled");
        Impedance run = host.Run(spec, "--virtual", "--check", "--enable").Expect(0);
        Assert.That(
            run.Json["checks"]!
                .AsArray()
                .Count(check => (string)check!["name"]! == "gear ratio" && (string)check["outcome"]! == "pass"),
            Is.EqualTo(spec.AsFile().Parse().Joints)
        );
    }

    private static (string, double, string)[] Miswirings() =>
        [
            ("link", 1, ""),
            ("link", -1, "link sign"),
            ("motor torque", -1, "motor sign"),
            ("link motor torque", -1, "link sign,motor sign"),
            ("torque", -1, "torque sign"),
            ("joint", -1, "joint sensor"),
            ("external", -1, "external sensor"),
            ("motor torque", 1.5, "gear ratio"),
            ("torque", 2, "torque scale"),
            ("joint", 2, "joint sensor scale"),
        ];

    internal static string Named(Impedance run, string outcome) =>
        string.Join(
            ',',
            run.Json["checks"]!
                .AsArray()
                .Where(check => (string)check!["outcome"]! == outcome)
                .Select(check => (string)check!["name"]!)
        );

    /// <summary>With somebody who pushes when asked, lets go when asked, and then presses this key.</summary>
    private static LockStepHost Attended(RoughJoint joint, Key key = Key.Enable) =>
        new()
        {
            HasKeyboard = true,
            Devices = (_, _) => joint,
            Answer = message =>
            {
                joint.Stop();
                joint.Hand = message.Contains("Push") ? 1.5 : 0;
                return message.Contains("Press e") ? key : Key.None;
            },
        };
}
