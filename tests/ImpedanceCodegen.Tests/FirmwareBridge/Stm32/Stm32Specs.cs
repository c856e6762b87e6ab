using ImpedanceCodegen.Compiler;
using ImpedanceCodegen.Hil.Files;
using ImpedanceCodegen.Hil.Native;
using ImpedanceCodegen.Hil.Stm32;

namespace ImpedanceCodegen.Tests.FirmwareBridge.Stm32;

internal static class Stm32Specs
{
    /// <summary>One joint with the observer, in float at 10 kHz.</summary>
    public static string Amplifier => Example("amplifier", "bench");

    /// <summary>A Damiao drive, and a link encoder on SPI.</summary>
    public static string Can => Example("can", "ankle");

    /// <summary>One joint with the observer and no [hardware], in float at 1 kHz.</summary>
    public static string Observed =>
        Specs
            .Sea.With("loop.precision", "float")
            .With("shaping.force_gain", 0.5)
            .With("shaping.torque_gain", 0.5)
            .With("sensors.external_torque", "observer")
            .With("limits.torque", 20)
            .With("limits.speed", 6);

    public static string Moteus =>
        Observed.With("hardware.drive", "moteus").With("hardware.baud", 3_000_000).With("hardware.gear_ratio", 6);

    public static void RequireTools()
    {
        Repository.Tool(Tool.ArmCompiler.Name);
        Repository.Tool(Tool.Qemu.Name);
    }

    public static Stm32Host OnQemu(this string spec)
    {
        RequireTools();
        SpecFile file = spec.AsFile();
        Compilation compilation = spec.Compile(certify: false);
        return Stm32Host.For(file, compilation.Law!, compilation.Spec!);
    }

    private static string Example(string folder, string name) =>
        File.ReadAllText(Repository.PathOf("examples", folder, name + ".impedance.toml"));
}
