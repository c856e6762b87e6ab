using ImpedanceCodegen.Compiler;
using ImpedanceCodegen.Compiler.Printing;
using ImpedanceCodegen.Hil.Controllers;
using ImpedanceCodegen.Hil.Files;
using ImpedanceCodegen.Tests.Generator;
using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CSharp;
using Mono.Cecil;

namespace ImpedanceCodegen.Tests.Nano;

public class NanoAuditTests
{
    private static readonly string[] CycleMethods =
    [
        "RunCycle",
        "Step",
        "Serve",
        "ServeHost",
        "Read",
        "Write",
        "SetPosition",
        "JumpToPosition",
        "SetTrajectory",
        "SetVelocity",
        "SetTorque",
        "SetImpedance",
    ];
    private static readonly string Mscorlib = Path.Combine(AppContext.BaseDirectory, "nano", "mscorlib.dll");
    private static readonly string Runtime = Built("runtime", "ImpedanceCodegen.Runtime.Nano");
    internal static readonly string[] Libraries = [Runtime, Built("firmware-bridge", "ImpedanceCodegen.Bridge.Nano")];

    [Test]
    public void The_portable_libraries_pass_the_audit_and_need_nothing_but_nanoFrameworks_mscorlib()
    {
        ModuleDefinition[] modules = [.. Libraries.Select(ModuleDefinition.ReadModule)];
        Assert.That(new NanoAudit(modules).Findings(RunsEveryCycle), Is.Empty);
        Assert.That(
            modules
                .SelectMany(module => module.AssemblyReferences)
                .Where(name => !name.Name.EndsWith(".Nano", StringComparison.Ordinal))
                .Select(name => name.FullName)
                .Distinct(),
            Is.EqualTo(new[] { ModuleDefinition.ReadModule(Mscorlib).Assembly.FullName })
        );
    }

    [Test]
    public void The_board_firmware_passes_the_audit_as_the_one_assembly_that_its_project_makes()
    {
        string project = Repository.PathOf("firmware-bridge", "NanoBoard");
        string[] folders =
        [
            Path.Combine(project, "Portable"),
            Repository.PathOf("runtime", "ImpedanceCodegen.Runtime"),
            Repository.PathOf("firmware-bridge", "ImpedanceCodegen.Bridge"),
        ];
        string[] sources =
        [
            CompiledController.Generate(
                SpecFile.Open(Path.Combine(project, "joint.impedance.toml")),
                new CompileOptions(Dialect.Nano)
            ),
            .. folders
                .SelectMany(folder =>
                    Directory
                        .GetFiles(folder, "*.cs", SearchOption.AllDirectories)
                        .Where(path => !path.StartsWith(Path.Combine(folder, "obj"), StringComparison.Ordinal))
                        .Where(path => !path.StartsWith(Path.Combine(folder, "Can"), StringComparison.Ordinal))
                        .Where(path => !path.StartsWith(Path.Combine(folder, "Boards"), StringComparison.Ordinal))
                )
                .Select(File.ReadAllText),
        ];
        using var image = new MemoryStream();
        var options = new CSharpCompilationOptions(
            OutputKind.DynamicallyLinkedLibrary,
            optimizationLevel: OptimizationLevel.Release,
            allowUnsafe: true,
            nullableContextOptions: NullableContextOptions.Enable
        );
        IEnumerable<SyntaxTree> trees = sources.Select(source =>
            CSharpSyntaxTree.ParseText(
                source,
                new CSharpParseOptions(LanguageVersion.CSharp10, preprocessorSymbols: ["NANOFRAMEWORK_1_0"])
            )
        );
        var emitted = CSharpCompilation
            .Create("NanoBoard", trees, [MetadataReference.CreateFromFile(Mscorlib)], options)
            .Emit(image);
        Assert.That(emitted.Success, string.Join('\n', emitted.Diagnostics));
        Assert.That(new NanoAudit([Read(image.ToArray())]).Findings(RunsEveryCycle), Is.Empty);
    }

