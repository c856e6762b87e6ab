using ImpedanceCodegen.Compiler;
using ImpedanceCodegen.Compiler.Designs;
using ImpedanceCodegen.Compiler.Printing;
using ImpedanceCodegen.Hil.Controllers;
using ImpedanceCodegen.Runtime;
using MetadataReference = Microsoft.CodeAnalysis.MetadataReference;

namespace ImpedanceCodegen.Tests.Generator;

internal sealed class HardwareTableTests
{
    [Test]
    public void The_tables_numbers_reach_the_generated_controller()
    {
        string spec = DeviceSpecs
            .On("vesc")
            .With("name", "\"HardwareSettings\"")
            .With("impedance.position", 0.5)
            .With("hardware.motor_sign", -1)
            .With("hardware.motor_offset", 0.3)
            .With("hardware.watchdog_s", 0.029)
            .With("hardware.joint_sensor.axis", "fy")
            .With("hardware.joint_sensor.scale", -0.2)
            .With("hardware.joint_sensor.tare", 0.7)
            .With("hardware.joint_sensor.hold_cycles", 4);
        var hardware = (HardwareSettings)spec.Load().GetType().GetMethod("CreateHardware")!.Invoke(null, null)!;
        JointCalibration joint = hardware.Calibration;
        SensorSettings sensor = hardware.JointSensor!;
        Assert.That(
            (hardware.Drive, hardware.BaudRate, hardware.PolePairs, hardware.WatchdogMilliseconds),
            Is.EqualTo((DriveKind.Vesc, 3_000_000, 14, 29))
        );
        Assert.That(
            (sensor.Kind, sensor.BaudRate, sensor.Axis, sensor.HoldCycles, hardware.ExternalSensor!.Kind),
            Is.EqualTo((SensorKind.Robotous, 921600, 1, 4, SensorKind.Bota))
        );
        Assert.That(
            new[]
            {
                joint.MotorEncoder!.RadiansPerCount,
                joint.MotorEncoder.Offset,
                joint.MotorEncoder.WrapCounts,
                joint.TorquePerCommand,
                joint.JointSensor!.Scale,
                joint.JointSensor.Tare,
                joint.Stiffness,
                joint.Damping,
                joint.StartPosition,
            },
            Is.EqualTo(new[] { -Math.PI / 3, 0.3, 1, -0.6, -1e-4, 0.7, 400, 0.3, 0.5 }).Within(1e-15)
        );
        Assert.That(joint.LinkEncoder, Is.Null);
    }

    [Test]
    public void The_generated_settings_compile_for_nanoFramework()
    {
        string source = CompiledController.Generate(
            DeviceSpecs.On("vesc").AsFile(),
            new CompileOptions(Dialect.For(Target.Nano))
        );
        Assert.That(source, Does.Contain("CreateHardware"));
        Assert.That(CompiledController.Emit(source, NanoReferences()), Is.Not.Empty);
    }

    internal static MetadataReference[] NanoReferences()
    {
        string folder = Repository.PathOf("runtime", "ImpedanceCodegen.Runtime.Nano", "bin");
        string runtime = Directory
            .GetFiles(folder, "ImpedanceCodegen.Runtime*.dll", SearchOption.AllDirectories)
            .MaxBy(File.GetLastWriteTimeUtc)!;
        string mscorlib = Path.Combine(AppContext.BaseDirectory, "nano", "mscorlib.dll");
        return [MetadataReference.CreateFromFile(mscorlib), MetadataReference.CreateFromFile(runtime)];
    }

    [Test]
    public void A_port_reaches_neither_the_code_nor_the_fingerprint()
    {
        string spec = DeviceSpecs.On("moteus");
        Assert.That(
            spec.With("hardware.port", "\"*/ class Evil {} /*\"")
                .With("hardware.external_sensor.port", "\"COM4\"")
                .Compile()
                .Source,
            Is.EqualTo(spec.Compile().Source).And.Not.Null
        );
        Assert.That(Specs.Sea.Compile().Source, Does.Not.Contain("Hardware"));
    }

