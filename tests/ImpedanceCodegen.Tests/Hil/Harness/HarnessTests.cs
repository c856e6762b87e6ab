using System.Xml.Linq;
using ImpedanceCodegen.Bridge.Host.Link;
using ImpedanceCodegen.Compiler;
using ImpedanceCodegen.Compiler.Designs;
using ImpedanceCodegen.Compiler.Printing;
using ImpedanceCodegen.Hil.Analysis;
using ImpedanceCodegen.Hil.BuiltIn;
using ImpedanceCodegen.Hil.Controllers;
using ImpedanceCodegen.Hil.Harness;
using ImpedanceCodegen.Hil.Subjects;

namespace ImpedanceCodegen.Tests.Hil.Harness;

[Parallelizable(ParallelScope.All)]
public class HarnessTests
{
    public const string Basic = "push-and-release,set-position-step,tap";

    [TestCase("- 2.5 * (dphi1", "+ 2.5 * (dphi1", TestName = "A_flipped_sign_is_caught({1})")]
    [TestCase("0.9 * tauE1", "0.909 * tauE1", TestName = "A_force_gain_one_percent_off_is_caught")]
    [TestCase(
        "0.3 * deflectionRate1",
        "0.303 * deflectionRate1",
        TestName = "The_smallest_gain_one_percent_off_is_caught"
    )]
    [TestCase(
        "torque[0] = tau1;",
        "torque[0] = _late; _late = tau1; } private double _late; private void Nothing() {",
        TestName = "An_extra_sample_of_delay_is_caught"
    )]
    public void A_wrong_controller_fails(string right, string wrong)
    {
        foreach (string precision in new[] { "double", "float" })
        {
            string Typed(string code) => precision == "float" ? code.Replace(" * ", "f * ") : code;
            ScenarioResult result = RunEdited(Specs.Sea.With("loop.precision", precision), source =>
                source.Replace(Typed(right), Typed(wrong))
            );
            Assert.That(
                result.Failures,
                Has.Some.StartWith("The torque of joint 1 left the reference at t = 0.1"),
                precision
            );
        }
    }

    [Test]
    public void The_right_controller_passes_behind_a_pipe_too() =>
        Assert.That(RunEdited(Specs.Sea, source => source, usePipe: true).Failures, Is.Empty);

    [Test]
    [LongAfter(1)]
    public void A_spring_thirty_percent_softer_is_caught_by_the_motion(
        [Values("sea", "stiff")] string name,
        [Values("float", "double")] string precision
    )
    {
        using var scratch = new Scratch();
        string spec = Specs
            .Reference(name)
            .With("loop.precision", precision)
            .With("shaping.torque_gain", name == "sea" ? 4 : 0);
        string softer = scratch.Write("soft.impedance.toml", spec.With("robot.stiffness", name == "sea" ? 280 : 7e5));
        Impedance run = Impedance
            .Run("hil", scratch.Spec(spec), "--plant", softer, "--only", Basic, "--out", scratch.Folder)
            .Expect(1);
        Assert.That(
            run.Output,
            Does.Contain("The deflection of joint 1 left the reference").And.Not.Contain("The torque of")
        );
    }

    [Test]
    public void A_softer_spring_is_caught_on_a_weightless_joint_too()
    {
        using var scratch = new Scratch();
        string spec = Specs
            .Reference("pendulum")
            .With("impedance.stiffness", 0)
            .With("impedance.gravity_tolerance", null);
        Impedance.Run("hil", scratch.Spec(spec), "--only", Basic, "--out", scratch.Folder).Expect(0);
        Impedance
            .Run(
                "hil",
                scratch.Spec(spec),
                "--plant",
                scratch.Write("soft.impedance.toml", spec.With("robot.stiffness", 280)),
                "--only",
                Basic,
                "--out",
                scratch.Folder
            )
            .Expect(1);
    }

    [TestCase("position_min", 0)]
    [TestCase("deflection", 0.003)]
    [TestCase("continuous_torque", 0.5)]
    [TestCase("torque_rate", 50)]
    [TestCase("speed", 0.05)]
    [LongAfter(1)]
    public void The_built_in_scenarios_stay_within_tight_limits(string key, double limit)
    {
        using var scratch = new Scratch();
        string spec = Specs
            .Sea.With("limits." + key, limit)
            .With("limits.thermal_time_s", key == "continuous_torque" ? 0.1 : null);
        Assert.That(
            Impedance.Run("hil", scratch.Spec(spec), "--out", scratch.Folder).Expect(0).Output,
            Does.Not.Match(@"pass +\d+ +[1-9]"),
            "No cycle is limited."
        );
    }

    [Test]
    public void A_board_with_other_gains_is_refused()
    {
        using var board = new BoardProcess(
            CompiledController.Build(
                Specs.Sea.With("shaping.torque_gain", 4.01).AsFile(),
                new CompileOptions(Dialect.Dotnet)
            )
        );
        Assert.That(
            () =>
                BoardClient.Connect(
                    board.Channel,
                    Fingerprint.Of(Specs.Sea.AsFile().Parse()),
                    1,
                    BoardProcess.Patience
                ),
            Throws.TypeOf<LinkException>().With.Message.Contains("another design")
        );
    }

