using System.Text.Json.Nodes;

namespace ImpedanceCodegen.Tests.Manual;

internal sealed class GuideTests
{
    private static readonly Page Gains = new("docs/guides/gains.md");

    [TestCase("1")]
    [TestCase("0.5")]
    [TestCase("0.25")]
    [TestCase("0.1")]
    public void The_guide_to_gains_has_the_figures_that_check_gives(string inertiaRatio)
    {
        JsonNode result = CheckKnee(inertiaRatio);
        double friction = (double)result["breakaway_torque"]![0]!;
        double margin = (double)result["delay_margin_samples"]!;
        string row = FormattableString.Invariant($"| {inertiaRatio} | {friction:F2} | {margin:F1}");
        Assert.That(Gains.Text, Does.Contain(row));
    }

    [Test]
    public void The_lightest_motor_of_that_guide_is_unstable()
    {
        Assert.That(Gains.Text, Does.Contain("| 0.05 | | unstable |"));
        Assert.That((double)CheckKnee("0.05")["spectral_radius"]!, Is.GreaterThan(1));
    }

    private static JsonNode CheckKnee(string inertiaRatio)
    {
        using var scratch = new Scratch();
        string path = scratch.PathOf("knee.impedance.toml");
        string spec = Gains.Blocks("toml").Single().Replace("inertia_ratio = 1,", $"inertia_ratio = {inertiaRatio},");
        File.WriteAllText(path, spec);
        return Impedance.Run("check", path, "--json").Json;
    }
}
