namespace ImpedanceCodegen.Runtime;

/// <summary>One joint's sample in its devices' own units. What the joint has no device for is ignored.</summary>
public sealed class JointReadings
{
    /// <summary>Counts of the motor's encoder.</summary>
    public double MotorPosition { get; set; }

    /// <summary>Counts of the motor's encoder per second.</summary>
    public double MotorVelocity { get; set; }

    /// <summary>Counts of the link's encoder.</summary>
    public double LinkPosition { get; set; }

    /// <summary>Counts of the link's encoder per second.</summary>
    public double LinkVelocity { get; set; }

    /// <summary>The reading of the sensor of τa.</summary>
    public double JointTorque { get; set; }

    /// <summary>The reading of the sensor of τe.</summary>
    public double ExternalTorque { get; set; }
}
