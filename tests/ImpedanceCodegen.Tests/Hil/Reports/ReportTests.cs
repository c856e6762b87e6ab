using System.Net;
using System.Text.RegularExpressions;
using System.Xml.Linq;
using ImpedanceCodegen.Hil.Plots;

namespace ImpedanceCodegen.Tests.Hil.Reports;

[Parallelizable(ParallelScope.All)]
public class ReportTests
{
    private const string Hostile = "</script><img src=x onerror=alert(1)> ]]> & é 🦿";

    [Test]
    public void A_run_plots_the_push_the_set_position_and_the_deflection()
    {
        using var scratch = new Scratch();
        string scenario = scratch.Write("push.toml", "format = 1\nduration_s = 1.5\nexternal_torque = { step = 2 }");
        string spec = scratch.Spec(Specs.Sea.With("impedance.position", 0.25));
        Impedance.Run("hil", spec, scenario, "--out", scratch.Folder).Expect(0);
        var report = new ReportPage(File.ReadAllText(scratch.PathOf("report.html")));
        Assert.That(report.LastValue("Push on the link", "from outside"), Is.EqualTo(2));
        Assert.That(report.LastValue("Link position", "set position"), Is.EqualTo(0.25));
        Assert.That(
            report.LastValue("Deflection of the spring", "generated"),
            Is.EqualTo(-2.0 / 400).Within(1).Percent
        );
    }

    [Test]
    [Category("Long")]
    public void A_failed_run_opens_on_what_failed_and_overlays_the_baseline()
    {
        using var scratch = new Scratch();
        Repository.Tool("chromium");
        string spec = Specs.Sea.With("tolerances.stiffness", 0.1);
        string[] scenarios =
        [
            scratch.Write("quiet.toml", "format = 1\nduration_s = 0.1\nexpect = { peak_torque = 1 }"),
            scratch.Write(
                "a&b'<i>.toml",
                $"format = 1\ndescription = \"{Hostile}\\u0007\"\nduration_s = 0.6\n"
                    + "set_position = { step = 0.05, at_s = 0.3 }"
            ),
        ];
        Impedance
            .Run([
                "hil",
                scratch.Spec(spec),
                .. scenarios,
                "--baseline",
                scratch.Folder,
                "--record",
                "--out",
                scratch.Folder,
            ])
            .Expect(0);
        Impedance
            .Run([
                "hil",
                scratch.Spec(spec.With("impedance.damping", 2)),
                .. scenarios,
                "--baseline",
                scratch.Folder,
                "--monte-carlo",
                "2",
                "--out",
                scratch.Folder,
            ])
            .Expect(1);
        string page = Browser.Open(scratch.PathOf("report.html")).WithAllPlotsDrawn(8).Page;
        string text = WebUtility
            .HtmlDecode(Regex.Replace(page[page.IndexOf("<body>", StringComparison.Ordinal)..], "<[^>]*>", ""))
            .Trim();
        Assert.That(
            text,
            Does.Match(@"^FAIL Sea failed 1 of 2 scenarios\s+a&b'<i>: The \w+ of joint 1 left the baseline at t = 0\.3")
        );
        Assert.That(
            text,
            Does.Contain(Hostile)
                .And.Contain("Motor torque around t = 0.3")
                .And.Contain("referencegeneratedbaseline")
                .And.Contain("drawn plants")
        );
        Assert.That(page, Does.Not.Contain("<img").And.Not.Contain("<i>"));

        XElement failed = XDocument
            .Load(scratch.PathOf("junit.xml"))
            .Descendants("testcase")
            .Single(test => test.Element("failure") is not null);
        Assert.That(
            (
                failed.Attribute("name")!.Value,
                failed.Element("system-out")!.Value,
                failed.Parent!.Attribute("failures")!.Value
            ),
            Is.EqualTo(("a&b'<i>", Hostile + "?", "1"))
        );
    }

    [TestCase("hil --only admittance,dropped-frame --real-time --allow-missed 9999", 10)]
    [TestCase("analyze", 6)]
    [TestCase("simulate SCENARIO", 2)]
    [Category("Long")]
    public void A_report_draws_its_plots_offline(string command, int plots)
    {
        using var host = new Live.LockStepHost();
        Repository.Tool("chromium");
        string[] words =
        [
            .. command
                .Split(' ')
                .Select(word =>
                    word == "SCENARIO" ? Repository.PathOf("examples", "Actuator", "doorstop.scenario.toml") : word
                ),
        ];
        host.Command([words[0], Repository.Reference("sea.impedance.toml"), .. words[1..], "--out", host.Files.Folder])
            .Expect(0);
        Browser.Open(host.Files.PathOf("report.html")).WithAllPlotsDrawn(plots);
    }

    [TestCase("revolute", "rad", "N·m")]
    [TestCase("prismatic", "m", "N")]
    public void The_plots_of_simulate_and_analyze_are_in_the_joints_units(string type, string travel, string torque)
    {
        using var scratch = new Scratch();
        scratch.Write("joint.urdf", File.ReadAllText(Repository.Reference("pendulum.urdf")).Replace("revolute", type));
        string spec = scratch.Spec(Specs.Reference("pendulum").With("robot.urdf", "\"joint.urdf\""));
        Impedance
            .Run(
                "simulate",
                spec,
                scratch.Write("rest.scenario.toml", "format = 1\nduration_s = 0.01\n"),
                "--out",
                scratch.Folder
            )
            .Expect(0);
        Assert.That(AxisTitles(), Is.EqualTo(new[] { travel, torque }));
        Impedance.Run("analyze", spec, "--out", scratch.Folder).Expect(0);
        Assert.That(AxisTitles(), Does.Contain($"travel ({travel})"));
        Assert.That(
            WebUtility.HtmlDecode(Regex.Match(Page(), "Response to a step of ([^<]*)").Groups[1].Value),
            Is.EqualTo($"1 {torque}")
        );

        string Page() => File.ReadAllText(scratch.PathOf("report.html"));

        string[] AxisTitles() =>
            [
                .. Regex
                    .Matches(Page(), "\"yaxis\":\\{\"title\":\\{\"text\":\"([^\"]*)")
                    .Select(match => Regex.Unescape(match.Groups[1].Value)),
            ];
    }

    [Test]
    [Category("Long")]
    public void The_report_of_a_fit_draws_its_plots_offline()
    {
        using var host = new Live.LockStepHost();
        Repository.Tool("chromium");
        host.Run(Live.LockStepHost.Limited(Specs.Sea), "--virtual", "--excite", "--enable", "--duration", "8")
            .Expect(0);
        Impedance.Run("identify", host.LogPath, "--out", host.Files.Folder).Expect(0);
        Browser.Open(host.Files.PathOf("report.html")).WithAllPlotsDrawn(5);
    }

    [Test]
    [Category("Long")]
    public void A_request_from_a_report_would_show_on_the_console()
    {
        using var scratch = new Scratch();
        string page = new HtmlPage("empty").ToString().Replace("<body>\n", "<body><img src=\"beside.png\">\n");
        Assert.That(
            Browser.Open(scratch.Write("report.html", page)).Console,
            Has.Some.Contains("Content Security Policy")
        );
    }
}
