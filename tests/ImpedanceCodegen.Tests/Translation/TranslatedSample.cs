using System.Globalization;
using System.Reflection;
using System.Runtime.Loader;
using ImpedanceCodegen.Hil.Native;
using ImpedanceCodegen.Translator.Programs;
using ImpedanceCodegen.Translator.Source;
using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CSharp;

namespace ImpedanceCodegen.Tests.Translation;

/// <summary>
/// C# whose class Sample has a method "long Run(int, int, int)", on .NET and as C under the sanitizers.
/// </summary>
internal sealed class TranslatedSample
{
    /// <summary>What a call gives that an exception leaves.</summary>
    public const string Thrown = "thrown";

    public static readonly MetadataReference CoreLibrary = MetadataReference.CreateFromFile(
        typeof(object).Assembly.Location
    );

    private readonly string _source;
    private readonly Assembly _assembly;

    public TranslatedSample(string source)
    {
        _source = source;
        using var image = new MemoryStream();
        var emitted = Compile(source).Emit(image);
        Assert.That(emitted.Diagnostics.Where(found => found.Severity == DiagnosticSeverity.Error), Is.Empty);
        image.Position = 0;
        _assembly = new AssemblyLoadContext("Sample").LoadFromStream(image);
    }

    public static CSharpCompilation Compile(string source) =>
        CSharpCompilation.Create(
            "Sample",
            [CSharpSyntaxTree.ParseText(source, new CSharpParseOptions(LanguageVersion.CSharp10), "Sample.cs")],
            [CoreLibrary],
            new CSharpCompilationOptions(
                OutputKind.DynamicallyLinkedLibrary,
                allowUnsafe: true,
                nullableContextOptions: NullableContextOptions.Enable
            )
        );

    public ProgramText Translate()
    {
        var translator = new CTranslator(PortableSource.Parse([("Sample.cs", _source)], CoreLibrary), [_assembly]);
        return translator.Translate(
            new ProgramPlan("T_sample", NewSample()) { Entries = ["Run"], WrappedArrayLength = 0 }
        );
    }

    /// <summary>The calls are made in order on one object, so each sees what the earlier ones left.</summary>
    public List<string> OnDotnet(IEnumerable<int[]> calls)
    {
        object sample = NewSample();
        var run = sample.GetType().GetMethod("Run")!.CreateDelegate<Func<int, int, int, long>>(sample);
        return [.. calls.Select(Call)];

        string Call(int[] arguments)
        {
            try
            {
                return run(arguments[0], arguments[1], arguments[2]).ToString(CultureInfo.InvariantCulture);
            }
            catch (SystemException)
            {
                return Thrown;
            }
        }
    }

    public string[] InC(IEnumerable<int[]> calls)
    {
        Repository.Tool("cc");
        ProgramText text = Translate();
        string rows = string.Join(",\n", calls.Select(call => $"{{{string.Join(", ", call.Select(Literal))}}}"));
        string program = $$"""
            #include <float.h>
            #include <stdbool.h>
            #include <stdint.h>
            #include <stdio.h>
            {{text.Types}}
            typedef struct {
            {{text.Members}}
            } T_sample;
            {{text.Declarations}}
            {{text.Functions}}
            static const int32_t calls[][3] = { {{rows}} };
            int main(void)
            {
                static T_sample sample;
                NAME_init_objects(&sample);
                for (size_t i = 0; i < sizeof calls / sizeof *calls; i++) {
                    const long long result = NAME_call_run(&sample, calls[i][0], calls[i][1], calls[i][2]);
                    if (sample.has_thrown) puts("{{Thrown}}"); else printf("%lld\n", result);
                    sample.has_thrown = false;
                }
                return 0;
            }

            """;
        using var scratch = new Scratch();
        string[] sanitizers = ["-fsanitize=address,undefined", "-fno-sanitize-recover=all", "-DIMPEDANCE_CHECK_PROOFS"];
        string[] flags = ["-std=c99", "-pedantic-errors", "-Werror=return-type", "-Werror=sequence-point"];
        Tool.HostCompiler.Run(
            scratch.Folder,
            [.. flags, .. sanitizers, scratch.Write("sample.c", program), "-o", "sample"]
        );
        return new Tool(scratch.PathOf("sample"), "")
            .Run(scratch.Folder)
            .Split('\n', StringSplitOptions.RemoveEmptyEntries);

        static string Literal(int value) =>
            value == int.MinValue ? "INT32_MIN" : value.ToString(CultureInfo.InvariantCulture);
    }

    private object NewSample() => Activator.CreateInstance(_assembly.GetType("Sample")!)!;
}
