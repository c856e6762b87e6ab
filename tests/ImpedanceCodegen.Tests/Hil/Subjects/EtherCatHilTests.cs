using ImpedanceCodegen.Bridge.EtherCat;
using ImpedanceCodegen.Compiler.Designs;
using ImpedanceCodegen.Compiler.Specs;
using ImpedanceCodegen.Hil.Controllers;
using ImpedanceCodegen.Runtime;
using ImpedanceCodegen.Tests.Generator;

namespace ImpedanceCodegen.Tests.Hil.Subjects;

[Parallelizable(ParallelScope.All)]
public class EtherCatHilTests
{
    private const string Push =
        "format = 1\nduration_s = 0.15\n[[external_torque]]\njoint = 1\nstep = 2\n"
        + "[[set_position]]\njoint = 1\nat_s = 0.01\nstep = 0.01\n";

    internal static string Hip => File.ReadAllText(Repository.PathOf("examples", "ethercat", "hip.impedance.toml"));

    [Test]
    public void One_joint_passes_at_every_delay_that_the_line_can_have([Values(0, 1, 2)] int delay)
    {
        using var scratch = new Scratch();
        Impedance
            .Run(
                "hil",
                scratch.Spec(
                    Specs
                        .Sea.With("loop.delay_samples", delay)
                        .With("sensors.joint_torque", delay == 1 ? "sensor" : "deflection")
                ),
                "--drive",
                "cia402",
                "--out",
                scratch.Folder
            )
            .Expect(0);
    }

    [Test]
    public void Seven_joints_pass()
    {
        using var scratch = new Scratch();
        Impedance run = Impedance
            .Run(
                "hil",
                scratch.Spec(Specs.Reference("iiwa14").With("impedance.position", 0.3)),
                scratch.Write("s.scenario.toml", Push),
                "--drive",
                "cia402",
                "--out",
                scratch.Folder,
                "--json"
            )
            .Expect(0);
        Assert.That((int)run.Json["scenarios"]![0]!["cycles"]!, Is.EqualTo(601));
    }

    [TestCase("", "", 0)]
    [TestCase("# interface", "distributed_clocks = false\n#", 0)]
    [TestCase("motor_sign = -1", "motor_sign = 1", 1)]
    [TestCase("gear_ratio = 50", "gear_ratio = 51", 1)]
    [TestCase("counts = 8388608", "counts = 8388608, offset = 0.001", 1)]
    public void The_specs_own_hardware_passes_and_a_rig_wired_otherwise_fails(string old, string built, int exit)
    {
        using var scratch = new Scratch();
        string plant = scratch.Write("plant.impedance.toml", old == "" ? Hip : Hip.Replace(old, built));
        Impedance
            .Run(
                "hil",
                exit == 0 ? plant : scratch.Spec(Hip),
                scratch.Write("s.scenario.toml", Push),
                "--drive",
                "cia402",
                "--plant",
                plant,
                "--out",
                scratch.Folder
            )
            .Expect(exit);
    }

    [TestCase("rate_hz = 1000", "rate_hz = 3000", "IMP402", "whole number of microseconds")]
    [TestCase("rate_hz = 1000", "rate_hz = 1000\ndelay_samples = 3", "IMP402", "by 1 or 2 samples")]
    [TestCase("# interface", "watchdog_s = 0.002\n#", "IMP403", "Raise watchdog_s to 0.003")]
    [TestCase("velocity = \"difference\"", "", "IMP404", "velocity = \"difference\"")]
    [TestCase("external_torque = \"observer\"", "", "IMP404", "[hardware.joint.external_sensor]")]
    [TestCase("gear_ratio", "gear_ration", "IMP003", "Did you mean 'gear_ratio'?")]
    [TestCase("signed32", "real32", "IMP008", "whole numbers")]
    [TestCase("object = 0x60E4, sub_index = 1, type = \"signed32\"", "preset = \"el3356\"", "IMP009", "\"akd\"")]
    [TestCase("link_inertia = 0.12", "link_inertia = [0.12, 0.12]", "IMP007", "Give one for each")]
    public void What_no_line_can_do_is_a_build_error(string old, string typed, string id, string words) =>
        DiagnosticTests.OnlyError(Hip.Replace(old, typed), id, words);

    [Test]
    public void The_table_reaches_the_master_and_the_fingerprint_but_for_its_interface()
    {
        Spec spec = (
            Hip
            + "joint_sensor = { device = 4, preset = \"el3356\", scale = -2, tare = 0.5 }\n"
            + "[[hardware.write]]\ndevice = 1\nobject = 0x6072\nbytes = 2\nvalue = -2\n"
        )
            .AsFile()
            .Parse();
        EtherCatSettings settings = EtherCatSettings.From(GeneratedHardware.Of<EtherCatHardwareSettings>(spec));
        JointSettings joint = settings.Joints.Single();
        Assert.That(
            (
                joint.LinkEncoder!.Index,
                joint.JointTorque!.Device,
                joint.JointTorque.Index,
                joint.Calibration.TorquePerCommand,
                joint.Calibration.JointSensor!.Scale
            ),
            Is.EqualTo((0x60E4, 4, 0x6000, -50.0, -2.0))
        );
        Assert.That(settings.StartupWrites.Single().Value.ToArray(), Is.EqualTo(new byte[] { 0xFE, 0xFF }));
        ulong[] prints =
        [
            .. new[] { Hip, Hip.Replace("# interface", "interface"), Hip.Replace("131072", "131073") }.Select(text =>
                Fingerprint.Of(text.AsFile().Parse())
            ),
        ];
        Assert.That(prints[0], Is.EqualTo(prints[1]).And.Not.EqualTo(prints[2]));
    }
}
