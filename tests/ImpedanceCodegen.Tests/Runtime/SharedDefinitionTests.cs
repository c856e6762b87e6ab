using System.Text.Json.Nodes;
using System.Text.RegularExpressions;
using ImpedanceCodegen.Compiler.Printing.C;
using ImpedanceCodegen.Hil.Native;
using ImpedanceCodegen.Runtime;
using FromRuntime = ImpedanceCodegen.Compiler.FromRuntime;

namespace ImpedanceCodegen.Tests.Runtime;

/// <summary>Holds the C header, the manual and the schema to the runtime's faults, states and defaults.</summary>
public class SharedDefinitionTests
{
    private static string RuntimePage => File.ReadAllText(Repository.PathOf("docs", "runtime.md"));

    [Test]
    public void The_C_header_keeps_the_released_names_and_numbers()
    {
        const string Released = """
            READING_ENERGY=0 READING_POWER=1 READING_LIMITING_POWER=2 READING_DAMPER_POWER=3 READING_FIRST_MISMATCH=4
            FAULT_NONE=0 FAULT_NON_FINITE_INPUT=1 FAULT_NON_FINITE_TORQUE=2 FAULT_LOST_FRAME=3 FAULT_DRIVE_LOST=4
            FAULT_OVERRUN=5 FAULT_SPEED_LIMIT=6 FAULT_POSITION_LIMIT=7 FAULT_DEFLECTION_LIMIT=9 FAULT_OVERHEATING=10
            FAULT_STALE_SENSOR=11 FAULT_INVALID_SENSOR=12 FAULT_SENSOR_JUMP=13 FAULT_TORQUE_MISMATCH=14
            FAULT_HOST_LOST=15 FAULT_ENERGY_GROWTH=16 FAULT_DRIVE_FAULT=17 FAULT_IMPLAUSIBLE_START=18
            DISABLED=0 RAMPING=1 ACTIVE=2 FAULTED=3 LIMITING_TORQUE=1 LIMITING_TORQUE_RATE=2 LIMITING_RAMP=4
            """;
        string header = NativeSources
            .Controller(Specs.Sea.With("name", "\"T\"").Compile(certify: false).Law!, null)[0]
            .Text;
        IEnumerable<string> printed = Regex
            .Matches(header, @"\bT_([A-Z_]+) = (\d+)")
            .Select(match => $"{match.Groups[1]}={match.Groups[2]}");
        Assert.That(printed, Is.SupersetOf(Regex.Split(Released, @"\s+")));
    }

    [Test]
    public void The_manual_lists_each_fault_with_its_number_and_whether_it_damps()
    {
        IEnumerable<string> rows = Regex
            .Matches(RuntimePage, @"^\| (\d+ \| `\w+`[^|]*) \|", RegexOptions.Multiline)
            .Select(match => match.Groups[1].Value);
        Assert.That(rows, Is.EqualTo(Enum.GetValues<Fault>().Where(fault => fault != Fault.None).Select(Row)));

        static string Row(Fault fault)
        {
            bool damps = FromRuntime.SafeStateRule.AllowsDamping((FromRuntime.Fault)fault);
            return $"{fault:D} | `{fault}`" + (damps ? ", damps" : "");
        }
    }

    [TestCase("ramp_s", nameof(LoopSettings.RampSeconds))]
    [TestCase("set_position_speed", nameof(LoopSettings.SetPositionSpeed))]
    [TestCase("set_acceleration", nameof(LoopSettings.SetAcceleration))]
    [TestCase("gain_slew_s", nameof(LoopSettings.GainSlewSeconds))]
    [TestCase("host_timeout_s", nameof(LoopSettings.HostTimeoutSeconds))]
    public void The_schema_gives_the_default_that_the_runtime_has(string key, string property)
    {
        object? value = typeof(LoopSettings).GetProperty(property)!.GetValue(new LoopSettings(1, 1000, 0));
        JsonNode schema = JsonNode.Parse(File.ReadAllText(Repository.PathOf("schemas", "impedance.schema.json")))!;
        Assert.That((double?)schema["properties"]!["supervisor"]!["properties"]![key]!["default"], Is.EqualTo(value));
    }

    [Test]
    public void The_manual_gives_the_constants_of_the_supervisor()
    {
        const double Allowance = FromRuntime.SupervisorConstants.RangeAllowance;
        const double Runaway = FromRuntime.SupervisorConstants.RunawayFactor;
        const int Cycles = FromRuntime.SupervisorConstants.MismatchCycles;
        Assert.That(RuntimePage, Does.Contain(FormattableString.Invariant($"more than {Allowance} back out")));
        Assert.That(RuntimePage, Does.Contain(FormattableString.Invariant($"{Runaway} times its speed limit")));
        Assert.That(RuntimePage, Does.Contain($"`TorqueMismatch` | {Cycles} |"));
    }

    [Test]
    public void The_manual_numbers_each_flag_of_the_commands()
    {
        MatchCollection rows = Regex.Matches(
            RuntimePage,
            @"^\| (`.*`) \| ([\d, ]+) \| (From|In) ",
            RegexOptions.Multiline
        );
        IEnumerable<string> documented = rows.SelectMany(row =>
            row.Groups[1].Value.Split(", ").Zip(row.Groups[2].Value.Split(", "), (name, number) => $"{name} {number}")
        );
        IEnumerable<CommandLimiting> flags = Enum.GetValues<CommandLimiting>().Except([CommandLimiting.None]);
        Assert.That(documented, Is.EquivalentTo(flags.Select(flag => $"`{flag}` {flag:D}")));
    }

    [Test]
    public void The_page_of_the_link_numbers_the_states_and_the_causes_of_limiting()
    {
        string page = File.ReadAllText(Repository.PathOf("docs", "link-protocol.md"));
        Enum[] values = [.. Enum.GetValues<LoopState>(), .. Enum.GetValues<Limiting>().Except([Limiting.None])];
        foreach (Enum value in values)
        {
            string words = CPrinter.SnakeCase(value.ToString()).Replace('_', ' ');
            Assert.That(page, Does.Contain($"{value:D} {words}"));
        }
    }
}
