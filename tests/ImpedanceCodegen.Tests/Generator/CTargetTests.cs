using ImpedanceCodegen.Compiler.Printing;
using ImpedanceCodegen.Compiler.Printing.C;
using ImpedanceCodegen.Hil.Files;
using ImpedanceCodegen.Hil.Native;
using ImpedanceCodegen.Hil.Scenarios;
using ImpedanceCodegen.Runtime;

namespace ImpedanceCodegen.Tests.Generator;

[Parallelizable(ParallelScope.All)]
public class CTargetTests
{
    private static string Everything(string name) =>
        Specs
            .Reference(name)
            .With("loop.precision", "float")
            .With("loop.discretization", name is "sea" or "pendulum" ? "predicted" : "direct")
            .With("sensors.external_torque", "observer")
            .With("sensors.joint_torque", "sensor")
            .With("sensors.velocity", "difference")
            .With("sensors.velocity_filter_hz", 400)
            .With("limits.torque", 9)
            .With("limits.torque_rate", 3000)
            .With("limits.speed", 9)
            .With("limits.energy", 5)
            .With("limits.torque_mismatch", 2)
            .With("limits.continuous_torque", 4)
            .With("limits.thermal_time_s", 1)
            .With("impedance.gravity_tolerance", null)
            .With("certificate.waive", new[] { "stability", "margins" });

    [Test]
    [LongAfter(1)]
    public void The_pair_is_clean_under_three_compilers_and_needs_no_library_and_no_mutable_global(
        [Values("sea", "coupled", "lwr4")] string name,
        [Values] bool withEverything
    )
    {
        using var scratch = new Scratch();
        string spec = (
            withEverything ? Everything(name) : Specs.Reference(name).With("certificate.waive", new[] { "stability" })
        ).With("name", "\"Joint\"");
        Impedance.Run("generate", scratch.Spec(spec), "--target", "c", "--out", scratch.Folder).Expect(0);
        foreach (string compiler in new[] { "gcc", "clang", "arm-none-eabi-gcc" })
        {
            Program(compiler)
                .Run(
                    scratch.Folder,
                    [
                        .. Tool.StrictC,
                        .. compiler.StartsWith("arm", StringComparison.Ordinal) ? Tool.CortexM4 : ["-ffreestanding"],
                        "-c",
                        "Joint.c",
                    ]
                );
        }

        string[] symbols =
        [
            .. Program("arm-none-eabi-nm")
                .Run(scratch.Folder, "Joint.o")
                .Split('\n', StringSplitOptions.RemoveEmptyEntries)
                .Select(line => line[9..]),
        ];
        Assert.That(symbols, Has.Member("T Joint_loop_step").And.All.Match("^([TtRr] Joint_|U __aeabi_[dfi])"));
        Program("g++")
            .Run(
                scratch.Folder,
                "-Wall",
                "-Wextra",
                "-Wpedantic",
                "-Werror",
                "-c",
                scratch.Write(
                    "use.cpp",
                    "#include \"Joint.h\"\nvoid step(Joint_loop &loop) { Joint_loop_step(&loop); }\n"
                )
            );
    }

    [Test]
    [LongAfter(1)]
    public void Float_results_are_the_same_bits_on_nano_in_C_and_on_the_Cortex_M4(
        [Values("sea", "stiff", "coupled", "pendulum", "iiwa14", "gen3")] string name
    )
    {
        using var scratch = new Scratch();
        RequireEmulator();
        string spec = scratch.Spec(
            name is "sea" or "pendulum" ? Everything(name) : Specs.Reference(name).With("loop.precision", "float")
        );
        string[] outputs =
        [
            .. new[] { "nano", "c", "cortex-m4" }.Select(target =>
                Impedance.Run("replay", spec, Repository.Reference(name + ".csv"), "--target", target).Expect(0).Output
            ),
        ];
        Assert.That(outputs, Is.All.EqualTo(outputs[0]).And.All.Length.GreaterThan(200));
    }

    /// <summary>For a PC with AVX, an arm's sines and cosines have a form of their own.</summary>
    [Test]
    [Category("Long")]
    public void An_arm_built_for_AVX_gives_the_same_bits(
        [Values("gcc", "clang")] string compiler,
        [Values("float", "double")] string precision
    )
    {
        if (!System.Runtime.Intrinsics.X86.Avx.IsSupported)
        {
            Skips.For("a processor with AVX");
        }

        const string Main = """
            #include "Joint.h"
            #include <stdio.h>
            int main(void)
            {
                Joint_law law;
                Joint_law_init(&law);
                for (int row = 0; row < 50; row++) {
                    static Joint_signals signals;
                    double torque[Joint_JOINTS];
                    for (int i = 0; i < Joint_JOINTS; i++) {
                        signals.link_position[i] = 0.37 * (row - 25) + i;
                        signals.motor_position[i] = signals.link_position[i] + 0.001 * i;
                    }
                    Joint_law_step_signals(&law, &signals, torque);
                    for (int i = 0; i < Joint_JOINTS; i++) printf("%a\n", torque[i]);
                }
                return 0;
            }
            """;
        using var scratch = new Scratch();
        string spec = Specs.Reference("lwr4").With("name", "\"Joint\"").With("loop.precision", precision);
        foreach ((string name, string text) in CPrinter.Print(spec.Compile(certify: false).Law!, null))
        {
            scratch.Write(name, text);
        }

        scratch.Write("main.c", Main + "\n");
        string plain = Torques("-mno-avx");
        Assert.That(Torques("-mavx"), Is.EqualTo(plain));
        Assert.That(plain.Split('\n').Distinct().Count(), Is.GreaterThan(300));

        string Torques(string option)
        {
            Program(compiler).Run(scratch.Folder, [.. Tool.StrictC, option, "Joint.c", "main.c", "-o", "torques"]);
            return new Tool(Path.Combine(scratch.Folder, "torques"), compiler).Run(scratch.Folder);
        }
    }

