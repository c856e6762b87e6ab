using System.Text.RegularExpressions;
using System.Xml.Linq;
using ImpedanceCodegen.Cli.Starter;
using ImpedanceCodegen.Compiler;
using ImpedanceCodegen.Compiler.Printing;
using ImpedanceCodegen.Hil.Controllers;
using ImpedanceCodegen.Hil.Files;

namespace ImpedanceCodegen.Tests.Hil.Cli;

/// <summary>That the project builds and runs is tried by .ci/try-packages.</summary>
internal sealed class NewCommandTests
{
    [Test]
    public void The_starter_passes_check_without_a_warning_and_hil_with_and_without_its_scenario()
    {
        using var scratch = new Scratch();
        Impedance made = Impedance.Run("new", scratch.PathOf("my bench é/knee"), "--json").Expect(0);
        string spec = scratch.PathOf("my bench é/knee/knee.impedance.toml");
        string scenario = scratch.PathOf("my bench é/knee/knee.scenario.toml");

        Assert.That(
            made.Json["files"]!.AsArray().Select(file => (string)file!),
            Is.EquivalentTo(Directory.GetFiles(scratch.Folder, "*", SearchOption.AllDirectories))
        );
        Assert.That(Impedance.Run("check", spec, "--json").Expect(0).Json["diagnostics"]!.AsArray(), Is.Empty);
        Impedance.Run("hil", spec, "--out", scratch.PathOf("out")).Expect(0);
        Impedance.Run("hil", spec, scenario, "--out", scratch.PathOf("out")).Expect(0);
    }

    [Test]
    [Category("Long")]
    public void The_starter_describes_a_real_joint_and_can_be_tuned_as_it_stands()
    {
        using var scratch = new Scratch();
        Impedance.Run("new", scratch.PathOf("knee")).Expect(0);
        string path = scratch.PathOf("knee/knee.impedance.toml");
        var spec = SpecFile.Open(path).Parse();
        Assert.That(spec is { KnowsDrive: true, Robot.Friction.HasDry: true, Supervisor.MissedCycles: > 0 });

        Impedance tuned = Impedance.Run("tune", path, "--write", path, "--json").Expect(0);

        Assert.That((bool)tuned.Json["robustness"]!["before"]!["robust"]!);
        Assert.That(tuned.Json["notes"]!.AsArray(), Is.Empty);
        Assert.That(tuned.Json["diagnostics"]!.AsArray(), Is.Empty);
        string scenario = scratch.PathOf("knee/knee.scenario.toml");
        Impedance.Run("hil", path, scenario, "--out", scratch.PathOf("out")).Expect(0);
    }

    [Test]
    public void The_hardware_in_the_starters_comment_passes_check()
    {
        using var scratch = new Scratch();
        Impedance.Run("new", scratch.PathOf("knee")).Expect(0);
        string text = Regex.Replace(
            File.ReadAllText(scratch.PathOf("knee/knee.impedance.toml")),
            @"(?m)^# (?=\[|\w+ = )",
            ""
        );

        Assert.That(text, Does.Contain("\n[hardware]\n"));
        Assert.That(
            Impedance.Run("check", scratch.Spec(text), "--json").Expect(0).Json["diagnostics"]!.AsArray(),
            Is.Empty
        );
    }

    [TestCase("my-joint", "MyJoint")]
    [TestCase("left_hip v1.2/", "LeftHipV12")]
    [TestCase("2dof", "Joint2dof")]
    [TestCase("class", "Class")]
    [TestCase("step", "JointStep")]
    [TestCase("system", "JointSystem")]
    [TestCase("impedance-codegen", "JointImpedanceCodegen")]
    [TestCase("math", "Math")]
    [TestCase("controllers", "Controllers")]
    [TestCase("épaule", "Épaule")]
    [TestCase("e\u0301paule", "Épaule")]
    [TestCase("膝", "膝")]
    public void A_name_becomes_a_class_that_compiles(string name, string expected)
    {
        using var scratch = new Scratch();
        Impedance.Run("new", scratch.PathOf(name)).Expect(0);
        var spec = SpecFile.Open(Directory.GetFiles(scratch.PathOf(name), "*.impedance.toml").Single());

        Assert.That(
            CompiledController.Build(spec, new CompileOptions(Dialect.Dotnet)).Load().GetType().FullName,
            Is.EqualTo("Controllers." + expected)
        );
    }

    [TestCase("a;b", "cannot name a project")]
    [TestCase("a\nb", "cannot name a project")]
    [TestCase(".hidden", "cannot name a project")]
    [TestCase("knee.impedance.toml", "such as knee.")]
    public void A_name_that_cannot_work_is_refused(string name, string message)
    {
        using var scratch = new Scratch();

        Assert.That(Impedance.Run("new", scratch.PathOf(name)).Expect(2).Messages, Does.Contain(message));
        Assert.That(Directory.GetFileSystemEntries(scratch.Folder), Is.Empty);
    }

    [Test]
    public void Only_an_empty_folder_is_written_into()
    {
        using var scratch = new Scratch();
        string folder = Directory.CreateDirectory(scratch.PathOf("knee")).FullName;
        string file = scratch.Write("hip", "mine");
        Impedance.Run("new", folder).Expect(0);
        string edited = scratch.Write("knee/knee.impedance.toml", "mine");

        Assert.That(Impedance.Run("new", folder).Expect(2).Messages, Does.Contain("already exists"));
        Assert.That(Impedance.Run("new", file).Expect(2).Messages, Does.Contain("already exists"));
        Assert.That(new[] { edited, file }.Select(File.ReadAllText), Is.All.EqualTo("mine"));
    }

    [Test]
    [Platform("Linux")]
    public void A_failure_halfway_leaves_nothing()
    {
        using var scratch = new Scratch();

        // At three bytes a letter, the project's file name fits in 255 bytes, and the spec's does not.
        Assert.That(
            Impedance.Run("new", scratch.PathOf("above/" + new string('膝', 82))).Expect(2).Messages,
            Does.Contain(".impedance.toml")
        );
        Assert.That(Directory.GetFileSystemEntries(scratch.Folder), Is.Empty);
    }

    [Test]
    public void Source_names_the_packages_to_copy()
    {
        using var scratch = new Scratch();
        string version = XDocument
            .Load(Repository.PathOf("Directory.Build.props"))
            .Descendants("Version")
            .Single()
            .Value;
        scratch.Write($"ImpedanceCodegen.{version}.nupkg", "generator");
        Assert.That(
            Impedance.Run("new", scratch.PathOf("knee"), "--source", scratch.Folder).Expect(2).Messages,
            Does.Contain($"ImpedanceCodegen.Runtime.{version}.nupkg")
        );

        scratch.Write($"ImpedanceCodegen.Runtime.{version}.nupkg", "runtime");
        Impedance.Run("new", scratch.PathOf("knee"), "--source", scratch.Folder).Expect(0);

        Assert.That(
            Directory.GetFiles(scratch.PathOf("knee/packages")).Select(File.ReadAllText),
            Is.EquivalentTo(new[] { "generator", "runtime" })
        );
        Assert.That(
            XDocument
                .Load(scratch.PathOf("knee/knee.csproj"))
                .Descendants("PackageReference")
                .Single()
                .Attribute("Version")!
                .Value,
            Is.EqualTo(version)
        );
    }

    [Test]
    public void A_copy_with_neither_packages_nor_a_checkout_asks_for_a_source()
    {
        using var scratch = new Scratch();

        Assert.That(
            () => GeneratorSource.Choose(null, scratch.Folder),
            Throws.TypeOf<BadInputException>().With.Message.Contains("--source")
        );
    }
}
