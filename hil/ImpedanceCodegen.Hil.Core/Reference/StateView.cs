namespace ImpedanceCodegen.Hil.Reference;

/// <summary>A <see cref="JointState"/> read where it lies in an array, so that integrating allocates nothing.</summary>
internal readonly ref struct StateView(ReadOnlySpan<double> values, int joints)
{
    public ReadOnlySpan<double> Position { get; } = values[..joints];

    public ReadOnlySpan<double> Deflection { get; } = values.Slice(joints, joints);

    public ReadOnlySpan<double> Velocity { get; } = values.Slice(2 * joints, joints);

    public ReadOnlySpan<double> DeflectionRate { get; } = values.Slice(3 * joints, joints);
}
