namespace ImpedanceCodegen.Bridge.EtherCat;

/// <summary>How a sensor's object holds its number.</summary>
public enum SensorType
{
    /// <summary>INT.</summary>
    Signed16,

    /// <summary>UINT.</summary>
    Unsigned16,

    /// <summary>DINT.</summary>
    Signed32,

    /// <summary>UDINT.</summary>
    Unsigned32,

    /// <summary>REAL.</summary>
    Real32,
}
