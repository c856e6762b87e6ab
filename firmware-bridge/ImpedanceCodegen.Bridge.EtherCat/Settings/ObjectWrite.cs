namespace ImpedanceCodegen.Bridge.EtherCat;

/// <summary>A little-endian value for an object of a device.</summary>
public sealed record ObjectWrite(int Device, ushort Index, byte SubIndex, ReadOnlyMemory<byte> Value);
