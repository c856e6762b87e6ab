using ImpedanceCodegen.Hil.Reference;
using Mono.Cecil;

namespace ImpedanceCodegen.Tests.Hil;

[Parallelizable(ParallelScope.All)]
public class ReferenceModelTests
{
    [TestCase(1, "inertia_ratio_1")]
    [TestCase(0.5, "inertia_ratio_0.5")]
    [TestCase(0.1, "inertia_ratio_0.1")]
    public void Simulate_matches_the_papers_arm_experiment(double ratio, string column)
    {
        using var scratch = new Scratch();
        Impedance.Run("simulate", scratch.Spec(Specs.Reference("lwr4").With("shaping.inertia_ratio", ratio)), Repository.Reference("lwr4-step.scenario.toml"), "--out", scratch.Folder).Expect(0);
        double[] travel = [.. Impedance.Columns(File.ReadAllText(scratch.PathOf("lwr4-step.csv")))["q2"].Where((_, row) => row % 5 == 0).Select(q => q - 0.6)];
        Assert.That(travel, Is.EqualTo(Impedance.Columns(File.ReadAllText(Repository.Reference("lwr4-step.csv")))[column]).Within(2e-6));
    }

    [Test]
    public void A_step_between_two_samples_acts_from_its_own_time()
    {
        using var scratch = new Scratch();
        string scenario = scratch.Write("late.scenario.toml", "format = 1\nduration_s = 0.001\n[[external_torque]]\nat_s = 0.00075\nstep = 12\n");
        Impedance.Run("simulate", scratch.Spec(Specs.Sea), scenario, "--out", scratch.Folder).Expect(0);
        Assert.That(Impedance.Columns(File.ReadAllText(scratch.PathOf("late.csv")))["dq1"], Is.EqualTo(new[] { 0, 12 / 0.12 * 0.00025 }).Within(0.1).Percent);
    }

    [Test]
    public void The_reference_model_takes_the_parsed_spec_and_nothing_else_from_the_compiler()
    {
        using var module = ModuleDefinition.ReadModule(typeof(ReferenceLaw).Assembly.Location);
        MemberReference[] used = [.. module.GetTypes()
            .Where(type => type.FullName.StartsWith("ImpedanceCodegen.Hil.Reference.", StringComparison.Ordinal) || type.FullName.StartsWith("ImpedanceCodegen.Hil.Simulation.", StringComparison.Ordinal))
            .SelectMany(type => type.Methods).Where(method => method.HasBody).SelectMany(method => method.Body.Instructions).Select(instruction => instruction.Operand).OfType<MethodReference>()
            .Where(member => member.DeclaringType.Namespace.StartsWith("ImpedanceCodegen.Compiler", StringComparison.Ordinal))];
        Assert.That(used, Is.Not.Empty);
        Assert.That(
            used.Where(member => member.DeclaringType.Namespace != "ImpedanceCodegen.Compiler.Specs" && member.Name is not ("get_X" or "get_Y" or "get_Z")).Select(member => member.FullName),
            Is.Empty);
    }
}
