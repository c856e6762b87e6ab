namespace ImpedanceCodegen.Hil.Reference;

/// <summary>
/// Viscous and Coulomb friction. The latter is the torque, up to its limit, that makes the speed die away at
/// <paramref name="GripRate"/>. So a body truly sticks, and yet the equations are continuous and not stiff.
/// </summary>
internal sealed record Friction(double[] Coulomb, double[] Viscous, double GripRate)
{
    private const int CoupledSweeps = 30;

    /// <summary>
    /// Turns the acceleration without friction into that with it. <paramref name="mobility"/> is the inverse inertia.
    /// </summary>
    public void Slow(Span<double> acceleration, ReadOnlySpan<double> velocity, SquareMatrix mobility)
    {
        int n = acceleration.Length;
        for (int joint = 0; joint < n; joint++)
        {
            Resist(acceleration, mobility.Column(joint), Viscous[joint] * velocity[joint]);
        }

        // Each joint's friction moves the others, so they are settled in turns. A fixed count keeps the result
        // continuous. After a sweep that changes nothing, the rest would change nothing either.
        Span<double> held = stackalloc double[n];
        int sweeps = n == 1 ? 1 : CoupledSweeps;
        for (int sweep = 0; sweep < sweeps; sweep++)
        {
            bool hasChanged = false;
            for (int joint = 0; joint < n; joint++)
            {
                double toGrip = (acceleration[joint] + GripRate * velocity[joint]) / mobility[joint, joint];
                double torque = Math.Clamp(held[joint] + toGrip, -Coulomb[joint], Coulomb[joint]);
                Resist(acceleration, mobility.Column(joint), torque - held[joint]);
                hasChanged |= torque != held[joint];
                held[joint] = torque;
            }

            if (!hasChanged)
            {
                return;
            }
        }
    }

    private static void Resist(Span<double> acceleration, ReadOnlySpan<double> mobility, double torque)
    {
        if (torque == 0)
        {
            return;
        }

        for (int row = 0; row < acceleration.Length; row++)
        {
            acceleration[row] -= mobility[row] * torque;
        }
    }
}
