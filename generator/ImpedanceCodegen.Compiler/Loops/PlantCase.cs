using ImpedanceCodegen.Compiler.Dynamics;
using ImpedanceCodegen.Compiler.Specs;
using static ImpedanceCodegen.Compiler.Diagnostics.Wording;

namespace ImpedanceCodegen.Compiler.Loops;

/// <summary>One plant that the controller may meet.</summary>
/// <param name="Pose">Where it rests.</param>
/// <param name="Factors">For M, J, K and D in turn, each joint's true value over the spec's. Null is the nominal plant.</param>
/// <param name="Contact">What it touches.</param>
internal sealed record PlantCase(RestPose Pose, double[][]? Factors = null, Contact Contact = default)
{
    private static readonly string[] Keys = ["link_inertia", "motor_inertia", "stiffness", "damping"];

    private LinearPlant? _plant;

    /// <summary>A case belongs to one robot, so its plant is kept.</summary>
    public LinearPlant Plant(RobotSpec robot) => _plant ??= Plant(robot, Pose.GravityStiffness);

    public LinearPlant Plant(RobotSpec robot, Matrix gravityStiffness) => new(
        Scaled(Pose.Mass, 0), gravityStiffness, Scaled(robot.MotorInertia, 1), Scaled(robot.Stiffness, 2), Scaled(robot.Damping, 3), Contact);

    public string Describe(Spec spec)
    {
        List<string> parts = [.. (Factors ?? []).Select((factors, index) => (factors, index)).Where(entry => entry.factors.Any(factor => factor != 1)).Select(entry =>
            $"{Keys[entry.index]} times {(entry.factors.Distinct().Count() == 1 ? Number(entry.factors[0], 3) : List(entry.factors, 3))}")];
        if (Contact != default)
        {
            parts.Add($"a contact of mass {Number(Contact.Mass, 3)}, damping {Number(Contact.Damping, 3)} and stiffness {Number(Contact.Stiffness, 3)}");
        }

        return (parts.Count == 0 ? "on the nominal plant" : "with " + string.Join(", ", parts)) + (spec.Robot.Bodies is null ? "" : $" at q = {List(Pose.Position, 3)}");
    }

    /// <summary>Scales rows and columns alike, which keeps a matrix symmetric and positive.</summary>
    private Matrix Scaled(Matrix nominal, int index) =>
        Factors is null ? nominal : nominal.MapIndexed((row, column, value) => value * Math.Sqrt(Factors[index][row] * Factors[index][column]));
}
