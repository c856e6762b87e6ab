using System.Text.Json.Nodes;
using ImpedanceCodegen.Tests.Hil.Live;

namespace ImpedanceCodegen.Tests.Hil.Cli;

public class WholeRoadTests
{
    private const string Guessed = """
        format = 1
        name = "Bench"
        [robot]
        link_inertia = 0.1
        motor_inertia = 0.3
        stiffness = 300
        [shaping]
        inertia_ratio = 1
        stiffness_ratio = 1
        [impedance]
        stiffness = 30
        damping = 2
        [loop]
        rate_hz = 1000
        [sensors]
        velocity = "difference"
        link_resolution = 4.7936899621426287e-5
        motor_resolution = 4.7936899621426287e-5
        [limits]
        torque = 30
        speed = 6
        [desired]
        mass = 0.2
        damping = 4
        stiffness = 50
        """;

    [Test]
    [Category("Long")]
    public void From_a_joint_of_unknown_parameters_to_a_gain_change_that_is_caught()
    {
        using var host = new LockStepHost();
        Scratch files = host.Files;
        string hidden = files.Write(
            "hidden.toml",
            Guessed
                .With("robot.link_inertia", 0.163)
                .With("robot.motor_inertia", 0.217)
                .With("robot.stiffness", 472)
                .With("robot.damping", 0.41)
        );
        string rough = files.Write(
            "rough.toml",
            "format = 1\nduration_s = 1\n"
                + "rig = { encoder_bits = 17, motor_friction = 0.15, "
                + "motor_viscous_friction = 0.1, link_friction = 0.02 }"
        );
        host.Run(Guessed, "--virtual", "--plant", hidden, "--rig", rough, "--excite", "--enable", "--duration", "10")
            .Expect(0);
        Assert.That(
            host.Log["q1"].Select(q => Math.IEEERemainder(q * 131072 / (2 * Math.PI), 1)),
            Is.All.Zero.Within(1e-6)
        );

        JsonNode fit = Impedance.Run("identify", host.LogPath, "--out", files.PathOf("fit"), "--json").Expect(0).Json;
        Assert.That(
            new[] { "link_inertia", "motor_inertia", "stiffness" }.Select(key => (double)fit[key]!),
            Is.EqualTo(new[] { 0.163, 0.217, 472 }).Within(3).Percent
        );

        string identified = Pasted(Guessed, (string)fit["toml"]!);
        string tuned = Pasted(
            identified,
            (string)Impedance.Run("tune", files.Spec(identified), "--json").Expect(0).Json["toml"]!
        );
        string spec = files.Spec(tuned);
        Impedance.Run("generate", spec, "--out", files.PathOf("code")).Expect(0);
        Assert.That(files.PathOf("code/Bench.g.cs"), Does.Exist);

        // The tuned controller on the hidden robot feels as was asked for.
        string push = files.Write(
            "push.toml",
            "format = 1\nduration_s = 1.5\nexternal_torque = { step = 2, at_s = 0.1 }\n"
                + "rig.encoder_bits = 17\nexpect = { felt_stiffness = 50, stiffness_tolerance = 0.1 }"
        );
        JsonNode onHidden = Impedance
            .Run("hil", spec, push, "--plant", hidden, "--out", files.PathOf("hidden"), "--json")
            .Json["scenarios"]![0]!;
        Assert.That((double)onHidden["figures"]![0]!["value"]!, Is.EqualTo(50).Within(10).Percent);

        string[] regression = ["hil", spec, "--baseline", files.PathOf("baselines"), "--out", files.PathOf("hil")];
        Impedance.Run([.. regression, "--record"]).Expect(0);
        regression = [.. regression, "--only", "set-position-step"];
        Impedance.Run(regression).Expect(0);
        files.Spec(tuned.With("impedance.damping", 0.9 * tuned.AsFile().Parse().Impedance.Damping[0, 0]));
        Assert.That(
            Impedance.Run(regression).Expect(1).Output,
            Does.Match(@"set-position-step: The position of joint 1 left the baseline at t = [\d.]+ s")
                .And.Not.Contain("left the reference")
        );
    }

    /// <summary>Sets each key of these tables, as a user does who pastes them.</summary>
    private static string Pasted(string spec, string tables)
    {
        string table = "";
        foreach (string line in tables.Split('\n'))
        {
            string content = line.Split('#')[0].Trim();
            if (content.StartsWith('['))
            {
                table = content.Trim('[', ']');
            }
            else if (content.Split('=', StringSplitOptions.TrimEntries) is [string key, string value])
            {
                spec = spec.With($"{table}.{key}", value);
            }
        }

        return spec;
    }
}
