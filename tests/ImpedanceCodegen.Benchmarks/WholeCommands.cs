using System.Globalization;
using ImpedanceCodegen.Hil.Files;

namespace ImpedanceCodegen.Benchmarks;

/// <summary>
/// How long a user waits for `hil` and `tune`, from the start of the process to its end. This checkout's tool takes
/// turns with others, such as that of an earlier release.
/// </summary>
internal static class WholeCommands
{
    private const int Rounds = 3;

    // The built-in set of release 0.2.0 for an arm of more than three joints. Later releases have more scenarios.
    private const string EarlierSet =
        "push-and-release,set-position-step,tap,admittance-1,wall,human,payload,rough-rig,"
        + "dropped-frame,late-frame,corrupt-frame,board-reset,unplugged-port,frozen-sensor";

    private const string Joint = """
        format = 1
        name = "Joint"
        robot = { link_inertia = 2.0, motor_inertia = 1.5, stiffness = 12000, damping = 8 }
        shaping = { inertia_ratio = 0.5, stiffness_ratio = 0.2 }
        impedance = { stiffness = 620, damping = 75 }
        limits = { torque = 100, speed = 8 }
        tolerances = { link_inertia = 0.2, stiffness = 0.1 }
        desired = { stiffness = 500, damping = 40 }

        """;

    private const string WithoutLags = """
        loop = { rate_hz = 1000 }
        sensors = { link_resolution = 1.2e-5, motor_resolution = 4.8e-7 }
        """;

    private const string WithLags = """
        loop = { rate_hz = 1000, current_lag_s = 0.0005 }
        [sensors]
        link_resolution = 1.2e-5
        motor_resolution = 4.8e-7
        encoder_pll_rad_s = 2500
        torque_lag_s = 0.0003
        """;

    /// <param name="arm">The spec for `hil`.</param>
    /// <param name="peers">Other tools, each a program or its .dll. Shares are of the first one's times.</param>
    public static int Run(string arm, string[] peers)
    {
        if (Array.Find(peers, peer => !File.Exists(peer)) is { } missing)
        {
            throw new BadInputException(
                $"There is no tool {missing}. Name a program, or its ImpedanceCodegen.Cli.dll."
            );
        }

        string[] tools = [.. peers, ToolRun.OwnTool];
        foreach ((int index, string tool) in tools.Index())
        {
            Console.WriteLine($"Tool {index + 1}: {tool}");
        }

        DirectoryInfo folder = Directory.CreateTempSubdirectory();
        try
        {
            string[] hil = ["hil", arm, "--out", Path.Combine(folder.FullName, "out")];
            Compare("hil, the scenarios of 0.2.0", tools, [.. hil, "--only", EarlierSet]);
            Compare("The same, --drive cia402", tools, [.. hil, "--only", EarlierSet, "--drive", "cia402"]);
            Compare("hil, one short scenario: the cost of starting", tools, [.. hil, "--only", "dropped-frame"]);
            Compare("hil, every built-in scenario", [ToolRun.OwnTool], hil);
            Compare("tune, with tolerances", tools, ["tune", Save(folder, "plain", Joint + WithoutLags)]);
            Compare("tune, with tolerances and lags", tools, ["tune", Save(folder, "lags", Joint + WithLags)]);
            return 0;
        }
        finally
        {
            folder.Delete(recursive: true);
        }

        void Compare(string title, string[] timed, string[] arguments)
        {
            Console.WriteLine($"\n{title}");
            ToolRun[] medians = Medians(timed, arguments);
            foreach ((string tool, ToolRun run) in timed.Zip(medians))
            {
                ToolRun? peer = tool == timed[0] ? null : medians[0];
                Console.WriteLine($"  Tool {Array.IndexOf(tools, tool) + 1}: {Describe(run, peer)}");
            }
        }
    }

    private static string Save(DirectoryInfo folder, string name, string spec)
    {
        string path = Path.Combine(folder.FullName, $"{name}.impedance.toml");
        File.WriteAllText(path, spec);
        return path;
    }

    /// <summary>For each tool, the run of median length.</summary>
    private static ToolRun[] Medians(string[] tools, string[] arguments)
    {
        List<ToolRun>[] runs = [.. tools.Select(_ => new List<ToolRun>())];
        for (int round = 0; round < Rounds; round++)
        {
            for (int tool = 0; tool < tools.Length; tool++)
            {
                runs[tool].Add(ToolRun.Of(tools[tool], arguments));
            }
        }

        return [.. runs.Select(ofTool => ofTool.OrderBy(run => run.Seconds).ElementAt(Rounds / 2))];
    }

    private static string Describe(ToolRun run, ToolRun? peer)
    {
        if (run.Refusal is not null)
        {
            return $"refused the command. {run.Refusal}";
        }

        CultureInfo culture = CultureInfo.InvariantCulture;
        string times = string.Create(culture, $"{run.Seconds:F1} s, and {run.ProcessorSeconds:F1} s of processor time");
        string verdict = run.Passed ? "passed" : "failed";
        if (peer is not { Refusal: null })
        {
            return $"{verdict} in {times}";
        }

        double share = run.Seconds / peer.Seconds;
        double processorShare = run.ProcessorSeconds / peer.ProcessorSeconds;
        return string.Create(culture, $"{verdict} in {times}: {share:F2} and {processorShare:F2} of tool 1's");
    }
}