    [Test]
    public void What_only_the_checks_read_leaves_the_fingerprint_alone()
    {
        string spec = DeviceSpecs.On("moteus");
        string stated = spec.With("hardware.adapter_latency_s", 0.0001).With("loop.current_lag_s", 0.002);
        Assert.That(Fingerprint.Of(stated.AsFile().Parse()), Is.EqualTo(Fingerprint.Of(spec.AsFile().Parse())));
    }

    [Test]
    public void A_VESCs_speeds_are_differences_and_its_spec_keeps_the_fingerprint_of_release_0_2_0()
    {
        LoopSettings settings = DeviceSpecs.On("vesc").Load().Settings;
        Assert.That(settings.VelocityByDifference);
        Assert.That(Fingerprint.Text(settings.Fingerprint), Is.EqualTo("b78132e561c6a71c"));
    }

    [Test]
    public void Every_number_changes_the_fingerprint()
    {
        string spec = DeviceSpecs.On("odrive");
        (string Key, object Value)[] changes =
        [
            ("drive", "moteus"),
            ("baud", 2_000_000),
            ("axis", 1),
            ("watchdog_s", 0.02),
            ("gear_ratio", 7),
            ("motor_sign", -1),
            ("motor_offset", 0.1),
            ("motor_wrap_turns", 0),
            ("link_sign", -1),
            ("link_offset", 0.1),
            ("link_wrap_turns", 0),
            ("external_sensor.axis", "tx"),
            ("external_sensor.scale", 2),
            ("external_sensor.tare", 1),
            ("external_sensor.hold_cycles", 3),
        ];
        string[] specs =
        [
            Specs.Sea,
            spec,
            .. changes.Select(change => spec.With("hardware." + change.Key, change.Value)),
        ];
        Assert.That(specs.Select(text => Fingerprint.Of(text.AsFile().Parse())), Is.Unique);
    }

    [TestCase(
        "moteus",
        "hardware.baud",
        null,
        "IMP401",
        1,
        "166 bytes, which take 1.8 ms at 921600 baud, and a period is 1 ms. A USB adapter adds about 0.25 ms. "
            + "Set baud = 3000000 here and on the device, or lower rate_hz to 487.5 or less."
    )]
    [TestCase("vesc", "hardware.baud", null, "IMP401", 1, "Set baud = 921600")]
    [TestCase("vesc", "hardware.joint_sensor.baud", 230400, "IMP401", 1, "no more than 500 Hz. Set baud = 921600")]
    [TestCase("vesc", "loop.rate_hz", 3000, "IMP401", 1, "Raise hold_cycles to 3")]
    [TestCase("moteus", "hardware.external_sensor.baud", 230400, "IMP401", 1, "Set baud = 460800")]
    [TestCase("moteus", "hardware.baud", 2_000_000, "IMP410", 0, "adds about 0.25 ms. Set baud = 3000000")]
    [TestCase("moteus", "hardware.adapter_latency_s", 0.016, "IMP401", 1, "Lower rate_hz to 60.4 or less")]
    [TestCase("odrive", "hardware.adapter_latency_s", 0.0004, "IMP401", 1, "The stated latency adds 0.8 ms")]
    [TestCase("moteus", "hardware.adapter_latency_s", -1, "IMP008", 2, "adapter_latency_s")]
    [TestCase(
        "odrive",
        "hardware.baud",
        null,
        "IMP401",
        1,
        "No usual speed of this connection is enough. Lower rate_hz to 87.4"
    )]
    [TestCase("odrive", "loop.rate_hz", 5000, "IMP401", 1, "No usual speed of this connection is enough")]
    [TestCase("moteus", "loop.delay_samples", 0, "IMP402", 1, "Set delay_samples = 1")]
    [TestCase("moteus", "loop.rate_hz", 50, "IMP403", 1, "Raise watchdog_s to 0.06")]
    [TestCase("moteus", "hardware.link_encoder", false, "IMP404", 2, "[hardware.joint_sensor]")]
    [TestCase("moteus", "sensors.joint_torque", "sensor", "IMP404", 2, "[hardware.joint_sensor]")]
    [TestCase("moteus", "sensors.external_torque", "observer", "IMP404", 2, "would not read")]
    [TestCase("vesc", "hardware.watchdog_s", 0.1, "IMP405", 0, "within 0.524 rad of position")]
    [TestCase("moteus", "hardware.drive", "odrve", "IMP008", 2, "Did you mean \"odrive\"?")]
    [TestCase("moteus", "hardware.drive", null, "IMP004", 2, "'drive' is missing")]
    [TestCase("moteus", "hardware.gear_ratio", null, "IMP004", 2, "'gear_ratio' is missing")]
    [TestCase("moteus", "hardware.gear_ratio", 0, "IMP008", 2, "gear_ratio")]
    [TestCase("moteus", "hardware.motor_sign", 2, "IMP008", 2, "1 or -1")]
    [TestCase("moteus", "hardware.watchdog_s", 0, "IMP008", 2, "watchdog_s")]
    [TestCase("moteus", "hardware.port", "\"\"", "IMP008", 2, "Name a serial port")]
    [TestCase("moteus", "hardware.torque_constant", 0.1, "IMP003", 2, "torque_constant")]
    [TestCase("vesc", "hardware.torque_constant", null, "IMP004", 2, "per ampere")]
    [TestCase("vesc", "hardware.joint_sensor.divisor", null, "IMP004", 2, "for this model")]
    public void Check_names_the_cause_and_the_cure(
        string drive,
        string key,
        object? value,
        string id,
        int exit,
        string words
    )
    {
        using var scratch = new Scratch();
        Impedance run = Impedance
            .Run("check", scratch.Spec(DeviceSpecs.On(drive).With(key, value)), "--json")
            .Expect(exit);
        Assert.That((string)run.Json["verdict"]!, Is.EqualTo(exit == 0 ? "pass" : "fail"));
        Assert.That(
            run.Json["diagnostics"]!
                .AsArray()
                .Where(item => (string)item!["id"]! == id)
                .Select(item => (string)item!["message"]!),
            Has.Some.Contains(words),
            run.Output
        );
    }

