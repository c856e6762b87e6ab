using ImpedanceCodegen.Compiler.Specs;
using ImpedanceCodegen.Hil.Reference;

namespace ImpedanceCodegen.Hil.Scenarios;

/// <summary>Scenarios that exercise every term of the law on every joint, sized to stay well within the spec's limits.</summary>
internal static class BuiltInScenarios
{
    private const double Travel = 0.02;
    private const double ShareOfLimit = 0.2;
    private const double MostSamples = 40_000;

    public static Scenario[] For(Spec spec)
    {
        var law = new ReferenceLaw(spec);
        Vector position = Vector.Build.DenseOfArray(spec.Impedance.Position);
        Matrix mass = law.Links.At(position, 0 * position).Mass, mobility = mass.Inverse(), forceGain = law.Gains(mass).Force;
        double duration = Math.Max(Math.Min(spec.Robot.Bodies is not null && spec.Joints > 1 ? 0.8 : 2, MostSamples * spec.Loop.Period), 100 * spec.Loop.Period);
        Change[] pushes = [.. Enumerable.Range(0, spec.Joints).Select(joint => new Change(joint, Start(joint), Inwards(joint) * Push(joint)))];
        return
        [
            new Scenario("push-and-release", duration, [.. pushes, .. pushes.Select(push => push with { AtSeconds = 0.4 * duration, Step = -push.Step })], []),
            new Scenario("set-position-step", duration, [], [.. Enumerable.Range(0, spec.Joints).Select(joint => new Change(joint, Start(joint), Inwards(joint) * Move(joint)))]),
        ];

        double Start(int joint) => duration * (0.05 + 0.1 * joint / spec.Joints);

        double Inwards(int joint) => spec.Limits.PositionMax[joint] - position[joint] < position[joint] - spec.Limits.PositionMin[joint] ? -1 : 1;

        double Room(int joint) => Math.Min(Travel, ShareOfLimit / 2 * (spec.Limits.PositionMax[joint] - spec.Limits.PositionMin[joint]));

        // A joint with no outer stiffness is held back by its inertia alone.
        double Stiffness(int joint) => Math.Max(
            1 / (1 / Math.Abs(spec.Impedance.Stiffness[joint, joint]) + 1 / Math.Abs(law.ShapedStiffness[joint, joint])), 1 / (mobility[joint, joint] * duration * duration));

        // A step of torque on a spring and a mass peaks at the speed torque / √(stiffness · mass).
        double Push(int joint) => new[]
        {
            Room(joint) * Stiffness(joint),
            Enumerable.Range(0, spec.Joints).Min(motor => ShareOfLimit / 2 * spec.Limits.Torque[motor] / Math.Max(Math.Abs(forceGain[motor, joint]), motor == joint ? 1 : 0)),
            ShareOfLimit * spec.Limits.Speed[joint] * Math.Sqrt(Stiffness(joint) / mobility[joint, joint]),
        }.Min();

        double Move(int joint) => Math.Min(
            Push(joint) / Stiffness(joint), ShareOfLimit * spec.Limits.Torque[joint] / Math.Abs(law.InputGain[joint, joint] * spec.Impedance.Stiffness[joint, joint]));
    }
}
