using System.Globalization;
using System.Text;
using ImpedanceCodegen.Compiler.Designs;
using ImpedanceCodegen.Compiler.Input;
using ImpedanceCodegen.Compiler.Specs;
using ImpedanceCodegen.Generator;
using ImpedanceCodegen.Hil.Files;
using ImpedanceCodegen.Hil.Native;
using ImpedanceCodegen.Hil.Scenarios;
using ImpedanceCodegen.Hil.Testing;
using ImpedanceCodegen.Runtime;
using ImpedanceCodegen.Tests.Mutation;

namespace ImpedanceCodegen.Tests.Hil.Files;

/// <summary>How a file was saved, and where, changes no result.</summary>
public class SavedFileTests
{
    private const string Folder = "Prüfstand é";
    private const string UrdfName = "Ellbogen ü.urdf";
    private const string Link = "avant-bras Šœé";
    private const string Name = "Coudé";

    private static readonly string Spec =
        "# “Süd”\n"
        + Originals
            .Released("elbow.impedance.toml")
            .With("name", $"\"{Name}\"")
            .With("robot.urdf", $"'{Folder}\\{UrdfName}'")
            .With("robot.tip", $"\"{Link}\"");
    private static readonly string Urdf = Originals
        .Released("elbow.urdf")
        .Replace("forearm", Link)
        .Replace("<?xml version=\"1.0\"?>", "\n<?xml version=\"1.0\" encoding=\"Shift_JIS\"?>");

    private static readonly Dictionary<string, Func<string, byte[]>> Forms = new()
    {
        ["plain"] = Encoding.UTF8.GetBytes,
        ["mark"] = text => Encoding.UTF8.GetBytes("\uFEFF" + text.Replace("\n", "\r\n")),
        ["return"] = text => Encoding.UTF8.GetBytes(text.Replace('\n', '\r')),
        ["decomposed"] = text => Encoding.UTF8.GetBytes(Decomposed(text)),
        ["western"] = CodePagesEncodingProvider.Instance.GetEncoding(1252)!.GetBytes,
        ["little"] = Encoding.Unicode.GetBytes,
        ["big"] = Encoding.BigEndianUnicode.GetBytes,
        ["littleMark"] = text => Encoding.Unicode.GetBytes("\uFEFF" + text.Replace("\n", "\r\n")),
        ["bigMark"] = text => Encoding.BigEndianUnicode.GetBytes("\uFEFF" + text),
        ["wide"] = text => Encoding.UTF32.GetBytes("\uFEFF" + text),
    };

    private static string[] FormNames => [.. Forms.Keys];

    [Test]
    public void A_spec_and_its_urdf_need_not_be_saved_alike(
        [ValueSource(nameof(FormNames))] string form,
        [Values] bool isUrdf
    )
    {
        using var scratch = new Scratch();
        Spec spec = SpecFile.Open(Save(scratch, "leg", isUrdf ? "plain" : form, isUrdf ? form : "plain")).Parse();
        Assert.That((spec.Name, Fingerprint.Text(Fingerprint.Of(spec))), Is.EqualTo((Name, "4dfcbe125d93025c")));
    }

    [Test]
    public void A_scenario_and_a_log_read_the_same([ValueSource(nameof(FormNames))] string form)
    {
        using var scratch = new Scratch();
        Scenario scenario = ScenarioReader.Read(
            scratch.Write("Stoß.scenario.toml", Forms[form]("# Süd\n" + Originals.Released("nudge.scenario.toml"))),
            Specs.Sea.AsFile().Parse()
        );
        using var log = new LogReader(
            scratch.Write("Stoß.csv", Forms[form]($"„Süd“{new string(' ', 70_000)}\nt;Länge Š\n0;0,5\n")),
            1,
            "t"
        );
        Assert.That(
            (
                scenario.Name,
                scenario.DurationSeconds,
                log.NextRow(),
                log.Number(log.RequireColumn("LÄNGE š")),
                log.Line
            ),
            Is.EqualTo(("Stoß", 0.02, true, 0.5, 3))
        );
    }

    [Test]
    public void Accents_compose_as_Unicode_says()
    {
        string letters = string.Concat(
            new[] { (0xC0, 0x250), (0x388, 0x3CF), (0x400, 0x460), (0x1EA0, 0x1EFA) }
                .SelectMany(range => Enumerable.Range(range.Item1, range.Item2 - range.Item1))
                .Select(code => (char)code)
                .Where(char.IsLetter)
        );
        Repository.Require(letters.Normalize(NormalizationForm.FormD) != letters, "ICU");
        Assert.That(Accents.Compose(letters.Normalize(NormalizationForm.FormD)), Is.EqualTo(letters));
    }

