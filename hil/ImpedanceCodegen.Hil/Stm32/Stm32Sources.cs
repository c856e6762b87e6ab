using ImpedanceCodegen.Hil.Native;

namespace ImpedanceCodegen.Hil.Stm32;

/// <summary>The files of one firmware, and how they are built.</summary>
internal sealed class Stm32Sources
{
    private const string ResourcePrefix = "stm32f405/";
    private const string LockStepFolder = "lock-step/";
    private const string LinkerScript = "stm32f405.ld";

    /// <param name="layout">It decides which drivers are built.</param>
    /// <param name="crystalMhz">The board's crystal.</param>
    /// <param name="generated">The law and the cycle.</param>
    public Stm32Sources(Stm32Layout layout, int crystalMhz, IEnumerable<(string Name, string Text)> generated)
    {
        // The generated files are in a folder apart, so that no controller's name can clash with the firmware's own.
        string name = layout.Spec.Name;
        string binding =
            "// Binds the firmware to one controller.\n#ifndef CONTROLLER_H\n#define CONTROLLER_H\n\n"
            + $"#include \"generated/{name}_board.h\"\n\n"
            + $"#define CONTROLLER(name) {name}_##name\n"
            + $"#define BOARD(name) {name}_board_##name\n\n#endif\n";
        string[] unused = [.. UnusedDrivers(layout)];
        Files =
        [
            .. generated.Select(file => ("generated/" + file.Name, file.Text)),
            ("controller.h", binding),
            ("settings.h", new Stm32Settings(layout, crystalMhz).Print()),
            .. Embedded().Where(file => !IsForLockStep(file.Name) && !unused.Contains(file.Name)),
        ];
    }

    public static string[] CompilerFlags =>
        [.. Tool.StrictC, .. Tool.CortexM4, "-ffunction-sections", "-fdata-sections"];

    public static string[] LinkerFlags => ["-nostdlib", "-T", LinkerScript, "-Wl,--gc-sections", "-lgcc"];

    /// <summary>What only the emulated image has.</summary>
    public static (string Name, string Text)[] LockStepFiles => [.. Embedded().Where(file => IsForLockStep(file.Name))];

    public (string Name, string Text)[] Files { get; }

    public string Makefile =>
        "# Rebuilds the firmware with the command that first built it.\n"
        + $"FLAGS = {string.Join(' ', CompilerFlags)}\n"
        + $"SOURCES = {string.Join(' ', CFilesOf(Files))}\n\n"
        + $"{Stm32Firmware.BinaryName}: {Stm32Firmware.ImageName}\n"
        + $"\t{Tool.ArmObjectCopy.Name} -O binary $< $@\n\n"
        + $"{Stm32Firmware.ImageName}: $(SOURCES) $(wildcard *.h generated/*.h) {LinkerScript}\n"
        + $"\t{Tool.ArmCompiler.Name} $(FLAGS) $(SOURCES) {string.Join(' ', LinkerFlags)} -o $@\n";

    public static IEnumerable<string> CFilesOf(IEnumerable<(string Name, string Text)> files) =>
        files.Select(file => file.Name).Where(name => name.EndsWith(".c", StringComparison.Ordinal));

    private static bool IsForLockStep(string name) => name.StartsWith(LockStepFolder, StringComparison.Ordinal);

    private static IEnumerable<(string Name, string Text)> Embedded() => EmbeddedFiles.Under(ResourcePrefix);

    private static IEnumerable<string> UnusedDrivers(Stm32Layout layout)
    {
        if (layout.OwnCan is null)
        {
            yield return "can.c";
        }

        if (layout.Amplifier is null)
        {
            yield return "amplifier.c";
        }

        if (layout.Chips.All(chip => chip is null))
        {
            yield return "spi.c";
        }
    }
}
