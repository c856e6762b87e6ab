namespace ImpedanceCodegen.Compiler.Specs;

/// <summary>The units in which the figures of a joint that turns, or of one that slides, are shown.</summary>
internal sealed record Units(bool HasTurning, bool HasSliding)
{
    public string Position => Choose("rad", "m");

    public string Speed => Choose("rad/s", "m/s");

    public string Torque => Choose("N·m", "N");

    public string Inertia => Choose("kg·m²", "kg");

    public string Stiffness => Choose("N·m/rad", "N/m");

    public string Damping => Choose("N·m·s/rad", "N·s/m");

    public static Units Of(Spec spec, int joint) => new(!spec.Slides(joint), spec.Slides(joint));

    /// <summary>For a figure that covers all joints, of which some may turn and others slide.</summary>
    public static Units Of(Spec spec)
    {
        int sliding = Enumerable.Range(0, spec.Joints).Count(spec.Slides);
        return new Units(sliding < spec.Joints, sliding > 0);
    }

    private string Choose(string turning, string sliding)
    {
        if (HasTurning && HasSliding)
        {
            return $"{turning} or {sliding}";
        }

        return HasSliding ? sliding : turning;
    }
}
