using System.Text.RegularExpressions;
using ImpedanceCodegen.Hil.Controllers;
using ImpedanceCodegen.Tests.FirmwareBridge.Boards;
using ImpedanceCodegen.Tests.Generator.Interop;
using ImpedanceCodegen.Tests.Nano;
using Microsoft.CodeAnalysis;
using Mono.Cecil;

namespace ImpedanceCodegen.Tests.Hil.Embedding;

public class GeneratedFilesTests
{
    private static readonly string[] Teensy4 = ["-mcpu=cortex-m7", "-mthumb", "-mfloat-abi=hard", "-mfpu=fpv5-d16"];

    [Test]
    public void The_library_has_Arduinos_layout()
    {
        using var library = new GeneratedFolder(BoardSpecs.ByName["moteus-can"], GeneratedFolder.Arduino);
        Assert.That(
            library.Names.Where(name => !name.StartsWith("src/Knee", StringComparison.Ordinal)),
            Is.EquivalentTo(new[] { "library.properties", "examples/Teensy4/Teensy4.ino", "Knee.certificate.txt" })
        );
        Dictionary<string, string> properties = library
            .Read("library.properties")
            .Split('\n', StringSplitOptions.RemoveEmptyEntries)
            .Select(line => line.Split('=', 2))
            .ToDictionary(parts => parts[0], parts => parts[1]);
        string[] required = ["name", "version", "author", "maintainer", "sentence", "paragraph", "url"];
        Assert.That(properties.Keys, Is.SupersetOf(required));
        Assert.That(properties["name"], Is.EqualTo("Knee"));
        Assert.That(properties["version"], Does.Match(@"^\d+\.\d+\.\d+$"));
        Assert.That(library.Names, Has.Member("src/" + properties["includes"]));
        Assert.That(library.Read("examples/Teensy4/Teensy4.ino"), Does.Contain("FdCan can;"));
        AssertIsFilledIn(library);
    }

    [Test]
    [Category("Long")]
    public void The_sources_fix_their_own_arithmetic()
    {
        const string Fused = @"\bvfn?m[as]\.";
        using var library = new GeneratedFolder(BoardSpecs.ByName["odrive-can"], GeneratedFolder.Arduino);
        string Compile(string source, params string[] options) =>
            library.Run("arm-none-eabi-gcc", [.. Teensy4, "-ffreestanding", "-O2", .. options, "-S", "-o-", source]);

        foreach (string source in new[] { "src/Knee.c", "src/Knee_board.c" })
        {
            Assert.That(Compile(source), Does.Not.Match(Fused));
            Assert.That(() => Compile(source, "-ffast-math"), Throws.Exception.With.Message.Contains("IEEE"));
            Assert.That(() => Compile(source, "-ffinite-math-only"), Throws.Exception.With.Message.Contains("IEEE"));
            Assert.That(
                () => Compile(source, "-fsingle-precision-constant"),
                Throws.Exception.With.Message.Contains("fsingle_precision")
            );
        }

        library.Edit("src/Knee_arithmetic.h", _ => "");
        Assert.That(Compile("src/Knee.c"), Does.Match(Fused), "the compiler fuses unless it is told not to");
    }

    [Test]
    [Category("Long")]
    public void The_native_cycles_application_is_sound_on_nanoFramework()
    {
        using var files = new GeneratedFolder(BoardSpecs.Amplifier, GeneratedFolder.NativeCycle);
        AssertIsFilledIn(files);
        string[] libraries = NanoAuditTests.Libraries;
        byte[] image = CompiledController.Emit(
            files.Read("Knee.Cycle.g.cs") + files.Read("KneeCycle.g.cs"),
            [InteropFiles.Mscorlib, .. libraries.Select(path => MetadataReference.CreateFromFile(path))]
        );
        var audit = new NanoAudit([InteropFiles.Module(image), .. libraries.Select(ModuleDefinition.ReadModule)]);
        Assert.That(audit.Findings(method => method.Name is "Poll" or "SetPosition" or "Read" or "Write"), Is.Empty);

        // The checksum is the one that nanoFramework's metadata processor wrote for this assembly.
        string table = string.Join(", ", TaskBench.Externs(files).Select(method => method.Name));
        Assert.That(files.Read("Knee_task.cpp"), Does.Contain($"{{{table}}}").And.Contain(", 0x3ABE47FE, "));

        // Neither pins nor a watchdog are guessed for an amplifier.
        Assert.That(
            files.Read("examples/esp32.cpp"),
            Does.Contain("#error \"Declare amplifier1").And.Contain("#error \"Declare watchdog")
        );
    }

    [TestCase("generate --target arduino", "Knee", false, "[hardware]")]
    [TestCase("generate --target nano --native-cycle", "Knee", false, "[hardware]")]
    [TestCase("generate --target arduino", "Wire", true, "another name")]
    [TestCase("generate --target arduino", "Knä", true, "ASCII")]
    [TestCase("generate --target nano --native-cycle", "Knä", true, "ASCII")]
    [TestCase("generate --target c --native-cycle", "Knee", true, "needs --target nano")]
    [TestCase("generate --target arduino --interop", "Knee", true, "needs --target c")]
    [TestCase("hil --target arduino", "Knee", true, "arduino")]
    public void What_no_board_can_run_is_refused(string command, string name, bool hasHardware, string message)
    {
        using var scratch = new Scratch();
        string spec = (hasHardware ? BoardSpecs.Amplifier : BoardSpecs.Plain).With("name", $"\"{name}\"");
        Impedance run = Impedance.Run([.. command.Split(' '), scratch.Spec(spec), "--out", scratch.PathOf("out")]);
        Assert.That(run.Expect(2).Messages, Does.Contain(message));
        Assert.That(scratch.PathOf("out"), Does.Not.Exist);
    }

    /// <summary>No placeholder is left, and each of the controller's headers that a file names is there.</summary>
    private static void AssertIsFilledIn(GeneratedFolder files)
    {
        string all = string.Concat(files.Names.Select(files.Read));
        Assert.That(all, Does.Not.Match("@[A-Z_]+@|NAME_|\r"));
        IEnumerable<string> included = Regex.Matches(all, @"#include .(Knee\w*\.h)").Select(use => use.Groups[1].Value);
        Assert.That(files.Names.Select(Path.GetFileName), Is.SupersetOf(included.Distinct()));
    }
}