    [Test]
    public void Tables_that_do_not_serve_the_law_are_refused()
    {
        Assert.That(
            Messages(Specs.Sea.With("hardware.drive", "moteus").With("hardware.gear_ratio", 1)),
            Does.Contain("[hardware.external_sensor]")
        );
        Assert.That(
            Messages(Specs.Reference("coupled").With("hardware.drive", "moteus")),
            Does.Contain("moves one joint")
        );
        Assert.That(
            Messages(
                DeviceSpecs
                    .On("moteus")
                    .With("hardware.port", "\"COM4\"")
                    .With("hardware.external_sensor.port", "\"COM4\"")
            ),
            Does.Contain("Give each its own")
        );

        static string Messages(string spec) =>
            string.Join(
                '\n',
                spec.Compile().Diagnostics.Where(item => item.Rule.Id == "IMP404").Select(item => item.Message)
            );
    }

    [TestCase(555.1, true)]
    [TestCase(555.2, false)]
    public void The_rate_that_is_advised_fits_and_a_higher_one_gives_no_code(double rate, bool fits)
    {
        Compilation compilation = DeviceSpecs
            .On("moteus")
            .With("hardware.baud", null)
            .With("hardware.adapter_latency_s", 0)
            .With("loop.rate_hz", rate)
            .With("shaping.torque_gain", 1)
            .Compile();
        Assert.That((compilation.Source is not null, compilation.Certificate!.Passes), Is.EqualTo((fits, fits)));
    }

    [TestCase("sensor", false)]
    [TestCase("difference", true)]
    public void Differentiating_a_coarse_encoder_is_warned_of(string velocity, bool warns)
    {
        string spec = DeviceSpecs
            .On("odrive")
            .With("limits.torque", 20)
            .With("sensors.velocity", velocity)
            .With("sensors.link_resolution", 2 * Math.PI / 16384);
        Assert.That(spec.Compile().Diagnostics.Any(item => item.Rule.Id == "IMP305"), Is.EqualTo(warns));
    }

    [Test]
    public void The_table_in_the_guide_passes()
    {
        string table = File.ReadAllText(Repository.PathOf("docs", "devices", "README.md"))
            .Split("```toml")[1]
            .Split("```")[0];
        Assert.That((Specs.Sea + table).Compile().Diagnostics.Select(item => item.Message), Is.Empty);
    }
}
