namespace ImpedanceCodegen.Bridge.Boards;

/// <summary>What one of a board's counters or ADCs is wired to.</summary>
public enum CountInput
{
    /// <summary>The encoder before the gearbox.</summary>
    MotorEncoder = 0,

    /// <summary>The encoder behind the spring.</summary>
    LinkEncoder = 1,

    /// <summary>The load cell of τa.</summary>
    JointSensor = 2,

    /// <summary>The load cell of τe.</summary>
    ExternalSensor = 3,
}
