namespace ImpedanceCodegen.Bridge.Boards;

/// <summary>What one of a board's serial ports is wired to.</summary>
public enum BoardChannel
{
    /// <summary>The PC or the application that commands the board.</summary>
    Host = 0,

    /// <summary>A serial drive, or the slcan adapter of a CAN bus.</summary>
    Drive = 1,

    /// <summary>A joint's sensor of τa.</summary>
    JointSensor = 2,

    /// <summary>A joint's sensor of τe.</summary>
    ExternalSensor = 3,
}
