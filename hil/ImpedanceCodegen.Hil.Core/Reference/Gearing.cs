namespace ImpedanceCodegen.Hil.Reference;

/// <summary>
/// Friction on both sides of the springs, and the whole width of the play between each motor and its spring.
/// </summary>
internal sealed record Gearing(Friction Link, Friction Motor, double[] Backlash)
{
    /// <summary>A spring's own stretch: the deflection past the play.</summary>
    public double Stretch(int joint, double deflection) =>
        deflection - Math.Clamp(deflection, -Backlash[joint] / 2, Backlash[joint] / 2);

    /// <summary>As the teeth meet or part, the damper gives no more than the spring, and so never pulls.</summary>
    public double StretchRate(int joint, double stretch, double deflectionRate, double stiffness, double damping)
    {
        if (Backlash[joint] == 0 || damping == 0)
        {
            return deflectionRate;
        }

        double fastest = Math.Abs(stretch) * stiffness / damping;
        return Math.CopySign(Math.Min(Math.Abs(deflectionRate), fastest), deflectionRate);
    }

    public Vector WithPlay(Vector stretch) =>
        stretch.MapIndexed((joint, value) => value + Math.Sign(value) * Backlash[joint] / 2);
}
