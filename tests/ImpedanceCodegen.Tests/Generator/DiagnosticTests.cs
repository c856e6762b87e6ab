using ImpedanceCodegen.Compiler;
using ImpedanceCodegen.Compiler.Diagnostics;

namespace ImpedanceCodegen.Tests.Generator;

public class DiagnosticTests
{
    [TestCase(
        "shaping.force_gain",
        2.4,
        "IMP201",
        "force_gain 2.4 is not below J/M = 2.083, so the joint would not be passive"
    )]
    [TestCase("shaping.force_gain", 0.25 / 0.12, "IMP201", "is not below J/M")]
    [TestCase("shaping.torque_gain", -2, "IMP201", "Raise torque_gain above -1.9")]
    [TestCase("shaping.torque_gain", -1.9, "IMP201", "is not above -1")]
    [TestCase("impedance.damping", -1, "IMP203", "is -1, which is negative")]
    [TestCase("robot.stiffness", 0, "IMP014", "not positive")]
    [TestCase("robot.damping", -0.1, "IMP014", "negative")]
    [TestCase("robot.stiffness", "nan", "IMP006", "holds nan")]
    [TestCase("robot.stiffness", "-inf", "IMP006", "holds -inf")]
    [TestCase("robot.stiffness", "1e999", "IMP006", "finite")]
    [TestCase("robot.stiffness", "\"400\"", "IMP005", "holds text")]
    [TestCase("robot.stiffness", "[]", "IMP007", "0 values")]
    [TestCase("robot.gravity", "[0, 0, -9.81]", "IMP009", "no effect with link_inertia")]
    [TestCase("impedance.stiffness", "[60, 60]", "IMP007", "Give 1 to match the joints of [robot]")]
    [TestCase("loop.rate_hz", 0, "IMP008", "from 1 to")]
    [TestCase("loop.delay_samples", 1.5, "IMP008", "a whole number")]
    [TestCase("loop.precision", "doubel", "IMP008", "Did you mean \"double\"?")]
    [TestCase("tolerances.stiffness", 10, "IMP008", "0.1 for ±10%")]
    [TestCase("contact.mass", "[2, 1]", "IMP008", "least value first")]
    [TestCase("certificate.waive", "[\"equivalence\"]", "IMP008", "\"stability\"")]
    [TestCase("shaping.inertia_ratio", 1, "IMP009", "Keep one pair")]
    [TestCase("sensors.external_torque", "none", "IMP009", "Use \"observer\"")]
    [TestCase("limits.torque_mismatch", 1, "IMP009", "joint_torque = \"sensor\"")]
    [TestCase("supervisor.safe_damping", 1, "IMP009", "no effect")]
    [TestCase("format", 2, "IMP012", "update ImpedanceCodegen")]
    [TestCase("name", "\"my joint\"", "IMP010", "only letters")]
    [TestCase("name", "class", "IMP010", "C# keyword")]
    [TestCase("name", "\"Step\"", "IMP010", "used by the generated code")]
    [TestCase("name", "\"A{}class B\"", "IMP010", "only letters")]
    [TestCase("namespace", "\"Lab..Arm\"", "IMP010", "1 to 100 characters")]
    [TestCase("namespace", "\"ImpedanceCodegen\"", "IMP010", "ImpedanceCodegen's own")]
    public void A_wrong_value_is_one_error_at_its_line(string key, object value, string id, string words)
    {
        string spec = Specs.Sea.With(key, value);
        string line = $"{key.Split('.')[^1]} = {Specs.Toml(value)}";
        SpecDiagnostic error = OnlyError(spec, id, words);
        Assert.That(spec.Split('\n')[error.Place.Line - 1], Is.EqualTo(line));
        Assert.That(error.Place.Column, Is.InRange(line.IndexOf('=') + 3, line.IndexOf('=') + 4));
    }

    [TestCase("stiffness = 400", "stifness = 400", "IMP003", "Did you mean 'stiffness'?", 7, 1)]
    [TestCase("rate_hz", "rate", "IMP003", "Did you mean 'rate_hz'?", 19, 1)]
    [TestCase("[impedance]", "[Impedance]", "IMP003", "Did you mean 'impedance'?", 14, 2)]
    [TestCase("damping = 2.5", "damping = 2.5\n  precision = \"float\"", "IMP003", "It belongs in [loop]", 17, 3)]
    [TestCase("stiffness = 400\n", "", "IMP004", "'stiffness' is missing from [robot]", 4, 2)]
    [TestCase("damping = 0.3", "damping = 0.3\ndamping = 0.4", "IMP002", "already given on line 8", 9, 1)]
    [TestCase("[loop]", "[robot]\n[loop]", "IMP002", "already given on line 4", 18, 2)]
    [TestCase("damping = 0.3", "damping = 0,3", "IMP002", "decimals with a point", 8, 12)]
    public void A_wrong_key_or_line_is_one_error_at_its_place(
        string old,
        string typed,
        string id,
        string words,
        int line,
        int column
    )
    {
        Place place = OnlyError(Specs.Sea.Replace(old, typed), id, words).Place;
        Assert.That((place.Line, place.Column), Is.EqualTo((line, column)));
    }

