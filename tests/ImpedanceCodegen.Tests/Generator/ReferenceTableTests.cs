namespace ImpedanceCodegen.Tests.Generator;

/// <summary>One suite for every target: the compiled code against tables from a separate NumPy model.</summary>
public class ReferenceTableTests
{
    private static readonly string[] Targets = ["dotnet", "nano", "c"];

    private static readonly string[] Tables =
    [
        "sea",
        "sea-sensed",
        "stiff",
        "coupled",
        "coupled-sensed",
        "pendulum",
        "double_pendulum",
        "ur5",
        "panda",
        "gen3",
        "iiwa14",
        "lwr_bullet",
        "lwr4",
    ];

    [Test]
    [LongAfter(12)]
    public void Replay_in_double_matches_each_row_to_1e_minus_8_of_its_largest_torque(
        [ValueSource(nameof(Tables))] string table,
        [ValueSource(nameof(Targets))] string target
    ) => Assert.That(WorstRow(table, target, "double"), Is.LessThan(1e-8));

    /// <summary>On the stiff joint, rounding θ and q to float apart would cost 0.8 N·m, or 2e-2 of a row.</summary>
    [Test]
    [LongAfter(3)]
    public void Replay_in_float_keeps_five_digits(
        [Values("sea", "stiff", "coupled", "pendulum", "iiwa14")] string table,
        [ValueSource(nameof(Targets))] string target
    ) => Assert.That(WorstRow(table, target, "float"), Is.InRange(1e-9, 2e-5));

    private static double WorstRow(string table, string target, string precision)
    {
        _ = target == "c" ? Repository.Tool("cc") : null;
        using var scratch = new Scratch();
        string log = Repository.Reference(table + ".csv");
        string spec = scratch.Spec(Specs.Reference(table.Replace("-sensed", "")).With("loop.precision", precision));
        var actual = Impedance.Columns(Impedance.Run("replay", spec, log, "--target", target).Expect(0).Output);
        var expected = Impedance.Columns(File.ReadAllText(log));
        Assert.That(
            actual.Keys,
            Is.EqualTo(
                expected.Keys.Where(name => name.StartsWith("tau", StringComparison.Ordinal) && !name.Contains('_'))
            )
        );
        Assert.That(actual["tau1"], Has.Length.EqualTo(24));
        return Enumerable
            .Range(0, 24)
            .Max(row =>
                actual.Keys.Max(name => Math.Abs(actual[name][row] - expected[name][row]))
                / actual.Keys.Max(name => Math.Abs(expected[name][row]))
            );
    }
}
