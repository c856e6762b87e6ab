using ImpedanceCodegen.Hil.Reference;

namespace ImpedanceCodegen.Hil.Emulators;

/// <summary>One joint's signals in link-side SI units, or the bounds on their errors.</summary>
internal readonly record struct JointValues
{
    public required double LinkPosition { get; init; }

    public required double MotorPosition { get; init; }

    public required double LinkVelocity { get; init; }

    public required double MotorVelocity { get; init; }

    public required double ExternalTorque { get; init; }

    public required double JointTorque { get; init; }

    public static JointValues Of(Reading at, int joint = 0) =>
        new()
        {
            LinkPosition = at.LinkPosition[joint],
            MotorPosition = at.MotorPosition[joint],
            LinkVelocity = at.LinkVelocity[joint],
            MotorVelocity = at.MotorVelocity[joint],
            ExternalTorque = at.ExternalTorque[joint],
            JointTorque = at.JointTorque[joint],
        };

    /// <summary>The first signal of every joint, then the second, and so on.</summary>
    public static IEnumerable<double> BySignal(IEnumerable<JointValues> joints)
    {
        double[][] values = [.. joints.Select(joint => joint.ToArray())];
        return Enumerable.Range(0, values[0].Length).SelectMany(signal => values.Select(ofJoint => ofJoint[signal]));
    }

    public double[] ToArray() =>
        [LinkPosition, MotorPosition, LinkVelocity, MotorVelocity, ExternalTorque, JointTorque];
}
