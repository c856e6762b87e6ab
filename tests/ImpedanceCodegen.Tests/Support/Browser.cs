using System.Diagnostics;
using System.Text.RegularExpressions;

namespace ImpedanceCodegen.Tests.Support;

/// <summary>A page as headless Chromium has drawn it, without its scripts, and what it wrote to the console.</summary>
internal sealed record Browser(string Page, string[] Console)
{
    public static Browser Open(string path) => Run(path, "--dump-dom");

    public static void Screenshot(string path, string picture, int width, int height) =>
        Run(path, $"--screenshot={picture}", $"--window-size={width},{height}", "--hide-scrollbars");

    private static Browser Run(string path, params string[] task)
    {
        using var profile = new Scratch();
        string[] arguments =
        [
            "--headless",
            "--disable-gpu",
            "--disable-quic",
            "--no-first-run",
            "--disable-background-networking",
            "--disable-component-update",
            "--disable-sync",
            "--host-resolver-rules=MAP * ~NOTFOUND",
            "--enable-logging=stderr",
            "--virtual-time-budget=20000",
            $"--user-data-dir={profile.Folder}",
            .. Environment.IsPrivilegedProcess ? ["--no-sandbox"] : Array.Empty<string>(),
            .. task,
            new Uri(path).AbsoluteUri,
        ];
        using Process process = Process.Start(
            new ProcessStartInfo(Repository.Tool("chromium"), arguments)
            {
                RedirectStandardOutput = true,
                RedirectStandardError = true,
            }
        )!;
        Task<string> log = process.StandardError.ReadToEndAsync();
        string page = Regex.Replace(
            process.StandardOutput.ReadToEnd(),
            "<script.*?</script>",
            "",
            RegexOptions.Singleline
        );
        process.WaitForExit();
        return new Browser(
            page,
            [.. log.Result.Split('\n').Where(line => line.Contains("CONSOLE", StringComparison.Ordinal))]
        );
    }

    /// <summary>A report may load nothing, so any request that it makes is an error on the console.</summary>
    public Browser WithAllPlotsDrawn(int fewest)
    {
        Assert.That(Console, Is.Empty);
        string[] figures =
        [
            .. Regex.Matches(Page, "<figure>.*?</figure>", RegexOptions.Singleline).Select(match => match.Value),
        ];
        Assert.That(figures, Has.Length.AtLeast(fewest));
        Assert.That(
            figures
                .Where(figure => !Regex.IsMatch(figure, "class=\"(js-line|js-fill|point)\"[^>]* d=\"M[^\"]{9}|<image "))
                .Select(figure => figure[..60]),
            Is.Empty
        );
        return this;
    }
}
