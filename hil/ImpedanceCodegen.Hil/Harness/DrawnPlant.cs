using ImpedanceCodegen.Compiler.Diagnostics;
using ImpedanceCodegen.Compiler.Mathematics;
using ImpedanceCodegen.Compiler.Specs;

namespace ImpedanceCodegen.Hil.Harness;

/// <summary>Factors on M, J, K and D, each joint's drawn evenly from within [tolerances]. They depend only on the seed and the plant's number.</summary>
internal sealed class DrawnPlant
{
    private static readonly string[] Keys = ["link_inertia", "motor_inertia", "stiffness", "damping"];

    private readonly double[][] _factors;

    public DrawnPlant(Spec spec, ulong seed, int number)
    {
        (TolerancesSpec spans, SeededRandom random, Number) = (spec.Tolerances!, new SeededRandom((seed << 32) + (ulong)number), number);
        _factors = [.. new[] { spans.LinkInertia, spans.MotorInertia, spans.Stiffness, spans.Damping }.Select(span => (1 + random.Within(spec.Joints, span)).ToArray())];

        // An arm's M(q) stays that of a real arm only if all of it is scaled alike.
        Array.Fill(_factors[0], _factors[0][0], 0, spec.Robot.Bodies is null ? 0 : spec.Joints);
    }

    public int Number { get; }

    public IEnumerable<(string Key, double[] Factors)> Factors => Keys.Zip(_factors).Where(entry => entry.Second.Any(factor => factor != 1));

    public override string ToString() => string.Join(", ", Factors.Select(entry => $"{entry.Key} times {(entry.Factors.Distinct().Count() == 1 ? Wording.Number(entry.Factors[0], 4) : Wording.List(entry.Factors, 4))}"));

    /// <summary>As in the certificate, an arm keeps its weight.</summary>
    public RobotSpec Vary(RobotSpec robot)
    {
        double links = _factors[0][0];
        return new RobotSpec(
            robot.LinkInertia is { } mass ? Scaled(mass, 0) : null,
            robot.Bodies?.Select(body => body with { Inertial = body.Inertial is { } inertial ? inertial with { Mass = links * inertial.Mass, Tensor = links * inertial.Tensor } : null }).ToArray(),
            Scaled(robot.MotorInertia, 1),
            Scaled(robot.Stiffness, 2),
            Scaled(robot.Damping, 3),
            1 / links * robot.Gravity);

        Matrix Scaled(Matrix nominal, int index) => nominal.MapIndexed((row, column, value) => value * Math.Sqrt(_factors[index][row] * _factors[index][column]));
    }
}