    [Test]
    public void The_whole_loop_gives_the_same_bits_in_C_as_in_the_runtime(
        [Values("sea", "coupled", "pendulum")] string name
    )
    {
        string spec = Everything(name);
        List<(double, LoopState, Limiting, Fault)>[] runs =
        [
            .. new[] { "dotnet", "c" }.Select(target =>
            {
                var bench = new Bench(spec.AsFile().Parse(), new Scenario("push", 1, [new Change(0, 0.3, 7)], []));
                ISupervisedLoop loop = spec.Supervise(target, bench);
                loop.Enable();
                loop.SetPosition([.. bench.Written.Select(_ => 0.1)]);
                return Enumerable
                    .Range(0, 2500)
                    .Select(_ =>
                    {
                        loop.Step();
                        bench.Advance();
                        return (bench.Written[0], loop.State, loop.Limiting, loop.Fault);
                    })
                    .ToList();
            }),
        ];
        Assert.That(runs[1], Is.EqualTo(runs[0]));
        Assert.That(
            runs[0].Select(cycle => cycle.Item2).Distinct(),
            Is.EqualTo(new[] { LoopState.Ramping, LoopState.Active, LoopState.Faulted })
        );
    }

    [TestCase("sea", 60)]
    [TestCase("iiwa14", 4000)]
    public void The_law_fits_its_budget_on_the_Cortex_M4(string name, int instructions)
    {
        RequireEmulator();
        using var board = new FirmwareProcess(
            Specs.Reference(name).With("loop.precision", "float").Compile(certify: false).Law!,
            Target.CortexM4
        );
        FirmwareCost cost = FirmwareCost.Measure(board);
        TestContext.Out.WriteLine(cost);
        Assert.That(cost.Law.Instructions, Is.InRange(instructions / 4, instructions));
        Assert.That(cost.ControllerFlashBytes, Is.InRange(1000, 32 * 1024));
        Assert.That(cost.Cycle!.Value.StackBytes, Is.InRange(cost.Law.StackBytes + 8, 1024));
        Assert.That(FirmwareCost.Measure(board), Is.EqualTo(cost), "The count is repeatable.");
    }

    [TestCase("sea", "c", 1)]
    [TestCase("sea", "cortex-m4", 0.4)]
    [TestCase("iiwa14", "cortex-m4", 0.04)]
    [LongAfter(1)]
    public void Hil_passes_on_the_firmware_and_says_where_it_ran(string name, string target, double seconds)
    {
        using var scratch = new Scratch();
        RequireEmulator();
        string scenario = $"""
            format = 1
            duration_s = {Specs.Toml(seconds)}
            [[external_torque]]
            joint = 1
            step = 2
            [[set_position]]
            joint = 1
            at_s = 0.01
            step = 0.01
            """;
        Impedance run = Impedance
            .Run(
                "hil",
                scratch.Spec(Specs.Reference(name).With("loop.precision", "float")),
                scratch.Write("s.scenario.toml", scenario),
                "--target",
                target,
                "--out",
                scratch.Folder,
                "--json"
            )
            .Expect(0);
        Assert.That((int?)run.Json["cortex_m4"]?["law_instructions"], target == "c" ? Is.Null : Is.Positive);
        Assert.That(
            File.ReadAllText(scratch.PathOf("report.html")),
            target == "c"
                ? Does.Contain("a native process")
                : Does.Contain("QEMU").And.Contain("Instructions are not cycles")
        );
    }

    [Test]
    public void A_missing_tool_is_named_with_its_package() =>
        Assert.That(
            () => new Tool("no-such-compiler", "its-package").Run("."),
            Throws.TypeOf<BadInputException>().With.Message.EndsWith("apt-get install its-package")
        );

    internal static void RequireEmulator() =>
        Array.ForEach(["cc", Tool.ArmCompiler.Name, Tool.Qemu.Name], name => Repository.Tool(name));

    private static Tool Program(string name) => new(Repository.Tool(name), "");
}