    [TestCase(
        "robot.stiffness",
        "[[900, -120, 0], [-121, 700, 60], [0, 60, 400]]",
        "IMP014",
        "row 1, column 2 holds -120 and row 2, column 1 holds -121"
    )]
    [TestCase("robot.link_inertia", "[[1, 2, 0], [2, 1, 0], [0, 0, 1]]", "IMP014", "smallest eigenvalue is -1")]
    [TestCase("robot.link_inertia", "[1, 1]", "IMP007", "Give 3")]
    [TestCase("shaping.stiffness", "[[1, 0, 0], [0, 1], [0, 0, 1]]", "IMP007", "in each row")]
    [TestCase("shaping.motor_inertia", "[0.2, 0, 0.1]", "IMP201", "not positive definite")]
    [TestCase("robot.damping", "[0.9, 0.1, 0.4]", "IMP202", "De = D K^-1 Ke is not symmetric")]
    public void A_wrong_matrix_says_what_is_wrong_with_it(string key, string value, string id, string words) =>
        OnlyError(Specs.Reference("coupled").With(key, value), id, words);

    [Test]
    public void A_gain_beyond_float_is_refused() =>
        OnlyError(
            Specs
                .Sea.With("loop.precision", "float")
                .With("robot.link_inertia", 1e-30)
                .With("robot.motor_inertia", 1e10)
                .With("shaping.force_gain", null)
                .With("shaping.torque_gain", null)
                .With("shaping.inertia_ratio", 1)
                .With("shaping.stiffness_ratio", 2),
            "IMP207",
            "cannot hold"
        );

    [TestCase("", TestName = "An_empty_file_is_an_error")]
    [TestCase("name = \"\\u12", TestName = "An_unfinished_escape_is_an_error")]
    [TestCase("\0\u0001PK\uFFFF", TestName = "A_binary_file_is_an_error")]
    public void Text_that_is_no_spec_is_an_error(string text) =>
        Assert.That(
            text.Compile().Diagnostics.Select(d => d.Rule.Kind),
            Is.Not.Empty.And.All.EqualTo(RuleKind.BadInput)
        );

    [Test]
    public void Deep_nesting_is_an_error_and_not_a_stack_overflow(
        [Values("[", "{a=", "[}")] string opener,
        [Values(9000, 300_000)] int depth
    ) =>
        Assert.That(
            ("a = " + string.Concat(Enumerable.Repeat(opener, depth))).Compile().Diagnostics[0].Rule.Id,
            Is.AnyOf("IMP002", "IMP013")
        );

    [Test]
    [LongAfter(1)]
    public void A_mutated_spec_gives_code_or_an_error_that_names_its_cause(
        [Values("sea", "coupled", "pendulum")] string name
    )
    {
        string[] junk =
        [
            "",
            "-",
            "0",
            "1e-30",
            "1e29",
            "nan",
            "[",
            "]",
            "[[",
            "{",
            "\"",
            "'''",
            "\\u",
            "\n",
            "=",
            ".",
            ",",
            "#",
            "true",
            "1979-05-27",
            "é",
            "\0",
        ];
        var random = new Random(name.Length);
        string original = Specs.Reference(name);
        for (int trial = 0; trial < 400; trial++)
        {
            int at = random.Next(original.Length);
            string text =
                original[..at]
                + junk[random.Next(junk.Length)]
                + original[Math.Min(at + random.Next(4), original.Length)..];
            Compilation result = text.Compile(certify: trial % 4 == 0);
            Assert.That(result.Source is null, Is.EqualTo(result.Diagnostics.Any(d => d.Rule.IsError)), text);
            Assert.That(result.Diagnostics.Where(d => d.Rule == Rule.InternalError), Is.Empty, text);
            Assert.That(result.Diagnostics.Select(d => d.Place.Line), Is.All.InRange(1, text.Split('\n').Length), text);
        }
    }

    [Test]
    public void Every_diagnostic_has_its_own_number_and_is_in_the_manual()
    {
        string manual = string.Concat(
            Directory.GetFiles(Repository.PathOf("docs"), "*.md", SearchOption.AllDirectories).Select(File.ReadAllText)
        );
        string[] ids = [.. typeof(Rule).GetFields().Select(field => ((Rule)field.GetValue(null)!).Id)];
        Assert.That(ids, Is.Unique);
        Assert.That(ids.Where(id => !manual.Contains(id)), Is.Empty);
    }

    internal static SpecDiagnostic OnlyError(string spec, string id, string words)
    {
        Compilation result = spec.Compile();
        SpecDiagnostic[] errors = [.. result.Diagnostics.Where(d => d.Rule.IsError)];
        Assert.That(
            errors.Select(error => error.Rule.Id),
            Is.EqualTo(new[] { id }),
            string.Join('\n', result.Diagnostics)
        );
        Assert.That(errors[0].Message, Does.Contain(words));
        Assert.That(result.Source, Is.Null);
        return errors[0];
    }
}
