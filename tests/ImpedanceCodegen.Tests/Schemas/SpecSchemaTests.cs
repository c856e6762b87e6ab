using ImpedanceCodegen.Compiler.Diagnostics;
using ImpedanceCodegen.Compiler.Specs;

namespace ImpedanceCodegen.Tests.Schemas;

internal sealed class SpecSchemaTests() : SchemaTests("impedance")
{
    private const string Joint = """
        format = 1
        name = "A"
        robot = { link_inertia = 1, motor_inertia = 1, stiffness = 1 }
        shaping = { inertia_ratio = 1, stiffness_ratio = 1 }
        impedance = { stiffness = 1, damping = 1 }
        loop = { rate_hz = 1000 }

        """;

    private const string Servo = """
        [hardware]
        drive = "cia402"
        [[hardware.joint]]
        device = 1
        rated_torque = 1
        gear_ratio = 1
        motor_counts = 1000

        """;

    private const string Amplifier = """
        [hardware]
        drive = "amplifier"
        [[hardware.joint]]
        gear_ratio = 1
        torque_constant = 1
        amperes_per_count = 1
        command_zero = 2048
        command_range = [0, 4095]
        motor_counts = 1000
        joint_sensor = { scale = 1, zero = 2048, range = [0, 4095] }
        external_sensor = { scale = 1, zero = 2048, range = [0, 4095] }

        """;

    private const string Endpoints = """
        endpoints.firmware = "0.6.11"
        endpoints.board = "5.2.0"
        endpoints.current_control_bandwidth = 261
        endpoints.encoder_bandwidth = 243
        endpoints.load_encoder = 241
        endpoints.commutation_encoder = 242
        endpoints.enable_torque_mode_vel_limit = 378
        endpoints.control_mode = 382
        endpoints.input_mode = 383

        """;

    private const string CanSensors = """
        link_encoder = { type = "custom", counts = 16384, reports_speed = true }
        joint_sensor = { type = "robotous", divisor = 1 }
        external_sensor = { type = "robotous", divisor = 1 }
        """;

    private const string Differences = "sensors = { velocity = \"difference\", external_torque = \"observer\" }\n";

    private static readonly string Urdf = File.ReadAllText(Repository.Reference("pendulum.urdf"));

    protected override IEnumerable<string> Samples =>
        [
            Joint.Replace("inertia_ratio = 1, stiffness_ratio", "force_gain = 1, torque_gain")
                + """
                    sensors = { joint_torque = "sensor" }
                    limits = { torque = 1, speed = 1, continuous_torque = 1, thermal_time_s = 1 }
                    supervisor = { safe_state = "damping", safe_damping = 1 }
                    tolerances = {}
                    contact = {}
                    desired = { damping = 1, stiffness = 1 }
                    certificate = {}
                    """,
            Joint
                .Replace("link_inertia = 1", "urdf = \"a\", root = \"base\", tip = \"shank\", gravity = [0, 0, 1]")
                .Replace("inertia_ratio = 1, stiffness_ratio", "motor_inertia = 1, stiffness"),
            Joint.Replace(
                "link_inertia = 1",
                "convention = \"standard\", link = [{ mass = 1 }], payload = { mass = 1 }"
            ),
            Joint
                + """hardware = { drive = "moteus", gear_ratio = 1, """
                + """external_sensor = { type = "robotous", divisor = 1 } }""",
            Joint + Differences + "[hardware]\ndrive = \"moteus\"\ngear_ratio = 1\n" + Chip("as5047"),
            Joint + Differences + "[hardware]\ndrive = \"moteus\"\ngear_ratio = 1\n" + Chip("as5048b"),
            Joint + Amplifier + "link_encoder = { counts = 4096, counter_bits = 32 }",
            Joint + Amplifier + "link_encoder = { counts = 4096, absolute = true }",
            Joint + """hardware = { drive = "odrive", gear_ratio = 1, external_sensor = { type = "bota" } }""",
            Joint
                + """hardware = { drive = "vesc", gear_ratio = 1, torque_constant = 1, pole_pairs = 1, """
                + """joint_sensor = { type = "robotous", divisor = 1 }, external_sensor = { type = "bota" } }""",
            Joint
                + Servo
                + """
                    motor_velocity_unit = 1
                    link_encoder = { object = 0x60E4, type = "signed32", counts = 1000 }
                    link_velocity = { object = 0x60E5, type = "signed32", unit = 1 }
                    joint_sensor = { object = 0x2000, type = "signed16", scale = 1 }
                    external_sensor = { object = 0x2001, type = "signed16", scale = 1 }
                    [[hardware.write]]
                    device = 1
                    object = 0x2002
                    bytes = 4
                    value = 0
                    [[hardware.sync]]
                    device = 2
                    assign_activate = 0x300
                    """,
            OnCan("odrive-can", Endpoints + CanSensors.Replace("link_encoder", "# link_encoder")),
            OnCan("moteus-can", CanSensors),
            OnCan("cubemars", "model = \"AK60-6\"\n" + CanSensors),
            OnCan("damiao", "model = \"DM4310\"\n" + Chip("as5047")).Replace("[hardware]", Differences + "[hardware]"),
            OnCan("damiao", "model = \"DM4310\"\n" + Chip("as5048b")).Replace("[hardware]", Differences + "[hardware]"),
            OnCan("robstride", "model = \"RS02\"\n" + CanSensors),
        ];

    [TestCase("format = 1", "format = 2")]
    [TestCase("name = \"A\"", "")]
    [TestCase("rate_hz = 1000", "")]
    [TestCase("link_inertia = 1,", "")]
    [TestCase("link_inertia = 1", "link_inertia = 1, urdf = \"a\"")]
    [TestCase("link_inertia = 1", "link = [{ mass = 1 }]")]
    [TestCase("link_inertia = 1", "urdf = \"a\", gravity = [0, 1]")]
    [TestCase("inertia_ratio", "force_gain")]
    [TestCase("inertia_ratio = 1", "inertia_ratio = 1, force_gain = 1")]
    [TestCase("loop =", "limits = { thermal_time_s = 1 }\nloop =")]
    [TestCase("loop =", "hardware = { drive = \"moteus\" }\nloop =")]
    public void Keys_that_are_missing_or_do_not_go_together_are_refused(string from, string to) =>
        BothRefuse(Joint.Replace(from, to));

    protected override IReadOnlyList<SpecDiagnostic> Read(string text)
    {
        var diagnostics = new DiagnosticBag("");
        SpecReader.Read(text, _ => (Urdf, ""), diagnostics);
        return diagnostics.Items;
    }

    private static string Chip(string type) => $"link_encoder = {{ type = \"{type}\" }}\n";

    private static string OnCan(string drive, string keys) =>
        $"{Joint}[hardware]\ndrive = \"{drive}\"\n[[hardware.joint]]\nid = 1\ngear_ratio = 1\n{keys}";
}
