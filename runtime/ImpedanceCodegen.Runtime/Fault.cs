namespace ImpedanceCodegen.Runtime;

/// <summary>Why a loop stopped. The numbers travel over the board link, and never change.</summary>
public enum Fault
{
    /// <summary>No fault.</summary>
    None = 0,

    /// <summary>A reading or a set position was NaN or infinite.</summary>
    NonFiniteInput = 1,

    /// <summary>The law's torque was NaN or infinite.</summary>
    NonFiniteTorque = 2,

    /// <summary>A sample was missing, corrupt or out of order.</summary>
    LostFrame = 3,

    /// <summary>A torque could not be sent.</summary>
    DriveLost = 4,

    /// <summary>A cycle began a whole period late.</summary>
    Overrun = 5,

    /// <summary>A link moved faster than its limit.</summary>
    SpeedLimit = 6,

    /// <summary>A link left its range.</summary>
    PositionLimit = 7,

    /// <summary>A sensor, a drive or the law threw an exception.</summary>
    Exception = 8,
}
