using ImpedanceCodegen.Compiler;
using ImpedanceCodegen.Compiler.Specs;

namespace ImpedanceCodegen.Tests.FirmwareBridge.CanDrives;

/// <summary>A CAN bus in [hardware], and what `check` says of it.</summary>
public class CanSpecTests
{
    private static string Damiao => CanSpecs.Damiao;

    [TestCase("damiao", "", "model")]
    [TestCase("damiao", "model = \"DM4311\"", "must be one of \"DM3507\"")]
    [TestCase("damiao", "torque_range = 10\nspeed_range = 30", "all three ranges are needed")]
    [TestCase("damiao", "model = \"DM4310\"\nreply_id = 1", "would take the replies for commands")]
    [TestCase("cubemars", "model = \"AK80-9\"", "22.5, 25.64 or 50")]
    [TestCase("cubemars", "model = \"AK80-6\"", "\"AK80-6-V1\"")]
    [TestCase("robstride", "model = \"RS02\"\nreply_id = 5", "reply_id")]
    [TestCase("robstride", "model = \"RS05\"", "can be sent 16.5 at most")]
    [TestCase("odrive-can", "", "flat_endpoints.json")]
    [TestCase("odrive-can", "endpoints = { firmware = \"0.6\" }", "three numbers")]
    [TestCase("odrive-can", "endpoints = { board = \"S1\" }", "three numbers")]
    [TestCase("odrive-can", "endpoints = { firmware = \"0.6.11\" }", "hw_version")]
    [TestCase("odrive-can", "endpoints = { firmware = \"0.6.11\" }", "config.control_mode")]
    public void Nothing_about_a_drive_is_guessed(string drive, string keys, string words) =>
        Assert.That(Errors(CanSpecs.On(drive, CanSpecs.Encoder + keys)), Has.Some.Contain(words));

    [TestCase("loop.rate_hz", 2000, "Lower rate_hz to 1754 or less")]
    [TestCase("hardware.bitrate", 250_000, "Set bitrate = 1000000 here and on the drives, or lower rate_hz to 724")]
    [TestCase("hardware.adapter_latency_s", 0.001, "rate_hz to 757")]
    [TestCase("loop.delay_samples", 0, "Set delay_samples = 1")]
    [TestCase("loop.delay_samples", 2, "Set delay_samples = 1")]
    [TestCase("loop.rate_hz", 50, "Raise watchdog_s to 0.06")]
    public void A_bus_that_cannot_run_the_loop_is_refused(string key, object value, string words) =>
        Assert.That(Errors(Damiao.With(key, value)), Has.One.Contain(words));

    [TestCase(", reports_speed = true", "", "velocity = \"difference\"")]
    [TestCase(CanSpecs.Encoder, "", "joint_sensor")]
    [TestCase(CanSpecs.Encoder, "link_encoder = { type = \"drive\" }", "reports one encoder only")]
    public void A_joint_needs_its_links_side(string old, string replacement, string words) =>
        Assert.That(Errors(Damiao.Replace(old, replacement)), Has.One.Contain(words));

    /// <summary>Behind a gear of 3, a DM4310 reports 9.9 rad/s and 4.125 rad each way.</summary>
    [TestCase("limits.speed", 9.89, null)]
    [TestCase("limits.speed", 9.91, "can report 9.9 at most")]
    [TestCase("limits.position_max", 4.12, null)]
    [TestCase("limits.position_max", 4.13, "position_max of")]
    [TestCase("limits.position_min", -4.13, "position_min of")]
    public void A_limit_must_be_one_that_the_drive_can_report(string key, double limit, string? words)
    {
        string[] errors = Errors(Damiao.With(key, limit));
        Assert.That(errors, Has.Length.EqualTo(words is null ? 0 : 1).And.All.Contain(words ?? ""));
    }

