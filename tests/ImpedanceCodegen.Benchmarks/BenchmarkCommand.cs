using System.Reflection;
using BenchmarkDotNet.Attributes;
using BenchmarkDotNet.Configs;
using BenchmarkDotNet.ConsoleArguments;
using BenchmarkDotNet.Filters;
using BenchmarkDotNet.Jobs;
using BenchmarkDotNet.Loggers;
using BenchmarkDotNet.Running;
using BenchmarkDotNet.Toolchains.InProcess.Emit;
using ImpedanceCodegen.Benchmarks.Kdl;
using ImpedanceCodegen.Hil.Files;

namespace ImpedanceCodegen.Benchmarks;

internal static class BenchmarkCommand
{
    private const string Usage =
        "Usage: versus-kdl [SPEC], whole-commands SPEC [TOOL...], generation, long-run, ranged-step, command-latency, "
        + "or BenchmarkDotNet's options.";

    /// <summary>Checks the arguments, and returns what runs them and gives the exit code.</summary>
    public static Func<int> Parse(string[] arguments)
    {
        switch (arguments)
        {
            case ["versus-kdl", string path]:
                SpecFile spec = SpecFile.Open(path);
                return () => VersusKdl.Run(spec);
            case ["versus-kdl"]:
                return () => VersusKdl.Run(Samples.Reference(VersusKdl.ExampleArm));
            case ["whole-commands", string arm, .. string[] tools]:
                SpecFile.Open(arm);
                return () => WholeCommands.Run(arm, tools);
            case ["generation"]:
                return RunGeneration;
            case ["long-run"]:
                return LongRun.Run;
            case ["command-latency"]:
                return CommandLatency.Run;
            case ["ranged-step"]:
                return RangedStep.Run;
            case []:
                return () => RunBenchmarkDotNet(["--filter", "*"]);
            case ["--help" or "--version"]:
                return () => RunBenchmarkDotNet(arguments);
            default:
                CheckOptions(arguments);
                return () => RunBenchmarkDotNet(arguments);
        }
    }

    /// <summary>BenchmarkDotNet itself would run nothing, and report no failure.</summary>
    private static void CheckOptions(string[] arguments)
    {
        var parsed = ConfigParser.Parse(arguments, ConsoleLogger.Default);
        if (!arguments[0].StartsWith('-') || !parsed.isSuccess)
        {
            throw new BadInputException(Usage);
        }

        BenchmarkCase[] benchmarks =
        [
            .. typeof(Samples)
                .Assembly.GetTypes()
                .Where(type => type.GetMethods().Any(method => method.IsDefined(typeof(BenchmarkAttribute))))
                .SelectMany(type => BenchmarkConverter.TypeToBenchmarks(type).BenchmarksCases),
        ];
        foreach (string pattern in parsed.options!.Filters)
        {
            if (!benchmarks.Any(new GlobFilter([pattern]).Predicate))
            {
                throw new BadInputException($"No benchmark matches {pattern}.");
            }
        }
    }

    private static int RunGeneration()
    {
        GenerationCost.Run();
        return 0;
    }

    private static int RunBenchmarkDotNet(string[] arguments)
    {
        // In this process, so that peers run side by side and nothing is built again.
        IConfig config = DefaultConfig.Instance.AddJob(
            Job.Default.WithToolchain(InProcessEmitToolchain.Instance).WithMaxIterationCount(30)
        );
        bool failed = BenchmarkSwitcher
            .FromAssembly(typeof(Samples).Assembly)
            .Run(arguments, config)
            .Any(summary => summary.Reports.Any(report => !report.Success));
        return failed ? 1 : 0;
    }
}
