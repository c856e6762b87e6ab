namespace ImpedanceCodegen.Hil.Native;

/// <summary>What a controller takes of a microcontroller.</summary>
internal interface IChipCost
{
    /// <summary>The first row is its header.</summary>
    List<string[]> Table { get; }

    /// <summary>Why the controller cannot run on that chip at the spec's rate, or null.</summary>
    string? Failure => null;
}
