using System.Numerics;
using System.Text.Json.Nodes;

namespace ImpedanceCodegen.Tests.Hil.Analysis;

[Parallelizable(ParallelScope.All)]
public class AnalysisTests
{
    private static string Paper => Repository.PathOf("examples", "paper", "stiff.impedance.toml");

    [Test]
    public void One_command_gives_the_papers_nine_designs()
    {
        using var scratch = new Scratch();
        Impedance
            .Run("analyze", Paper, "--force-gains=-0.9,0,0.9", "--torque-gains=0,1,4", "--out", scratch.Folder)
            .Expect(0);
        JsonArray study = JsonNode.Parse(File.ReadAllText(Repository.Reference("gain-study.json")))!.AsArray();
        var designs = Read(scratch, "designs.csv");
        Assert.That(
            designs["spectral_radius"],
            Is.EqualTo(study.Select(pair => (double)pair!["direct_radius_1khz"]!)).Within(1e-9)
        );
        Assert.That(
            designs["admittance_error_db"],
            Is.EqualTo(study.Select(pair => (double)pair!["admittance_error_db"]!)).Within(1e-6)
        );

        // The last design's zeros are those of Je s² + (De + Dφ) s + Ke + Kφ.
        var roots = Read(scratch, "poles.csv");
        double je = (double)study[8]!["J_e"]!;
        int zero = Enumerable
            .Range(0, roots["design"].Length)
            .First(row => roots["design"][row] == 9 && roots["is_zero"][row] == 1);
        Assert.That(
            new[] { roots["real"][zero], double.Hypot(roots["real"][zero], roots["imaginary"][zero]) },
            Is.EqualTo(new[] { -10.1 / (2 * je), Math.Sqrt(100_100 / je) }).Within(1e-6)
        );
        var map = Read(scratch, "stability-map.csv");
        Assert.That(map["region"].Distinct(), Is.SupersetOf(new[] { 0.0, 1, 3 }));
        Assert.That(
            map["region"]
                .Where(
                    (_, cell) =>
                        map["force_gain"][cell] >= 1 || map["force_gain"][cell] + map["torque_gain"][cell] < -1.001
                ),
            Is.All.Zero
        );
    }

    [Test]
    public void The_step_responses_are_those_of_the_rig([Values("step.csv", "contact.csv")] string file)
    {
        using var scratch = new Scratch();
        string spec = scratch.Spec(Specs.Sea.With("sensors.velocity_filter_hz", 200));
        string scenario = scratch.Write(
            "s.scenario.toml",
            "format = 1\nduration_s = 2\n[[external_torque]]\nstep = 1\n"
                + (file == "step.csv" ? "" : "[human]\nmass = 0.1\ndamping = 2\nstiffness = 50\n")
        );
        Impedance.Run("analyze", spec, "--human", "0.1,2,50", "--out", scratch.Folder).Expect(0);
        var response = Read(scratch, file);
        foreach ((string command, int sampled) in new[] { ("simulate", 0), ("hil", 1) })
        {
            Impedance.Run(command, spec, scenario, "--out", scratch.Folder).Expect(0);
            double[] rig = Read(scratch, "s.csv")["q1"];
            int[] rows =
            [
                .. Enumerable.Range(0, response["t"].Length).Where(row => response["sampled"][row] == sampled),
            ];
            Assert.That(
                rows.Select(row => response["travel"][row]),
                Is.Not.Empty.And.EqualTo(rows.Select(row => rig[(int)Math.Round(1000 * response["t"][row])]))
                    .Within(1e-9),
                command
            );
        }
    }

    [Test]
    public void The_impedance_is_that_of_the_mechanism_with_the_controller_and_without()
    {
        using var scratch = new Scratch();
        Impedance.Run("analyze", scratch.Spec(Specs.Sea), "--out", scratch.Folder).Expect(0);
        Dictionary<string, double[]> table = Read(scratch, "impedance.csv");
        Assert.That(table["design"].Distinct(), Is.EqualTo(new[] { -1.0, 1 }));
        foreach (int row in Enumerable.Range(0, table["design"].Length).Where(row => table["sampled"][row] == 0))
        {
            // KF = 0.9 and KG = 4 scale the spring by 1 − KF M / J, and the motor by that over KH = 5.9.
            bool isUnpowered = table["design"][row] == -1;
            double ratio = isUnpowered ? 1 : 1 - 0.9 * 0.12 / 0.25;
            var s = new Complex(0, 2 * Math.PI * table["frequency_hz"][row]);
            Complex spring = ratio * (400 / s + 0.3);
            Complex motor = isUnpowered ? 0.25 * s : ratio * 0.25 / 5.9 * s + 2.5 + 60 / s;
            Complex expected = 0.12 * s + 1 / (1 / spring + 1 / motor);
            Assert.That(table["magnitude"][row], Is.EqualTo(expected.Magnitude).Within(1e-6).Percent);
            Assert.That(table["phase_deg"][row], Is.EqualTo(double.RadiansToDegrees(expected.Phase)).Within(1e-6));
        }
    }

    private static Dictionary<string, double[]> Read(Scratch scratch, string name) =>
        Impedance.Columns(File.ReadAllText(scratch.PathOf(name)));
}
