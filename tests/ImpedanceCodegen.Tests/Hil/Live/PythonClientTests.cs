using System.Diagnostics;
using ImpedanceCodegen.Runtime;

namespace ImpedanceCodegen.Tests.Hil.Live;

/// <summary>
/// The client, the tool and their pipes, as real processes. The client's own tests are in tests/python.
/// </summary>
[Parallelizable(ParallelScope.All)]
public class PythonClientTests
{
    private const double HostTimeoutSeconds = 0.25;

    [Test]
    [Category("Long")]
    public void The_gait_example_walks_through_its_four_phases()
    {
        using var files = new Scratch();
        using Process python = StartGait(files, strides: 2);
        Task<string> messages = python.StandardError.ReadToEndAsync();
        string[] lines = python.StandardOutput.ReadToEnd().Split('\n', StringSplitOptions.RemoveEmptyEntries);
        python.WaitForExit();
        Assert.That(python.ExitCode, Is.Zero, messages.Result);
        Assert.That(messages.Result, Does.Contain("PASS").And.Not.Contain("arning"));

        string[] stride = ["early stance", "late stance", "swing flexion", "swing extension"];
        Assert.That(lines.Select(line => line.Split("  ")[1]), Is.EqualTo(stride.Concat(stride)));
        Dictionary<string, double[]> log = Log(files);
        Assert.That(log["stiffness1"], Is.SupersetOf(new[] { 180.0, 60, 25 }));
        Assert.That(log["q1"].Max(), Is.InRange(1.0, 1.2));
        Assert.That(log["limiting"][200..], Is.All.Zero);

        // At the peak of 25 N·m, the knee gives way as 180 and 600 N·m/rad do in series, less what damping holds back.
        double stanceFlexion = log["q1"][300..750].Max() - 0.08;
        Assert.That(stanceFlexion, Is.EqualTo(25.0 / 180 + 25.0 / 600).Within(10).Percent);
    }

    [Test]
    public void Killing_the_client_reaches_the_safe_state_within_the_host_timeout()
    {
        using var files = new Scratch();
        using Process python = StartGait(files, strides: 1000);
        string? line;
        do
        {
            line = python.StandardOutput.ReadLine();
        } while (line is not null && !line.Contains("swing flexion"));

        python.Kill(entireProcessTree: false);

        // The tool shares this pipe, so it ends only when the tool does.
        string messages = python.StandardError.ReadToEnd();
        Assert.That(messages, Does.Contain("HostLost").And.Contain("FAIL"));
        Dictionary<string, double[]> log = Log(files);
        int lastCommand = Array.IndexOf(log["command_line"], log["command_line"][^1]);
        int lost = Array.IndexOf(log["fault"], (double)Fault.HostLost);
        Assert.That((LoopState)log["state"][lost - 1], Is.EqualTo(LoopState.Active));
        Assert.That(log["t"][lost] - log["t"][lastCommand], Is.InRange(0, HostTimeoutSeconds));
        IEnumerable<double> damping = log["dtheta1"][lost..].Select(speed => -10 * speed);
        Assert.That(log["tau1"][lost..], Is.EqualTo(damping).Within(1e-9));
    }

    [Test]
    public void New_copies_the_client_only_on_request([Values] bool isAsked)
    {
        using var files = new Scratch();
        Impedance.Run(["new", files.PathOf("knee"), .. isAsked ? ["--python"] : Array.Empty<string>()]).Expect(0);
        string copy = files.PathOf("knee/impedance_client.py");
        Assert.That(File.Exists(copy), Is.EqualTo(isAsked));
        if (isAsked)
        {
            string original = Repository.PathOf("examples", "python", "impedance_client.py");
            Assert.That(File.ReadAllText(copy), Is.EqualTo(File.ReadAllText(original)));
            Assert.That(File.ReadAllText(files.PathOf("knee/move.py")), Does.Contain("\"knee.impedance.toml\""));
        }
    }

    private static Dictionary<string, double[]> Log(Scratch files) =>
        Impedance.Columns(File.ReadAllText(files.PathOf("log.csv")));

    private static Process StartGait(Scratch files, int strides)
    {
        string script = Repository.PathOf("examples", "python", "gait.py");
        string[] arguments = ["-B", script, "--lock-step", "--strides", $"{strides}", "--log", files.PathOf("log.csv")];
        var start = new ProcessStartInfo(Repository.Tool("python3"), arguments)
        {
            RedirectStandardOutput = true,
            RedirectStandardError = true,
            Environment = { ["IMPEDANCE"] = Path.Combine(AppContext.BaseDirectory, "ImpedanceCodegen.Cli.dll") },
        };
        return Process.Start(start)!;
    }
}
