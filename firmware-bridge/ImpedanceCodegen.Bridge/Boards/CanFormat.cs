using System;

namespace ImpedanceCodegen.Bridge.Boards;

/// <summary>The kind of a CAN frame, as a board's port gives and takes it.</summary>
[Flags]
public enum CanFormat
{
    /// <summary>A classic data frame with an id of 11 bits.</summary>
    None = 0,

    /// <summary>The id has 29 bits.</summary>
    Extended = 1,

    /// <summary>The frame asks for data and carries none.</summary>
    Remote = 2,

    /// <summary>An FD frame, whose data goes at the data bit rate.</summary>
    Fd = 4,
}