    [TestCase(-5, 5, "", 2)]
    [TestCase(-1, 7, "", 0)]
    [TestCase(-1, 7, "motor_wrap_turns = 0", 1)]
    [TestCase(-1, 7, "motor_wrap_turns = 0\nmotor_offset = -3", 0)]
    [TestCase(-1, 7, "motor_wrap_turns = 0\nmotor_offset = -3\nmotor_sign = -1", 0)]
    [TestCase(-1, 2, "motor_wrap_turns = 0\nmotor_offset = 3", 1)]
    public void Positions_count_from_where_the_drive_reads_zero(double least, double most, string keys, int errors)
    {
        string spec = (Damiao + keys).With("limits.position_min", least).With("limits.position_max", most);
        Assert.That(Errors(spec), Has.Length.EqualTo(errors).And.All.Contain("can report positions only"));
    }

    [TestCase("id = 1", "Two joints have id 1")]
    [TestCase("id = 2", "replies would collide")]
    public void Drives_must_not_share_ids(string second, string words)
    {
        string joint = $"[[hardware.joint]]\n{second}\ngear_ratio = 3\nmodel = \"DM4310\"\n{CanSpecs.Encoder}";
        string spec = (Damiao + joint).Replace("gear_ratio", "reply_id = 17\ngear_ratio");
        Assert.That(Errors(spec), Has.One.Contain(words));
    }

    [Test]
    public void A_range_overrides_its_models_and_enters_the_chain_and_the_first_run_check()
    {
        Spec spec = CanSpecs
            .On("cubemars", "model = \"AK80-9\"\nspeed_range = 50\nmotor_sign = -1\n" + CanSpecs.Encoder)
            .AsFile()
            .Parse();
        JointChain chain = spec.SignalChains[0];
        Assert.That(chain.MotorEncoder.Resolution, Is.EqualTo(25.0 / 65535 / 3));
        Assert.That(chain.MotorEncoder.SpeedResolution, Is.EqualTo(100.0 / 4095 / 3));
        Assert.That(chain.MotorEncoder.WrapCounts, Is.EqualTo(1.0 / 9));
        Assert.That(chain.Drive.Resolution, Is.EqualTo(36.0 / 4095 * 3));
        Assert.That(chain.Drive.TorquePerCommand, Is.EqualTo(-3));
        Assert.That(spec.Hardware!.WiringKeys(), Does.Contain(new WiringKey("joint1.torque_range", "18")));
    }

    [Test]
    public void The_fingerprint_has_what_affects_the_torque_and_nothing_of_the_computer()
    {
        string[] same = [Damiao, Damiao.With("hardware.port", "can1"), Damiao.With("hardware.adapter_latency_s", 0)];
        string[] others =
        [
            Damiao,
            Damiao + "torque_range = 11",
            Damiao + "motor_sign = -1",
            Damiao.Replace("id = 1", "id = 2"),
        ];
        Assert.That(same.Select(Entries).Distinct().Count(), Is.EqualTo(1));
        Assert.That(others.Select(Entries), Is.Unique);

        static string Entries(string text)
        {
            Spec spec = text.AsFile().Parse();
            return string.Concat(
                spec.Hardware!.FingerprintEntries(spec).Select(entry => entry.Key + Specs.Toml(entry.Numbers))
            );
        }
    }

    [Test]
    public void Coarser_speeds_and_torques_count_in_resolution()
    {
        double usual = Damiao.Compile().Certificate!.ResolutionError!.Value;
        double coarseSpeed = (Damiao + "speed_range = 3000").Compile().Certificate!.ResolutionError!.Value;
        Compilation coarseTorque = (Damiao + "torque_range = 2000").Compile();

        // At least the first sample's share: half a count times the law's damping of the motor, or half a count.
        Assert.That(coarseSpeed - usual, Is.GreaterThan(2.5 * (3000 - 30) / 4095 / 3));
        Assert.That(coarseTorque.Certificate!.ResolutionError - usual, Is.GreaterThan(3.0 * (2000 - 10) / 4095));
        Assert.That(coarseTorque.Diagnostics.Select(found => found.Message), Has.One.Contain("drives' protocol"));
    }

    private static string[] Errors(string spec) =>
        [.. spec.Compile().Diagnostics.Where(found => found.Rule.IsError).Select(found => found.Message)];
}
