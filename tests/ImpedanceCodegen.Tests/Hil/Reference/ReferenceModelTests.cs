using ImpedanceCodegen.Hil.Reference;
using Mono.Cecil;

namespace ImpedanceCodegen.Tests.Hil.Reference;

[Parallelizable(ParallelScope.All)]
public class ReferenceModelTests
{
    /// <summary>As the manual gives it. It is slow, so it runs here alone.</summary>
    public const string PapersExperiment =
        "simulate examples/lwr4/lwr4.impedance.toml examples/lwr4/lwr4-step.scenario.toml --inertia-ratios 1,0.5,0.1";

    [Test]
    [Category("Long")]
    public void Simulate_matches_the_papers_arm_experiment()
    {
        using var scratch = new Scratch();
        Assert.That(new Manual.Page("docs/arms.md").Text, Does.Contain($"impedance {PapersExperiment} --out"));
        Impedance
            .Run([
                .. PapersExperiment
                    .Split(' ')
                    .Select(word => word.EndsWith(".toml", StringComparison.Ordinal) ? Repository.PathOf(word) : word),
                "--out",
                scratch.Folder,
            ])
            .Expect(0);
        foreach (
            (string column, double[] expected) in Impedance
                .Columns(File.ReadAllText(Repository.Reference("lwr4-step.csv")))
                .Skip(1)
        )
        {
            double[] position = Impedance.Columns(
                File.ReadAllText(scratch.PathOf($"lwr4-step-{column.Replace("_ratio_", "-")}.csv"))
            )["q2"];
            double miss = expected.Select((travel, row) => Math.Abs(position[5 * row] - 0.6 - travel)).Max();
            TestContext.Out.WriteLine($"{column} is off by {miss} rad");
            Assert.That(miss, Is.LessThan(2e-6), column);
        }
    }

    [Test]
    public void A_step_between_two_samples_acts_from_its_own_time()
    {
        using var scratch = new Scratch();
        string scenario = scratch.Write(
            "late.scenario.toml",
            "format = 1\nduration_s = 0.001\n[[external_torque]]\nat_s = 0.00075\nstep = 12\n"
        );
        Impedance.Run("simulate", scratch.Spec(Specs.Sea), scenario, "--out", scratch.Folder).Expect(0);
        Assert.That(
            Impedance.Columns(File.ReadAllText(scratch.PathOf("late.csv")))["dq1"],
            Is.EqualTo(new[] { 0, 12 / 0.12 * 0.00025 }).Within(0.1).Percent
        );
    }

    [Test]
    public void The_reference_model_takes_the_parsed_spec_and_nothing_else_from_the_compiler()
    {
        using var module = ModuleDefinition.ReadModule(typeof(ReferenceLaw).Assembly.Location);
        MemberReference[] used =
        [
            .. module
                .GetTypes()
                .Where(type =>
                    type.FullName.StartsWith("ImpedanceCodegen.Hil.Reference.", StringComparison.Ordinal)
                    || type.FullName.StartsWith("ImpedanceCodegen.Hil.Simulation.", StringComparison.Ordinal)
                )
                .SelectMany(type => type.Methods)
                .Where(method => method.HasBody)
                .SelectMany(method => method.Body.Instructions)
                .Select(instruction => instruction.Operand)
                .OfType<MethodReference>()
                .Where(member =>
                    member.DeclaringType.Namespace.StartsWith("ImpedanceCodegen.Compiler", StringComparison.Ordinal)
                ),
        ];
        Assert.That(used, Is.Not.Empty);
        Assert.That(
            used.Where(member =>
                    member.DeclaringType.Namespace != "ImpedanceCodegen.Compiler.Specs"
                    && member.DeclaringType.Name is not ("Body" or "Joint" or "Placement" or "Inertial")
                    && member.Name is not ("get_X" or "get_Y" or "get_Z")
                )
                .Select(member => member.FullName),
            Is.Empty
        );
    }
}
