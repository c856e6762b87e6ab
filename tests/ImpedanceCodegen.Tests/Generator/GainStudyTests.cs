using System.Text.Json.Nodes;

namespace ImpedanceCodegen.Tests.Generator;

/// <summary>The paper's nine gain pairs, against figures from a separate NumPy model.</summary>
public class GainStudyTests
{
    private static readonly JsonArray Study = JsonNode
        .Parse(File.ReadAllText(Repository.Reference("gain-study.json")))!
        .AsArray();

    [Test]
    public void Check_reproduces_every_figure_and_refuses_the_pairs_that_diverge([Range(0, 8)] int pair)
    {
        using var scratch = new Scratch();
        JsonNode expected = Study[pair]!;
        bool stable = (double)expected["torque_gain"]! == 0;
        JsonNode actual = Impedance
            .Run("check", scratch.Spec(Spec(pair) + "[desired]\nmass = 3\ndamping = 10\nstiffness = 100\n"), "--json")
            .Expect(stable ? 0 : 1)
            .Json;
        Assert.That((string?)actual["verdict"], Is.EqualTo(stable ? "pass" : "fail"));
        foreach (string gain in new[] { "J_e", "K_e", "D_e" })
        {
            Assert.That(
                (double)actual["gains"]![gain]![0]![0]!,
                Is.EqualTo((double)expected[gain]!).Within(1e-10).Percent,
                gain
            );
        }

        Assert.That(Poles(actual).Where(pole => pole[1] > 0), Is.EqualTo(Poles(expected)).Within(1e-8));
        Assert.That(
            (double)actual["admittance_error_db"]!,
            Is.EqualTo((double)expected["admittance_error_db"]!).Within(1e-6)
        );
        Assert.That(
            (double)actual["spectral_radius"]!,
            Is.EqualTo((double)expected["direct_radius_1khz"]!).Within(1e-9)
        );
        Assert.That(
            (double)actual["lowest_stable_rate_hz"]!,
            stable ? Is.LessThan(1000) : Is.EqualTo((double)expected["direct_lowest_rate_hz"]!).Within(0.2).Percent
        );
    }

    [Test]
    [LongAfter(2)]
    public void With_prediction_all_pass_with_the_slowest_pole_in_place_and_hil_agrees([Range(0, 8)] int pair)
    {
        using var scratch = new Scratch();
        string spec = scratch.Spec(Spec(pair).With("loop.discretization", "predicted"));
        double slowest = Math.Exp(Poles(Study[pair]!).Max(pole => pole[0]) / 1000);
        Assert.That(
            (double)Impedance.Run("check", spec, "--json").Expect(0).Json["spectral_radius"]!,
            Is.EqualTo(slowest).Within(1e-4)
        );
        Impedance
            .Run("hil", spec, "--only", "push-and-release,set-position-step,tap,admittance", "--out", scratch.Folder)
            .Expect(0);
    }

    [Test]
    public void With_the_spring_ten_percent_off_the_predicted_pairs_that_diverge_are_refused([Range(0, 8)] int pair)
    {
        string spec = Spec(pair).With("loop.discretization", "predicted");
        bool diverges = new[] { 0.9e6, 1.1e6 }.Any(stiffness =>
            Kick.Growth(spec, Specs.Stiff.With("robot.stiffness", stiffness), cycles: 20_000) > 1
        );
        Assert.That(
            spec.With("tolerances.stiffness", 0.1)
                .Compile()
                .Diagnostics.Where(d => d.Rule.IsError)
                .Select(d => d.Rule.Id),
            Is.EqualTo(diverges ? new[] { "IMP302" } : [])
        );
        Assert.That(
            diverges,
            Is.EqualTo((double)Study[pair]!["force_gain"]! <= 0 && (double)Study[pair]!["torque_gain"]! > 0)
        );
    }

    private static string Spec(int pair) =>
        Specs
            .Stiff.With("shaping.force_gain", (double)Study[pair]!["force_gain"]!)
            .With("shaping.torque_gain", (double)Study[pair]!["torque_gain"]!);

    private static double[][] Poles(JsonNode figures) =>
        [.. figures["poles"]!.AsArray().Select(pole => new[] { (double)pole![0]!, (double)pole[1]! })];
}
