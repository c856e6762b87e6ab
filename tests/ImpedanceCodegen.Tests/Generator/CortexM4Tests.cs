using System.Diagnostics;
using ImpedanceCodegen.Compiler.Printing;
using ImpedanceCodegen.Compiler.Printing.C;
using ImpedanceCodegen.Hil.Native;

namespace ImpedanceCodegen.Tests.Generator;

/// <summary>
/// What a cycle costs on a core with no hardware for doubles, and the arithmetic that stands in for it.
/// </summary>
internal sealed class CortexM4Tests
{
    private const int Checksums = 6;

    private static string Observed =>
        Specs
            .Sea.With("sensors.external_torque", "observer")
            .With("sensors.velocity", "difference")
            .With("limits.torque", 40)
            .With("limits.speed", 8);

    private static IEnumerable<TestCaseData> Budgets()
    {
        yield return new TestCaseData(() => Observed, 1_200, 2_000).SetArgDisplayNames("one joint");
        yield return new TestCaseData(() => Specs.Reference("iiwa14"), 9_000, 12_500).SetArgDisplayNames("iiwa14");
    }

    [SetUp]
    public void SetUp() => CTargetTests.RequireEmulator();

    [TestCaseSource(nameof(Budgets))]
    [Category("Long")]
    public void A_supervised_cycle_fits_its_budget(Func<string> spec, int most, int mostInHardRun)
    {
        using var board = new FirmwareProcess(
            spec().With("loop.precision", "float").Compile(certify: false).Law!,
            Target.CortexM4
        );
        FirmwareCost cost = FirmwareCost.Measure(board);
        TestContext.Out.WriteLine(cost);
        int cycle = cost.Cycle!.Value.Instructions;
        Assert.That(cycle, Is.InRange(cost.Law.Instructions + cost.Narrowing.Instructions, most));
        Assert.That(cost.WorstCycle!.Value.Instructions, Is.InRange(1.3 * cycle, mostInHardRun));
    }

    [Test]
    public void No_option_puts_code_before_the_routines_for_doubles(
        [Values("-fstack-protector-all", "--coverage", "-finstrument-functions")] string option
    )
    {
        using var scratch = new Scratch();
        scratch.Write("doubles.h", CPrinter.Template("Doubles.c.in"));
        string source = scratch.Write(
            "use.c",
            "#include <stdbool.h>\n#include <stdint.h>\n#include \"doubles.h\"\n"
                + "double use(double a, double b) { return NAME_double_multiply(NAME_double_add(a, b), b); }\n"
        );
        string assembly = Tool.ArmCompiler.Run(
            scratch.Folder,
            [.. Tool.CortexM4, "-O2", option, "-S", source, "-o", "-"]
        );
        foreach (string routine in new[] { "NAME_add_bits:", "NAME_multiply_bits:" })
        {
            IEnumerable<string> lines = assembly
                .Split('\n')
                .Select(line => line.Trim())
                .SkipWhile(line => line != routine);
            string firstInstruction = lines.Skip(1).First(line => line.Length > 0 && char.IsLetter(line[0]));
            Assert.That(firstInstruction, Does.StartWith("push  {r4,"));
        }
    }

    [TestCase(200_000)]
    [TestCase(3_000_000, Category = "Long")]
    public void The_arithmetic_on_doubles_has_the_bits_of_this_computers(int cases)
    {
        string program = Repository.PathOf("tests", "ImpedanceCodegen.Tests", "Generator", "double_arithmetic.c");
        (string, string)[] files =
        [
            ("doubles.h", CPrinter.Template("Doubles.c.in")),
            .. EmbeddedFiles.Under("bare-metal/"),
        ];
        string[] common = [.. Tool.StrictC, $"-DCASES={cases}", "-I.", program];
        string[] onBoard = [.. Tool.CortexM4, "port_mps2_an386.c", "-nostdlib", "-T", "mps2_an386.ld", "-lgcc"];
        using BuildFolder folder = BuildFolder.Build(files, path =>
        {
            Tool.HostCompiler.Run(path, [.. common, "port_stdio.c", "-o", "native"]);
            Tool.ArmCompiler.Run(path, [.. common, .. onBoard, "-o", CFirmware.ImageName]);
        });
        var native = new Tool(Path.Combine(folder.Path, "native"), "");
        ulong[] expected = ChecksumsOf(native.Start(folder.Path, []));
        Assert.That(expected, Is.Unique);
        Assert.That(ChecksumsOf(Tool.Qemu.Start(folder.Path, FirmwareProcess.QemuOptions)), Is.EqualTo(expected));
    }

    private static ulong[] ChecksumsOf(Process process)
    {
        using (process)
        {
            try
            {
                var bytes = new byte[Checksums * sizeof(ulong)];
                process
                    .StandardOutput.BaseStream.ReadExactlyAsync(bytes)
                    .AsTask()
                    .WaitAsync(TimeSpan.FromMinutes(5))
                    .Wait();
                return [.. bytes.Chunk(sizeof(ulong)).Select(chunk => BitConverter.ToUInt64(chunk))];
            }
            finally
            {
                // QEMU does not end by itself.
                process.Kill();
            }
        }
    }
}
