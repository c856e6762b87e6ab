using System.Reflection;
using System.Text.RegularExpressions;
using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CSharp;

namespace ImpedanceCodegen.Tests.Manual;

[Parallelizable(ParallelScope.All)]
internal sealed class SnippetTests
{
    /// <summary>What the snippets take to be at hand.</summary>
    private const string Setting = """
        using System;
        using NUnit.Framework;
        using ImpedanceCodegen.Generated;
        using ImpedanceCodegen.Runtime;
        using ImpedanceCodegen.Bridge.Devices;
        using ImpedanceCodegen.Bridge.EtherCat;
        using ImpedanceCodegen.Bridge.Host;
        using ImpedanceCodegen.Bridge.Encoders;
        using ImpedanceCodegen.Bridge.Host.Can;
        using ImpedanceCodegen.Bridge.Host.Encoders;
        using ImpedanceCodegen.Bridge.Host.Ports;
        USINGS
        public static class Snippet
        {
            public static IJointSensors sensors;
            public static IMotorDrive drive;
            public static IClock clock;
            public static ControlLaw law;
            public static ControlLoop loop;
            public static FixedRateRunner runner;
            public static double[] stiffness, damping, position, velocity, torque;
            public static string drivePortName, sensorPortName;
            public static void Run() { BODY }
        }
        """;

    private static readonly Page Readme = new("README.md");

    private static string Knee => Readme.Blocks("toml")[0];

    private static IEnumerable<Page> WithToml => Page.All.Where(page => page.Blocks("toml").Length > 0);

    private static IEnumerable<Page> WithCode =>
        Page.All.Where(page => page != Readme && page.Blocks("csharp").Length > 0);

    [Test]
    public void The_readmes_spec_becomes_the_readmes_code() =>
        Assert.That(
            Regex.Replace(Knee.Compile().Source!, "(?m)^ +", ""),
            Does.Contain(Readme.Blocks("csharp").Single())
        );

    /// <summary>A part of a spec is given the tables that it lacks.</summary>
    [TestCaseSource(nameof(WithToml))]
    public void A_pages_toml_is_accepted(Page page)
    {
        foreach (string block in page.Blocks("toml"))
        {
            if (block.Contains("duration_s"))
            {
                Assert.That(Trial.Run(Knee, block.Replace("format = 1", "")).Failures, Is.Empty);
                continue;
            }

            string rest = block.Contains("[robot]") ? Specs.Reference("pendulum") : Specs.Sea.With("limits.torque", 20);
            rest = Regex.Replace(rest, @"(?ms)^(\[\w+\]).*?(?=^\[|\z)", table =>
                ("\n" + block).Contains("\n" + table.Groups[1].Value) ? "" : table.Value
            );
            Assert.That(
                (block.Contains("format =") ? block : $"{rest}\n{block}")
                    .Compile(certify: block.Contains("format ="))
                    .Diagnostics.Where(diagnostic => diagnostic.Rule.IsError),
                Is.Empty
            );
        }
    }

    /// <summary>Those that need no hardware are run as well.</summary>
    [TestCaseSource(nameof(WithCode))]
    public void A_pages_code_compiles(Page page)
    {
        string generated = (Knee + new Page("docs/devices/README.md").Blocks("toml")[0])
            .Compile(certify: false)
            .Source!;
        IEnumerable<MetadataReference> references = ((string)AppContext.GetData("TRUSTED_PLATFORM_ASSEMBLIES")!)
            .Split(Path.PathSeparator)
            .Select(path => MetadataReference.CreateFromFile(path));
        foreach (string block in page.Blocks("csharp"))
        {
            var usings = new Regex(@"(?m)^using [\w.]+;$");

            // The native class has the generated one's base, and InteropAssemblyTests builds it.
            string body = usings
                .Replace(block, "")
                .Replace("new KneeNative()", "new Knee()")
                .Replace("KneeCycle.Connect()", "new CycleClient(null, 0, 1)")
                .Replace("IsStartButtonPressed()", "true")
                .Replace("\"examples/", $"@\"{Repository.Root}/examples/");
            string source = Setting.Replace("USINGS", string.Concat(usings.Matches(block))).Replace("BODY", body);
            using var image = new MemoryStream();
            var result = CSharpCompilation
                .Create(
                    "Snippet",
                    [CSharpSyntaxTree.ParseText(source), CSharpSyntaxTree.ParseText(generated)],
                    references,
                    new(OutputKind.DynamicallyLinkedLibrary)
                )
                .Emit(image);
            Assert.That(
                result.Diagnostics.Where(diagnostic => diagnostic.Severity == DiagnosticSeverity.Error),
                Is.Empty
            );
            if (block.Contains("Assert."))
            {
                Assembly.Load(image.ToArray()).GetType("Snippet")!.GetMethod("Run")!.Invoke(null, null);
            }
        }
    }
}
