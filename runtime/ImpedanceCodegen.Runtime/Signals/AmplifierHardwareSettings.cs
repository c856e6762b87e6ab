namespace ImpedanceCodegen.Runtime;

/// <summary>
/// What a spec says about current amplifiers, whose encoders and load cells are wired to the board itself. A generated
/// controller's CreateHardware() fills it in.
/// </summary>
public sealed class AmplifierHardwareSettings
{
    /// <summary>Whether a command waits for the start of the next cycle, as delay_samples = 1 says.</summary>
    public bool DelaysCommand { get; set; }

#pragma warning disable CA1825 // Array.Empty is generic, and nanoFramework has no generics.
    /// <summary>The joints, in the controller's order.</summary>
    public AmplifierJointSettings[] Joints { get; set; } = new AmplifierJointSettings[0];
#pragma warning restore CA1825
}

/// <summary>
/// One joint's amplifier and sensors. All numbers are counts, as the board's port gives and takes them.
/// </summary>
public sealed class AmplifierJointSettings
{
    /// <summary>The command for no current.</summary>
    public int ZeroCommand { get; set; }

    /// <summary>The lowest command that may be given.</summary>
    public int LeastCommand { get; set; }

    /// <summary>The highest command that may be given.</summary>
    public int MostCommand { get; set; }

    /// <summary>The width of the counter of the motor's encoder.</summary>
    public int MotorCounterBits { get; set; }

    /// <summary>The same for the link's encoder, or zero if that is absolute or absent.</summary>
    public int LinkCounterBits { get; set; }

    /// <summary>The reading of the sensor of τa at its lower rail. Only readings between the rails are valid.</summary>
    public int JointSensorLowRail { get; set; }

    /// <summary>Its reading at its upper rail.</summary>
    public int JointSensorHighRail { get; set; }

    /// <summary>The reading of the sensor of τe at its lower rail.</summary>
    public int ExternalSensorLowRail { get; set; }

    /// <summary>Its reading at its upper rail.</summary>
    public int ExternalSensorHighRail { get; set; }

    /// <summary>The scales. A command counts from <see cref="ZeroCommand"/>, and a counter does not wrap.</summary>
    public JointCalibration Calibration { get; } = new JointCalibration();
}
