using System.Diagnostics;
using System.Globalization;
using System.Text;
using System.Text.RegularExpressions;
using ImpedanceCodegen.Cli;
using ImpedanceCodegen.Tests.Hil.Live;

namespace ImpedanceCodegen.Tests.Manual;

/// <summary>An empty folder, and what a reader of the tutorial does in it. The virtual rig runs in lock-step.</summary>
internal sealed class TutorialFolder : IDisposable
{
    private readonly LockStepHost _host = new();
    private string _subfolder = "";

    private string Current => Path.Combine(_host.Files.Folder, _subfolder);

    public string PathOf(string name) => Path.Combine(Current, name);

    /// <summary>Returns what the command printed, as a terminal would show it, with paths from this folder.</summary>
    public string Run(string line)
    {
        string printed = "";
        switch (line.Split(' '))
        {
            case ["impedance", .. string[] words]:
                printed = RunTool(words);
                break;
            case ["python3", string script]:
                printed = RunPython(script);
                break;
            case ["cd", string name]:
                _subfolder = Path.Combine(_subfolder, name);
                break;
            case ["dotnet", ..]:
                // .ci/try-packages runs these.
                Assert.That(DotnetCommandCheck.Problems(line), Is.Empty, line);
                break;
            default:
                Assert.Fail($"This test cannot run '{line}'.");
                break;
        }

        return printed.Replace(Current + Path.DirectorySeparatorChar, "").Replace('\\', '/');
    }

    /// <summary>Replaces each table of a file by the one of the same name in the text.</summary>
    public void PasteTables(string name, string text)
    {
        string spec = File.ReadAllText(PathOf(name));
        MatchCollection tables = Regex.Matches(text, @"(?m)^(\[\w+\])\n(?:\w+ = .*\n)+");
        Assert.That(tables, Is.Not.Empty);
        foreach (Match table in tables)
        {
            var old = new Regex($@"(?ms)^{Regex.Escape(table.Groups[1].Value)}.*?(?=^\[|\z)");
            Assert.That(spec, Does.Match(old));
            spec = old.Replace(spec, table.Value + "\n");
        }

        File.WriteAllText(PathOf(name), spec);
    }

    public void Dispose() => _host.Dispose();

    /// <summary>All tests share one working folder, so paths are given in full.</summary>
    private string RunTool(string[] words)
    {
        string[] arguments = [.. words.Select((word, index) => IsPath(index) ? PathOf(word) : word)];
        using var terminal = new StringWriter(CultureInfo.InvariantCulture);
        int exit = ImpedanceCommand.Run(arguments, terminal, terminal, _host);
        Assert.That(exit, Is.Zero, terminal.ToString());
        return terminal.ToString();

        bool IsPath(int index) =>
            Regex.IsMatch(words[index], @"\.(toml|csv)$") || (index > 0 && words[index - 1] is "new" or "--out");
    }

    /// <summary>The tool's own messages go to the other stream, and are left out.</summary>
    private string RunPython(string script)
    {
        var start = new ProcessStartInfo(Repository.Tool("python3"), [script])
        {
            WorkingDirectory = Current,
            RedirectStandardOutput = true,
            RedirectStandardError = true,
            StandardOutputEncoding = Encoding.UTF8,
        };
        start.Environment["IMPEDANCE"] = Path.Combine(AppContext.BaseDirectory, "ImpedanceCodegen.Cli.dll");
        start.Environment["PYTHONUTF8"] = "1";
        using Process python = Process.Start(start)!;
        Task<string> messages = python.StandardError.ReadToEndAsync();
        string printed = python.StandardOutput.ReadToEnd();
        python.WaitForExit();
        Assert.That(python.ExitCode, Is.Zero, messages.Result);
        return printed;
    }
}
