using System.Text;
using ImpedanceCodegen.Compiler;
using ImpedanceCodegen.Compiler.Diagnostics;
using ImpedanceCodegen.Compiler.Printing;
using ImpedanceCodegen.Compiler.Specs;
using ImpedanceCodegen.Hil.Files;
using ImpedanceCodegen.Hil.Live;
using ImpedanceCodegen.Hil.Scenarios;

namespace ImpedanceCodegen.Tests.Mutation;

/// <summary>A spoiled file is read, or is refused with its name and a line.</summary>
public class FileMutationTests
{
    private static readonly Spec Elbow = SpecFile
        .Open(Repository.PathOf("tests", "Released", "0.1.0", "elbow.impedance.toml"))
        .Parse();

    private Scratch _scratch = null!;

    [SetUp]
    public void MakeScratch()
    {
        _scratch = new Scratch();
        _scratch.Write("elbow.urdf", Originals.Released("elbow.urdf"));
    }

    [TearDown]
    public void RemoveScratch() => _scratch.Dispose();

    [Test]
    public void The_specs_to_spoil_are_valid() =>
        Assert.That(Originals.SpecTexts.Select(text => Compile(_scratch.Spec(text))), Has.All.Not.Null);

    [Test]
    public void A_spec() => Spoil(200, "test.impedance.toml", Originals.SpecTexts, path => Compile(path));

    [Test]
    [Category("Long")]
    public void A_urdf()
    {
        string spec = _scratch.Spec(Originals.Released("elbow.impedance.toml"));
        Spoil(150, "elbow.urdf", [Originals.Released("elbow.urdf")], _ => Compile(spec), blamed: spec);
    }

    [Test]
    public void A_scenario()
    {
        _scratch.Write("run.csv", Originals.Released("run.csv"));
        Spoil(
            150,
            "test.scenario.toml",
            [
                Originals.Scenario,
                Originals.Scenario.Replace("inertia = 0.05", "mass = 0.5, center_of_mass = [0, 0, -0.3]"),
            ],
            path => ScenarioReader.Read(path, Elbow)
        );
    }

    [Test]
    public void A_log() =>
        Spoil(
            200,
            "log.csv",
            [Originals.Released("run.csv"), "Prüfstand\nt;q [rad];note\ns;rad;\n0;0,5;\"a\nb\"\n# pause\n0,1;0,25;\n"],
            path =>
            {
                using var log = new LogReader(path, 1);
                int column = log.Require("q")[0];
                while (log.NextRow())
                {
                    Assert.That(double.IsFinite(log.Number(column)));
                }
            }
        );

    [Test]
    public void A_file_of_positions() =>
        Spoil(200, "positions.csv", [Originals.Released("positions.csv")], path =>
            Assert.That(new PositionScript(path, Elbow).At(double.MaxValue)![0], Is.InRange(-2, 2))
        );

    [Test]
    public void A_record_of_the_first_run_check_counts_only_with_its_heading_whole()
    {
        string original = Originals.Released("elbow.impedance.toml.checked");
        var record = new CheckRecord(_scratch.PathOf("elbow"), Elbow);
        Spoil(
            150,
            "elbow.checked",
            [original],
            path =>
            {
                record.Require();
                Assert.That(TextFile.Read(path).TrimStart(), Does.StartWith(original.Split('\n')[0]));
            },
            blamed: "[hardware]"
        );
    }

    [Test]
    public void A_log_with_one_spoiled_row_never_changes_or_loses_another()
    {
        string[] rows = [.. Enumerable.Range(1, 6).Select(row => $"{row}.5,0.{row}25,note\n")];
        foreach (int seed in Mutator.Seeds(200))
        {
            _scratch.Write(
                "log.csv",
                [
                    .. Encoding.UTF8.GetBytes("t,q,remark\n" + rows[0] + rows[1]),
                    .. new Mutator(seed).Bytes(Encoding.UTF8.GetBytes(rows[2])),
                    .. Encoding.UTF8.GetBytes("\n" + string.Concat(rows[3..])),
                ]
            );
            var read = new List<double>();
            try
            {
                using var log = new LogReader(_scratch.PathOf("log.csv"), 1);
                int column = log.Require("q")[0];
                while (log.NextRow())
                {
                    read.Add(log.Number(column));
                }

                Assert.That(
                    read.Take(2).Concat(read.TakeLast(3)),
                    Is.EqualTo(new[] { 0.125, 0.225, 0.425, 0.525, 0.625 }),
                    $"seed {seed}"
                );
            }
            catch (BadInputException refusal)
            {
                Assert.That(
                    refusal.Message,
                    Does.Match(@"log\.csv\(\d+\): ").And.Not.Match(@"log\.csv\([123]\)"),
                    $"seed {seed}"
                );
            }
        }
    }

    private static string Compile(string path)
    {
        Compilation compilation = SpecFile.Open(path).Compile(new CompileOptions(Dialect.Dotnet, Certify: false));
        Assert.That(compilation.Diagnostics.Where(diagnostic => diagnostic.Rule == Rule.InternalError), Is.Empty);
        return compilation.Source ?? throw new BadInputException(compilation.Diagnostics);
    }

    private void Spoil(int usual, string name, string[] originals, Action<string> read, string? blamed = null)
    {
        int accepted = 0;
        int refused = 0;
        foreach (int seed in Mutator.Seeds(usual))
        {
            var mutator = new Mutator(seed);
            byte[] bytes = mutator.File(mutator.Pick(originals));
            _scratch.Write(name, bytes);
            try
            {
                read(_scratch.PathOf(name));
                accepted++;
            }
            catch (BadInputException refusal)
                when (refusal.Message.StartsWith(blamed ?? _scratch.PathOf(name), StringComparison.Ordinal))
            {
                refused++;
            }
            catch (Exception error)
            {
                Assert.Fail($"Seed {seed} gave {error}\n{Encoding.UTF8.GetString(bytes)}");
            }
        }

        Assert.That(Math.Min(accepted, refused), Is.GreaterThan(usual / 10), "The mutations must reach both outcomes.");
    }
}
