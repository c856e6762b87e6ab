namespace ImpedanceCodegen.Tests.FirmwareBridge.Boards;

/// <summary>Specs for a board with each drive, whose limits are all within easy reach.</summary>
internal static class BoardSpecs
{
    public const string AmplifierJoint = """

        [[hardware.joint]]
        gear_ratio = 50
        torque_constant = 0.06
        amperes_per_count = 0.004
        command_zero = 2048
        command_range = [0, 4095]
        motor_counts = 8192
        motor_sign = -1

        """;

    public const string Incremental = "link_encoder = { counts = 500000 }\n";
    public const string Absolute = "link_encoder = { counts = 262144, absolute = true, offset = -0.007 }\n";

    public const string LoadCells = """
        joint_sensor = { scale = 0.004, zero = 32768, range = [0, 65535], tare = 0.25 }
        external_sensor = { scale = -0.001, zero = 100, range = [-32768, 32767] }

        """;

    private const string SerialSensors = """
        joint_sensor = { type = "bota", tare = 0.25 }
        external_sensor = { type = "robotous", divisor = 1000, baud = 921600 }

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

    private const string Vesc = "torque_constant = 0.1\npole_pairs = 14\n";
    private const string OnDrive = "link_encoder = { type = \"drive\", offset = -0.007 }\n";

    /// <summary>With the observer and no torque sensor.</summary>
    public static string Plain { get; } =
        Specs
            .Sea.With("shaping.force_gain", 0.5)
            .With("shaping.torque_gain", 2)
            .With("loop.precision", "float")
            .With("sensors.external_torque", "observer")
            .With("sensors.velocity", "difference")
            .With("sensors.velocity_filter_hz", 100)
            .With("limits.torque", 20)
            .With("limits.speed", 3)
            .With("supervisor.ramp_s", 0.02)
            .With("supervisor.host_timeout_s", 0.1);

    public static string Amplifier { get; } = OnAmplifier(Plain, AmplifierJoint + Incremental);

    public static string TwoJoints { get; } =
        Plain.With("robot.link_inertia", "[0.12, 0.12]").With("robot.motor_inertia", "[0.25, 0.25]");

    /// <summary>With both torque sensors, and every watch of the supervisor.</summary>
    private static string Watched { get; } =
        Plain
            .With("sensors.external_torque", "sensor")
            .With("sensors.joint_torque", "sensor")
            .With("limits.position_min", -0.3)
            .With("limits.position_max", 0.2)
            .With("limits.deflection", 0.08)
            .With("limits.position_jump", 0.1)
            .With("limits.torque_mismatch", 25)
            .With("limits.continuous_torque", 12)
            .With("limits.thermal_time_s", 0.5)
            .With("limits.energy", 0.6);

    private static string RidingThrough { get; } =
        Watched.With("supervisor.missed_cycles", 2).With("impedance.stiffness_range", "[30, 90]");

    private static string Damping { get; } =
        RidingThrough.With("supervisor.safe_state", "damping").With("supervisor.safe_damping", 2);

    private static string MeasuredSpeeds { get; } =
        Watched.With("sensors.velocity", "sensor").With("sensors.velocity_filter_hz", null);

    /// <summary>
    /// Each begins with its drive's keyword. Those with no more in their name have every sensor and watch.
    /// </summary>
    public static IReadOnlyDictionary<string, string> ByName { get; } =
        new Dictionary<string, string>
        {
            ["moteus"] = OnSerial(MeasuredSpeeds, "moteus", SerialSensors),
            ["odrive"] = OnSerial(Damping, "odrive", SerialSensors),
            ["vesc"] = OnSerial(RidingThrough, "vesc", Vesc + SerialSensors + Chip("as5048a")),
            ["moteus-can"] = OnCan(Damping, "moteus-can", "", SerialSensors + OnDrive),
            ["odrive-can"] = OnCan(RidingThrough, "odrive-can", "", Endpoints + SerialSensors + Chip("as5047")),
            ["cubemars"] = OnCan(
                Watched,
                "cubemars",
                "allow_no_watchdog = true",
                "model = \"AK80-9\"\nspeed_range = 50\n" + SerialSensors + Chip("as5048b")
            ),
            ["damiao"] = OnCan(
                RidingThrough,
                "damiao",
                "adapter = \"slcan\"",
                "model = \"DM4310\"\nreply_id = 17\n" + SerialSensors + Chip("as5047")
            ),
            ["robstride"] = OnCan(Damping, "robstride", "", "model = \"RS02\"\n" + SerialSensors + Chip("as5048a")),
            ["amplifier"] = OnAmplifier(Damping, AmplifierJoint + Incremental + LoadCells),
            ["amplifier with two joints"] = OnAmplifier(
                TwoJoints.With("loop.delay_samples", 0),
                AmplifierJoint + Absolute + AmplifierJoint + Incremental
            ),
            ["vesc with no link encoder"] = OnSerial(
                Plain.With("loop.precision", "double"),
                "vesc",
                Vesc + "joint_sensor = { type = \"bota\" }"
            ),
        };

    public static IEnumerable<string> Names => ByName.Keys;

    public static string OnAmplifier(string controller, string joints) =>
        controller + "\n[hardware]\ndrive = \"amplifier\"\n" + joints;

    private static string Chip(string type) => $"link_encoder = {{ type = \"{type}\" }}\n";

    private static string OnSerial(string controller, string drive, string keys) =>
        $"{controller}\n[hardware]\ndrive = \"{drive}\"\nbaud = 3000000\ngear_ratio = 6\nmotor_sign = -1\n{keys}";

    private static string OnCan(string controller, string drive, string busKeys, string jointKeys) =>
        $"{controller}\n[hardware]\ndrive = \"{drive}\"\nadapter_latency_s = 0.00005\n{busKeys}\n"
        + $"[[hardware.joint]]\nid = 1\ngear_ratio = 3\nmotor_sign = -1\n{jointKeys}";
}
