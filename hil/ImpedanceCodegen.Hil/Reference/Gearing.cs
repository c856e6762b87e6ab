namespace ImpedanceCodegen.Hil.Reference;

/// <summary>
/// Viscous and Coulomb friction. The latter is the torque, up to its limit, that makes the speed die away at
/// <paramref name="GripRate"/>. So a body truly sticks, and yet the equations are continuous and not stiff.
/// </summary>
internal sealed record Friction(double[] Coulomb, double[] Viscous, double GripRate)
{
    private const int CoupledSweeps = 30;

    /// <summary>The acceleration with friction, from that without. <paramref name="mobility"/> is the inverse inertia.</summary>
    public Vector Slow(Vector free, Vector velocity, Matrix mobility)
    {
        int n = free.Count;
        Vector acceleration = free.Clone();
        Span<double> held = stackalloc double[n];
        for (int joint = 0; joint < n; joint++)
        {
            Resist(joint, Viscous[joint] * velocity[joint]);
        }

        // Each joint's friction moves the others, so they are settled in turns. A fixed count keeps the result continuous.
        for (int turn = 0; turn < (n == 1 ? 1 : CoupledSweeps * n); turn++)
        {
            int joint = turn % n;
            double torque = Math.Clamp(held[joint] + (acceleration.At(joint) + GripRate * velocity.At(joint)) / mobility.At(joint, joint), -Coulomb[joint], Coulomb[joint]);
            Resist(joint, torque - held[joint]);
            held[joint] = torque;
        }

        return acceleration;

        void Resist(int joint, double torque)
        {
            for (int row = 0; torque != 0 && row < n; row++)
            {
                acceleration.At(row, acceleration.At(row) - mobility.At(row, joint) * torque);
            }
        }
    }
}

/// <summary>Friction on both sides of the springs, and the whole width of the play between each motor and its spring.</summary>
internal sealed record Gearing(Friction Link, Friction Motor, double[] Backlash)
{
    /// <summary>The springs' own stretch and its rate. As the teeth meet or part, the damper gives no more than the spring, and so never pulls.</summary>
    public (Vector Stretch, Vector Rate) PastPlay(JointState state, Matrix stiffness, Matrix damping)
    {
        Vector stretch = state.Deflection.MapIndexed((joint, value) => value - Math.Clamp(value, -Backlash[joint] / 2, Backlash[joint] / 2));
        return (stretch, state.DeflectionRate.MapIndexed((joint, rate) => Backlash[joint] == 0 || damping[joint, joint] == 0
            ? rate
            : Math.CopySign(Math.Min(Math.Abs(rate), Math.Abs(stretch[joint]) * stiffness[joint, joint] / damping[joint, joint]), rate)));
    }

    public Vector WithPlay(Vector stretch) => stretch.MapIndexed((joint, value) => value + Math.Sign(value) * Backlash[joint] / 2);
}
