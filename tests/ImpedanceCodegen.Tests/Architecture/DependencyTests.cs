using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CSharp;
using Mono.Cecil;

namespace ImpedanceCodegen.Tests.ArchitectureRules;

public class DependencyTests
{
    private const string Prefix = "ImpedanceCodegen.";

    /// <summary>A project may use those beside its name, and whatever they may use.</summary>
    private static readonly Dictionary<string, string[]> BuiltOn = new()
    {
        ["Runtime"] = [],
        ["Bridge"] = ["Runtime"],
        ["Bridge.Host"] = ["Bridge"],
        ["Bridge.EtherCat"] = ["Bridge"],
        ["Compiler"] = [],
        ["Generator"] = ["Compiler"],
        ["Translator"] = [],
        ["VirtualBoard"] = ["Bridge.Host"],
        ["Hil.Core"] = ["Generator", "Bridge.Host", "Bridge.EtherCat"],
        ["Hil.Emulators"] = ["Hil.Core"],
        ["Hil.Live"] = ["Hil.Emulators"],
        ["Hil.Analysis"] = ["Hil.Core"],
        ["Hil"] = ["Hil.Emulators", "Hil.Analysis", "Translator"],
        ["Cli"] = ["Hil", "Hil.Live", "VirtualBoard"],
    };

    private static IEnumerable<string> Projects => BuiltOn.Keys;

    /// <summary>The last two are built by nanoFramework's tools, and no project can refer to them.</summary>
    [Test]
    public void Every_project_has_its_place() =>
        Assert.That(
            SourceFile.Product.Select(file => file.Project).Distinct(),
            Is.EquivalentTo(Projects.Select(project => Prefix + project).Concat(["NanoBoard", "NanoLibrary"]))
        );

    [TestCaseSource(nameof(Projects))]
    public void A_project_uses_only_those_below_it(string project)
    {
        using ModuleDefinition module = Read(project);
        Assert.That(ForbiddenUses(module, project), Is.Empty);
    }

    [TestCase("Hil.Live", "Hil.Analysis", "Hil.Emulators")]
    [TestCase("Cli", "Hil", "Hil.Live")]
    [TestCase("Bridge", "Generator", "Runtime")]
    public void A_use_against_the_direction_is_found(string project, string judgedAs, string forbidden)
    {
        using ModuleDefinition module = Read(project);
        Assert.That(ForbiddenUses(module, judgedAs), Does.Contain(forbidden));
    }

    [TestCaseSource(nameof(Projects))]
    public void The_folders_of_a_project_form_no_cycle(string project)
    {
        using ModuleDefinition module = Read(project);
        var graph = new FolderGraph(module, SourceFile.Product.Where(file => file.Project == Prefix + project));
        Assert.That(graph.TypesNotInModule, Is.Empty, "The build is older than the source.");
        Assert.That(string.Join('\n', graph.StepsInCycles()), Is.Empty);
    }

    /// <summary>A uses B and B uses C, in three folders with one namespace. Each case gives C's members.</summary>
    [TestCase("", 0)]
    [TestCase("B field;", 2)]
    [TestCase("A field;", 3)]
    [TestCase("class Inner : A { }", 3)]
    [TestCase("void Take(System.Collections.Generic.List<A[]> list) { }", 3)]
    [TestCase("void Take<T>() where T : A { }", 3)]
    [TestCase("System.Func<object> Make() => () => new A();", 3)]
    [TestCase("object Make() => System.Array.Empty<A.Nested>();", 3)]
    public void A_cycle_of_folders_is_found(string members, int steps)
    {
        SourceFile[] files =
        [
            SourceFile.Parse("hil/P/A/A.cs", "namespace P; class A { B field; public class Nested { } }"),
            SourceFile.Parse("hil/P/B/B.cs", "namespace P; class B { C field; }"),
            SourceFile.Parse("hil/P/C/C.cs", $"namespace P; class C {{ {members} }}"),
        ];
        var compilation = CSharpCompilation.Create(
            "P",
            files.Select(file => file.Root.SyntaxTree),
            [MetadataReference.CreateFromFile(typeof(object).Assembly.Location)],
            new CSharpCompilationOptions(OutputKind.DynamicallyLinkedLibrary)
        );
        using var image = new MemoryStream();
        Assert.That(compilation.Emit(image).Success);
        image.Position = 0;
        using var module = ModuleDefinition.ReadModule(image);
        Assert.That(new FolderGraph(module, files).StepsInCycles().Count(), Is.EqualTo(steps));
    }

    private static ModuleDefinition Read(string project) =>
        ModuleDefinition.ReadModule(Path.Combine(AppContext.BaseDirectory, $"{Prefix}{project}.dll"));

    private static IEnumerable<string> ForbiddenUses(ModuleDefinition module, string project) =>
        module
            .AssemblyReferences.Where(used => used.Name.StartsWith(Prefix, StringComparison.Ordinal))
            .Select(used => used.Name[Prefix.Length..])
            .Except(Below(project));

    private static IEnumerable<string> Below(string project) =>
        BuiltOn[project].SelectMany(lower => Below(lower).Append(lower));
}