    [Test]
    public void Generated_controllers_pass_the_audit_and_their_size_is_foreseen(
        [Values("sea", "coupled", "pendulum", "lwr4", "snake7", "snake12")] string name,
        [Values("float", "double")] string precision
    )
    {
        string spec = (
            name.StartsWith("snake", StringComparison.Ordinal)
                ? ArmTests.Snake(name == "snake7" ? 7 : 12).With("impedance.gravity_tolerance", 1e-3)
                : Specs.Reference(name)
        )
            .With("name", "\"Controller\"")
            .With("loop.precision", precision)
            .With("loop.discretization", name is "coupled" or "pendulum" ? "predicted" : "direct")
            .With("sensors.external_torque", "observer")
            .With("limits.energy", 1);
        if (name is "coupled" or "lwr4")
        {
            spec = spec.With("limits.torque", 100).With("shaping.friction_observer_hz", 10);
        }

        if (name is "coupled" or "pendulum" or "snake7")
        {
            spec = spec.With("impedance.stiffness_range", "[0, 2000]").With("impedance.damping_range", "[0, 200]");
        }

        Compiler.Compilation result = spec.AsFile().Compile(new CompileOptions(Dialect.Nano, Certify: false));
        ModuleDefinition module = Read(
            CompiledController.Emit(
                result.Source!,
                [MetadataReference.CreateFromFile(Mscorlib), MetadataReference.CreateFromFile(Runtime)]
            )
        );
        Assert.That(new NanoAudit([module, ModuleDefinition.ReadModule(Runtime)]).Findings(RunsEveryCycle), Is.Empty);
        Assert.That(
            NanoBudget.EstimateBytes(result.Law!),
            Is.InRange(NanoAudit.CodeBytes(module), 1000 + 1.5 * NanoAudit.CodeBytes(module))
        );
        int fields = module.GetTypes().Max(type => type.Fields.Count);
        Assert.That(NanoBudget.CountFields(result.Law!), Is.InRange(fields, fields + 2));
    }

    [Test]
    [Category("Long")]
    public void A_controller_too_large_for_an_assembly_is_refused() =>
        Assert.That(
            ArmTests.Snake(20).AsFile().Compile(new CompileOptions(Dialect.Nano)).Diagnostics.Select(d => d.Rule.Id),
            Does.Contain("IMP208")
        );

    [TestCase("double Step(double x) { return x > 1 ? 1 : x; }", "true for NaN")]
    [TestCase("bool Step(float[] x, int i) { return (i > 0 ? x[0] : x[1]) >= 1; }", "true for NaN")]
    [TestCase("double Step(double x) { return 1 / x; }", "division")]
    [TestCase("int Step(double x) { return (int)x; }", "conversion")]
    [TestCase("uint _bits = 1; double Step() { return (int)_bits; }", "unsigned value taken as signed")]
    [TestCase("uint _bits = 1; long Step() { return (int)_bits; }", "unsigned value taken as signed")]
    [TestCase("bool Step(double x) { return x == double.PositiveInfinity; }", "infinity")]
    [TestCase("int Step(int x) { return checked(x + 1); }", "checked")]
    [TestCase("T Step<T>(T x) { return x; }", "generics")]
    [TestCase("double[,] _grid = null; object Grid() { return _grid; }", "rectangular")]
    [TestCase("unsafe int Step() { int* p = stackalloc int[2]; p[1] = 3; return p[0] + p[1]; }", "pointer local")]
    [TestCase("interface I { int Step() { return 1; } }", "default interface")]
    [TestCase("object Step() { return Make(); } object Make() { return new byte[4]; }", "C.Make: allocates")]
    [TestCase("byte[] Step(float x) { return System.BitConverter.GetBytes(x); }", "library call")]
    [TestCase("struct P { public int X; } int Step(P p) { return p.X; }", "struct")]
    [TestCase("fields", "255 fields")]
    [TestCase("locals", "255 locals")]
    public void The_audit_finds(string members, string finding)
    {
        IEnumerable<int> many = Enumerable.Range(0, 260);
        if (members == "fields")
        {
            members = string.Concat(many.Select(i => $"public int F{i};"));
        }
        else if (members == "locals")
        {
            string locals = string.Concat(many.Select(i => $"int v{i} = x++;"));
            string sum = string.Join('+', many.Select(i => $"v{i} * v{i}"));
            members = $"int Step(int x) {{ {locals} return {sum}; }}";
        }

        using var image = new MemoryStream();
        var options = new CSharpCompilationOptions(
            OutputKind.DynamicallyLinkedLibrary,
            optimizationLevel: OptimizationLevel.Release,
            allowUnsafe: true
        );
        string library = members.StartsWith("interface", StringComparison.Ordinal)
            ? typeof(object).Assembly.Location
            : Mscorlib;
        var emitted = CSharpCompilation
            .Create(
                "Bad",
                [CSharpSyntaxTree.ParseText($"class C {{ {members} }}")],
                [MetadataReference.CreateFromFile(library)],
                options
            )
            .Emit(image);
        Assert.That(emitted.Success, string.Join('\n', emitted.Diagnostics));
        Assert.That(new NanoAudit([Read(image.ToArray())]).Findings(RunsEveryCycle), Has.Some.Contain(finding));
    }

    private static bool RunsEveryCycle(MethodDefinition method) => CycleMethods.Contains(method.Name);

    private static ModuleDefinition Read(byte[] image) => ModuleDefinition.ReadModule(new MemoryStream(image));

    private static string Built(string folder, string project) =>
        Repository.PathOf(
            folder,
            project,
            "bin",
            new DirectoryInfo(AppContext.BaseDirectory).Parent!.Name,
            "netstandard2.0",
            project + ".dll"
        );
}
