using System.Diagnostics.CodeAnalysis;
using System.Globalization;
using ImpedanceCodegen.Translator;
using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.Diagnostics;

namespace ImpedanceCodegen.Tests.Translation;

/// <summary>The analyzer that fails the build of the portable C# on a line that has no translation.</summary>
public class PortableSubsetTests
{
    private const int LineOfStatement = 9;

    [TestCase("var more = new int[a];", "may not allocate")]
    [TestCase("_part = new Part();", "may not allocate")]
    [TestCase("string text = $\"{a}\";", "may not allocate")]
    [TestCase("string text = \"joint \" + a;", "outside the portable subset")]
    [TestCase("double root = Math.Sqrt(a);", "System.Math.Sqrt(double) has no translation")]
    [TestCase("double rest = a % 0.5;", "outside the portable subset")]
    [TestCase("int sum = checked(a + 1);", "outside the portable subset")]
    [TestCase("checked { a++; }", "outside the portable subset")]
    [TestCase("Func<int> get = () => a;", "outside the portable subset")]
    [TestCase("int? maybe = a;", "the type int? is outside")]
    [TestCase("decimal exact = a;", "the type decimal is outside")]
    [TestCase("object boxed = a;", "outside the portable subset")]
    [TestCase("(int, int) pair = (a, a);", "outside the portable subset")]
    [TestCase("bool isLost = a * 0.5 is double.NaN;", "outside the portable subset")]
    [TestCase("Narrow flags = ~(Narrow)a;", "outside the portable subset")]
    [TestCase("Odd? odd = null; bool isNone = odd == null;", "outside the portable subset")]
    [TestCase("lock (this) { }", "outside the portable subset")]
    [TestCase("goto end; end: ;", "outside the portable subset")]
    [TestCase("int Twice() => 2 * a; a = Twice();", "outside the portable subset")]
    [TestCase("Count = a;", "may not write the static Count")]
    [TestCase("a = Count;", "the static Count is not")]
    [TestCase("try { a++; } catch (FormatException) { }", "only a single 'catch (Exception)'")]
    [TestCase("try { a = 1 / a; } catch (Exception) { throw; }", "only a new exception")]
    [TestCase("foreach (char letter in \"ab\") { }", "only over an array")]
    [TestCase("bool same = a.ToString() == \"1\";", "outside the portable subset")]
    [TestCase("unsafe { int* place = &a; }", "outside the portable subset")]
    public async Task A_line_that_a_cycle_can_reach_is_an_error(string statement, string reason)
    {
        Diagnostic error = (await Check(statement)).Single();
        Assert.That(error.Id, Is.EqualTo("IMC001"));
        Assert.That(error.Severity, Is.EqualTo(DiagnosticSeverity.Error));
        Assert.That(error.Location.GetLineSpan().StartLinePosition.Line + 1, Is.EqualTo(LineOfStatement));
        Assert.That(error.GetMessage(CultureInfo.InvariantCulture), Does.Contain(reason));
    }

    [Test]
    public async Task A_constructor_may_do_what_a_cycle_may_not() => Assert.That(await Check("a++;"), Is.Empty);

    [Test]
    public async Task A_class_that_is_not_there_is_an_error()
    {
        Diagnostic error = (await Check("a++;", root: "Renamed")).Single();
        Assert.That(error.GetMessage(CultureInfo.InvariantCulture), Does.Contain("there is no class 'Renamed'"));
    }

    /// <summary>
    /// The statement is in a class that the root reaches only through an interface, and never builds.
    /// </summary>
    private static async Task<IReadOnlyList<Diagnostic>> Check(string statement, string root = "Sample")
    {
        string source = $$"""
            using System;
            public interface IPart { void Step(int a); }
            public sealed class Part : IPart
            {
                private static int Count;
                private IPart? _part;
                public void Step(int a)
                {
                    {{statement}}
                }
            }
            public enum Narrow : byte { }
            public class Odd
            {
                public static bool operator ==(Odd? a, Odd? b) => false;
                public static bool operator !=(Odd? a, Odd? b) => true;
            }
            public sealed class Sample
            {
                private readonly IPart _part;
                private readonly double[] _table;
                public Sample(IPart part) { _part = part; _table = new[] { Math.Sqrt(2) }; }
                public void Run(int a) => _part.Step(a);
            }
            """;
        var options = new AnalyzerOptions([], new Properties(root));
        return await TranslatedSample
            .Compile(source)
            .WithAnalyzers([new PortableSubsetAnalyzer()], options)
            .GetAnalyzerDiagnosticsAsync();
    }

    private sealed class Properties(string root) : AnalyzerConfigOptionsProvider
    {
        public override AnalyzerConfigOptions GlobalOptions { get; } = new RootProperty(root);

        public override AnalyzerConfigOptions GetOptions(SyntaxTree tree) => GlobalOptions;

        public override AnalyzerConfigOptions GetOptions(AdditionalText textFile) => GlobalOptions;
    }

    private sealed class RootProperty(string root) : AnalyzerConfigOptions
    {
        public override bool TryGetValue(string key, [NotNullWhen(true)] out string? value)
        {
            value = key == PortableSubsetAnalyzer.RootsProperty ? root : null;
            return value is not null;
        }
    }
}