    [TestCase(1000, "diverged")]
    [TestCase(10_200, "gains energy")]
    [LongAfter(1)]
    public void An_unstable_loop_fails_though_it_matches_its_reference(double rate, string words)
    {
        using var scratch = new Scratch();
        Assert.That(
            Impedance
                .Run(
                    "hil",
                    scratch.Spec(Specs.Stiff.With("loop.rate_hz", rate)),
                    "--only",
                    "push-and-release,tap",
                    "--out",
                    scratch.Folder
                )
                .Expect(1)
                .Output,
            Does.Contain(words).And.Not.Contain("The torque of")
        );
    }

    [TestCase("coupled", "nano", "sensors.joint_torque", "sensor")]
    [TestCase("coupled", "dotnet", "loop.discretization", "predicted")]
    [TestCase("pendulum", "nano", "loop.discretization", "predicted")]
    [TestCase("pendulum", "dotnet", "impedance.gravity_compensation", false)]
    [TestCase("double_pendulum", "dotnet", "sensors.external_torque", "observer")]
    [TestCase("sea", "dotnet", "sensors.velocity", "difference")]
    [TestCase("sea", "dotnet", "loop.delay_samples", 0)]
    [LongAfter(2)]
    public void A_right_controller_passes_and_its_trace_replays(string name, string target, string key, object value)
    {
        using var scratch = new Scratch();
        string spec = scratch.Spec(
            Specs
                .Reference(name)
                .With(key, value)
                .With("loop.precision", "float")
                .With("impedance.position", 0.4)
                .With("impedance.gravity_tolerance", null)
        );
        string second = name is "sea" or "pendulum" ? "rough-rig" : "admittance-2";
        Impedance
            .Run("hil", spec, "--target", target, "--only", "push-and-release," + second, "--out", scratch.Folder)
            .Expect(0);
        string trace = scratch.PathOf("push-and-release.csv");
        double[] replayed = Impedance.Columns(
            Impedance.Run("replay", spec, trace, "--target", target).Expect(0).Output
        )["tau1"];
        Assert.That(replayed, Is.EqualTo(Impedance.Columns(File.ReadAllText(trace))["tau1"]).Within(1e-5));
        Assert.That(replayed.Max() - replayed.Min(), Is.GreaterThan(0.1));
    }

    [Test]
    public void A_predicting_law_is_told_what_the_limits_let_through()
    {
        using var scratch = new Scratch();
        string spec = scratch.Spec(
            Specs
                .Sea.With("loop.discretization", "predicted")
                .With("loop.delay_samples", 3)
                .With("limits.torque", 5)
                .With("limits.torque_rate", 2000)
        );
        Impedance
            .Run(
                "hil",
                spec,
                scratch.Write(
                    "jump.scenario.toml",
                    "format = 1\nduration_s = 1\n[[set_position]]\nat_s = 0.1\nstep = 0.1\n"
                ),
                "--out",
                scratch.Folder
            )
            .Expect(0);
        double[] torque = Impedance.Columns(File.ReadAllText(scratch.PathOf("jump.csv")))["tau1"];
        Assert.That((torque.Max(), torque[100], torque[101]), Is.EqualTo((5.0, 2.0, 4.0)));
    }

    [Test]
    public void Two_runs_write_the_same_bytes_and_names_appear_as_text()
    {
        using var scratch = new Scratch();
        string scenario = scratch.Write(
            "a&b'<i>.scenario.toml",
            File.ReadAllText(Repository.PathOf("examples", "Actuator", "handshake.scenario.toml"))
        );
        string[][] runs =
        [
            .. new[] { "one", "two" }.Select(folder =>
            {
                Impedance.Run("hil", scratch.Spec(Specs.Sea), scenario, "--out", scratch.PathOf(folder)).Expect(0);
                return Directory.GetFiles(scratch.PathOf(folder)).Order().Select(File.ReadAllText).ToArray();
            }),
        ];
        Assert.That(runs[0], Has.Length.EqualTo(3).And.EqualTo(runs[1]));
        Assert.That(runs[0][0], Does.StartWith("t,q1,theta1,dq1,dtheta1,tau_e1,q_d1,tau1\n0,0,0,0,0,0,0,0\n0.001,"));
        Assert.That(
            XDocument.Parse(runs[0][1]).Descendants("testcase").Single().Attribute("name")!.Value,
            Is.EqualTo("a&b'<i>")
        );
        Assert.That(runs[0][2], Does.Contain("a&amp;b&#39;&lt;i&gt;").And.Not.Contain("b'<i>"));
    }

    private static ScenarioResult RunEdited(string text, Func<string, string> edit, bool usePipe = false)
    {
        var prediction = new Prediction(text.Compile(certify: false).Law!);
        using var host = BoardHost.InProcesses(
            prediction.Spec,
            CompiledController.FromSource(
                edit(CompiledController.Generate(text.AsFile(), new CompileOptions(Dialect.Dotnet)))
            ),
            usePipe
        );
        return new HilRun(prediction, host).Run([BuiltInScenarios.For(prediction, host.Wiring)[0]])[0];
    }
}
