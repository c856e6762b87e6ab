using System.Diagnostics;
using System.Text.Json.Nodes;

namespace ImpedanceCodegen.Benchmarks;

/// <summary>
/// From a client's write of a torque to its read of the sample whose motor torque shows it, with `run` as a child
/// process in real time. The way back is included, so the command itself has acted sooner.
/// </summary>
internal static class CommandLatency
{
    private const int WarmUps = 200;
    private const int Commands = 1000;
    private const int SamplesBetweenCommands = 4;
    private const double RateHz = 1000;
    private const double MostCyclesAtMedian = 2;

    // With no shaping and no gains, the motor's torque is the commanded one.
    private const string Spec = """
        format = 1
        name = "Latency"
        robot = { link_inertia = 0.12, motor_inertia = 0.25, stiffness = 400, damping = 0.3 }
        shaping = { inertia_ratio = 1, stiffness_ratio = 1 }
        impedance = { stiffness = 0, damping = 0 }
        loop = { rate_hz = 1000 }
        limits = { torque = 100 }
        supervisor = { ramp_s = 0, host_timeout_s = 60 }
        """;

    public static int Run()
    {
        DirectoryInfo folder = Directory.CreateTempSubdirectory();
        try
        {
            using Process run = Start(folder.FullName);
            double[] cycles = [.. Measure(run).Skip(WarmUps).Order()];
            run.StandardInput.WriteLine("""{"do": "quit"}""");
            run.StandardOutput.ReadToEnd();
            run.WaitForExit();

            double median = cycles[Commands / 2];
            double high = cycles[Commands * 99 / 100];
            Console.WriteLine(
                FormattableString.Invariant(
                    $"Cycles from a command to its sample: median {median:F2}, 99% {high:F2}, worst {cycles[^1]:F2}."
                )
            );
            return run.ExitCode == 0 && median <= MostCyclesAtMedian ? 0 : 1;
        }
        finally
        {
            folder.Delete(recursive: true);
        }
    }

    private static Process Start(string folder)
    {
        string spec = Path.Combine(folder, "latency.impedance.toml");
        File.WriteAllText(spec, Spec);

        string tool = ToolRun.OwnTool;
        string[] arguments = [tool, "run", spec, "--virtual", "--enable", "--commands", "-", "--telemetry", "-"];
        var start = new ProcessStartInfo("dotnet", arguments)
        {
            WorkingDirectory = folder,
            RedirectStandardInput = true,
            RedirectStandardOutput = true,
        };
        return Process.Start(start)!;
    }

    private static IEnumerable<double> Measure(Process run)
    {
        var random = new Random(1);
        for (int command = 0; command < WarmUps + Commands; command++)
        {
            for (int sample = 0; sample < SamplesBetweenCommands; sample++)
            {
                ReadTorque(run);
            }

            // Commands fall evenly over the cycle.
            long pause = (long)(random.NextDouble() * Stopwatch.Frequency / RateHz);
            long due = Stopwatch.GetTimestamp() + pause;
            while (Stopwatch.GetTimestamp() < due) { }

            double torque = command % 2 == 0 ? 0.25 : -0.25;
            string line = FormattableString.Invariant($$"""{"torque": {{torque}}}""");
            long written = Stopwatch.GetTimestamp();
            run.StandardInput.WriteLine(line);
            double sent;
            do
            {
                sent = ReadTorque(run);
            } while (sent != torque);

            yield return Stopwatch.GetElapsedTime(written).TotalSeconds * RateHz;
        }
    }

    private static double ReadTorque(Process run)
    {
        while (true)
        {
            string line = run.StandardOutput.ReadLine() ?? throw new InvalidOperationException("The run has ended.");
            JsonNode json = JsonNode.Parse(line)!;
            if (json["tau1"] is { } torque)
            {
                return (double)torque;
            }

            if ((string?)json["event"] is not ("ready" or "dropped"))
            {
                throw new InvalidOperationException(line);
            }
        }
    }
}
