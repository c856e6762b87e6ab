using ImpedanceCodegen.Compiler.Input;

namespace ImpedanceCodegen.Compiler.Specs;

internal static class AmplifierDevice
{
    public static AmplifierDescriptor Descriptor { get; } = new() { Keyword = "amplifier", HasUsableSpeed = false };
}

/// <summary>A current amplifier of any make, whose encoders and load cells are wired to the board itself.</summary>
internal sealed class AmplifierDescriptor : DriveDescriptor
{
    public override Bus Bus => Bus.Pins;

    public override string ReversedTorqueCure => "Reverse the sign of amperes_per_count.";

    public override string WoundSpringCure => "Unload the spring, restart the board, and check again.";

    public override HardwareSpec Read(TableReader table, int joints, SensorsSpec sensors) =>
        AmplifierReader.Read(table, joints, sensors);
}