    /// <summary>
    /// The compiler decodes additional files itself, so only it can show what the generator is given.
    /// </summary>
    [Test]
    [Category("Long")]
    public void The_real_compiler_builds_the_same_class_from_every_form()
    {
        using var scratch = new Scratch();
        string runtime = Path.GetDirectoryName(typeof(object).Assembly.Location)!;
        string compiler = Directory
            .GetDirectories(Path.Combine(runtime, "..", "..", "..", "sdk"))
            .Select(sdk => Path.Combine(sdk, "Roslyn", "bincore", "csc.dll"))
            .Where(File.Exists)
            .MaxBy(File.GetLastWriteTimeUtc)!;
        Type[] loaded = [typeof(ImpedanceGenerator), typeof(Spec), typeof(Matrix), typeof(Tomlyn.Toml)];
        (string Spec, string Urdf)[] forms =
        [
            ("western", "little"),
            ("little", "decomposed"),
            ("decomposed", "western"),
            ("return", "big"),
        ];
        Array.ForEach(forms, form => Save(scratch, form.Spec, form.Spec, form.Urdf));
        new Tool("dotnet", "").Run(
            scratch.Folder,
            [
                compiler,
                "-noconfig",
                "-parallel-",
                "-target:library",
                "-warnaserror",
                "-nowarn:1701",
                "-preferreduilang:tr-TR",
                $"-generatedfilesout:{scratch.Folder}",
                scratch.Write("User.cs", ""),
                $"-r:{typeof(ControlLaw).Assembly.Location}",
                .. new[] { "System.Private.CoreLib", "System.Runtime", "netstandard" }.Select(name =>
                    $"-r:{Path.Combine(runtime, name)}.dll"
                ),
                .. loaded.Select(type => $"-analyzer:{type.Assembly.Location}"),
                .. Directory
                    .GetFiles(scratch.Folder, "*", SearchOption.AllDirectories)
                    .Where(file => !file.EndsWith(".cs", StringComparison.Ordinal))
                    .Select(file => $"-additionalfile:{file}"),
            ]
        );
        string[] sources =
        [
            .. Directory
                .GetFiles(scratch.Folder, $"*.{Name}.g.cs", SearchOption.AllDirectories)
                .Select(file =>
                    File.ReadAllText(file).Replace($"namespace {Path.GetFileName(file).Split('.')[0]}", "")
                ),
        ];
        Assert.That((sources.Length, sources.Distinct().Count()), Is.EqualTo((forms.Length, 1)));
        Assert.That(sources[0], Does.Contain("4dfcbe125d93025c"));
    }

    [TestCase("generate SPEC --target c --interop --out OUT")]
    [TestCase("simulate SPEC SCENARIO --inertia-ratios 0.5 --out OUT")]
    [TestCase("replay SPEC LOG")]
    public void A_command_gives_the_same_bytes_in_a_process_of_any_culture(string line)
    {
        using var scratch = new Scratch();
        var paths = new Dictionary<string, string>
        {
            ["SPEC"] = scratch.Spec(Specs.Sea.With("name", "\"Ilium\"").With("impedance.position", -0.5)),
            ["SCENARIO"] = scratch.Write("İlk.scenario.toml", Originals.Released("nudge.scenario.toml")),
            ["LOG"] = scratch.Write("log.csv", Originals.Released("run.csv").ToUpperInvariant()),
            ["OUT"] = Directory.CreateDirectory(scratch.PathOf("Çıktı")).FullName,
        };
        ExpectSameInEveryCulture(paths["OUT"], () =>
            Impedance.Run([.. line.Split(' ').Select(word => paths.GetValueOrDefault(word, word))]).Expect(0).Output
        );
    }

    [Test]
    public void The_library_gives_the_same_bytes_in_a_process_of_any_culture()
    {
        using var scratch = new Scratch();
        scratch.Write("run.csv", Originals.Released("run.csv"));
        string spec = scratch.Spec(Specs.Sea.With("tolerances.stiffness", 0.1).With("limits.torque", 40.5));
        string output = scratch.PathOf("out");
        string passing = scratch.Write("İlk.scenario.toml", Originals.Scenario);
        string failing = scratch.Write(
            "failing.scenario.toml",
            Originals.Released("nudge.scenario.toml") + "[[expect]]\npeak_torque = 0.5\n"
        );
        ExpectSameInEveryCulture(output, () =>
        {
            HilBench bench = HilBench.Load(spec);
            HilResult recorded = bench.Run(passing, new HilOptions { BaselineFolder = output, RecordBaseline = true });
            HilResult failed = bench.Run(failing, new HilOptions { OutputFolder = output });
            Assert.That((recorded.Passed, failed.Passed), Is.EqualTo((true, false)), $"{recorded}");
            return $"{failed} {bench.Run(passing, new HilOptions { BaselineFolder = output, MonteCarloRuns = 1 })}";
        });
    }

    /// <summary>Swedish has a minus sign of its own.</summary>
    private static void ExpectSameInEveryCulture(string folder, Func<string> run)
    {
        string? expected = null;
        foreach (string culture in new[] { "", "de-DE", "tr-TR", "sv-SE" })
        {
            CultureInfo.CurrentCulture = new CultureInfo(culture);
            string result =
                run()
                + string.Concat(Directory.GetFiles(folder).Order(StringComparer.Ordinal).Select(File.ReadAllText));
            expected ??= result;
            Assert.That(result, Is.EqualTo(expected), culture);
        }
    }

    private static string Decomposed(string text) =>
        text.Replace("ü", "u\u0308").Replace("é", "e\u0301").Replace("Š", "S\u030C").Replace("ä", "a\u0308");

    private static string Save(Scratch scratch, string project, string specForm, string urdfForm)
    {
        string urdf = Path.Combine(project, Folder, UrdfName);
        urdf = urdfForm == "decomposed" ? Decomposed(urdf) : urdf;
        Directory.CreateDirectory(Path.GetDirectoryName(scratch.PathOf(urdf))!);
        scratch.Write(urdf, Forms[urdfForm](Urdf));
        return scratch.Write(
            Path.Combine(project, "é.impedance.toml"),
            Forms[specForm](Spec.With("namespace", $"\"{project}s\""))
        );
    }
}
