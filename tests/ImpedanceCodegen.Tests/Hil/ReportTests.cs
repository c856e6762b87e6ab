using System.Diagnostics;
using System.Text.RegularExpressions;

namespace ImpedanceCodegen.Tests.Hil;

public class ReportTests
{
    [Test]
    public void A_report_draws_its_plots_offline_with_no_console_errors([Values("hil", "analyze")] string command)
    {
        using var scratch = new Scratch();
        string browser = Repository.Tool("chromium");
        Impedance.Run(command, Repository.Reference("sea.impedance.toml"), "--out", scratch.Folder).Expect(0);
        string[] arguments =
        [
            "--headless", "--disable-gpu", "--disable-quic", "--no-first-run", "--disable-background-networking", "--disable-component-update", "--disable-sync",
            "--host-resolver-rules=MAP * ~NOTFOUND", "--enable-logging=stderr", $"--user-data-dir={scratch.PathOf("profile")}",
            .. Environment.IsPrivilegedProcess ? ["--no-sandbox"] : Array.Empty<string>(), "--dump-dom", new Uri(scratch.PathOf("report.html")).AbsoluteUri,
        ];
        using Process process = Process.Start(new ProcessStartInfo(browser, arguments) { RedirectStandardOutput = true, RedirectStandardError = true })!;
        Task<string> log = process.StandardError.ReadToEndAsync();
        string page = Regex.Replace(process.StandardOutput.ReadToEnd(), "<script.*?</script>", "", RegexOptions.Singleline);
        process.WaitForExit();
        Assert.That(log.Result, Does.Not.Contain("CONSOLE"));
        Assert.That(Regex.Count(page, "class=\"plot js-plotly-plot\""), Is.EqualTo(Regex.Count(page, "<figure>")).And.GreaterThan(5));
        Assert.That(Regex.Count(page, "class=\"js-line\" d=\"M[^\"]{100}"), Is.GreaterThan(7));
        Assert.That(page, Does.Not.Match("(src|href)=\"(https?:)?//"));
    }
}
