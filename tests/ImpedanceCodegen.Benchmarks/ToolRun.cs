using System.Diagnostics;
using System.Globalization;

namespace ImpedanceCodegen.Benchmarks;

/// <summary>One run of an `impedance` tool.</summary>
/// <param name="Seconds">From its start to its end.</param>
/// <param name="ProcessorSeconds">With that of the processes that it starts. NaN except on Linux.</param>
/// <param name="Passed">Whether it exited with 0.</param>
/// <param name="Refusal">Its first message, if it neither passed nor failed.</param>
internal sealed record ToolRun(double Seconds, double ProcessorSeconds, bool Passed, string? Refusal)
{
    private const int FailedExit = 1;

    /// <summary>The tool of this checkout, in the benchmarks' own configuration.</summary>
    public static string OwnTool
    {
        get
        {
            string project = Path.GetFullPath(Path.Combine(AppContext.BaseDirectory, "../../.."));
            string output = Path.GetRelativePath(project, AppContext.BaseDirectory);
            string toolProject = Path.GetFullPath(Path.Combine(project, "../../hil/ImpedanceCodegen.Cli"));
            return Path.Combine(toolProject, output, "ImpedanceCodegen.Cli.dll");
        }
    }

    public static ToolRun Of(string tool, string[] arguments)
    {
        ProcessStartInfo start = tool.EndsWith(".dll", StringComparison.Ordinal)
            ? new("dotnet", [tool, .. arguments])
            : new(tool, arguments);
        start.RedirectStandardOutput = true;
        start.RedirectStandardError = true;
        double processorBefore = ProcessorSecondsOfChildren();
        var watch = Stopwatch.StartNew();
        using Process process = Process.Start(start)!;
        process.BeginOutputReadLine();
        string messages = process.StandardError.ReadToEnd();
        process.WaitForExit();
        return new ToolRun(
            watch.Elapsed.TotalSeconds,
            ProcessorSecondsOfChildren() - processorBefore,
            Passed: process.ExitCode == 0,
            Refusal: process.ExitCode is 0 or FailedExit ? null : messages.Split('\n')[0]
        );
    }

    private static double ProcessorSecondsOfChildren()
    {
        // The fields cutime and cstime of proc(5), counted from the one after the program's name.
        const int UserTicks = 13;
        const int SystemTicks = 14;
        const double TicksPerSecond = 100;
        if (!OperatingSystem.IsLinux())
        {
            return double.NaN;
        }

        string[] fields = File.ReadAllText("/proc/self/stat").Split(") ")[^1].Split(' ');
        long user = long.Parse(fields[UserTicks], CultureInfo.InvariantCulture);
        long system = long.Parse(fields[SystemTicks], CultureInfo.InvariantCulture);
        return (user + system) / TicksPerSecond;
    }
}
