using ImpedanceCodegen.Compiler.Certificates;
using ImpedanceCodegen.Compiler.Laws;
using ImpedanceCodegen.Compiler.Printing;

namespace ImpedanceCodegen.Hil.Native;

/// <summary>
/// A generated C controller and the board link, built in a folder of their own: for the Cortex-M4, or as a program for
/// this computer.
/// </summary>
internal sealed class CFirmware : IDisposable
{
    public const string ImageName = "firmware.elf";

    private const string ResourcePrefix = "bare-metal/";

    private readonly string _name;
    private readonly BuildFolder _folder;

    public CFirmware(Law law, Target target, Certificate? certificate = null)
    {
        _name = law.Design.Spec.Name;
        IsEmulated = target == Target.CortexM4;
        string[] unused = IsEmulated ? ["port_stdio.c"] : ["port_mps2_an386.c", "mps2_an386.ld"];

        // The generated files are in a folder apart, so that no controller's name can clash with the firmware's own
        // files.
        string binding =
            "// Binds the firmware to one controller.\n"
            + $"#include \"generated/{_name}_server.h\"\n"
            + $"#define CONTROLLER(name) {_name}_##name\n";
        Sources =
        [
            .. NativeSources
                .Controller(law, certificate)
                .Concat(NativeSources.Server(law))
                .Select(file => ("generated/" + file.Name, file.Text)),
            ("controller.h", binding),
            .. EmbeddedFiles.Under(ResourcePrefix).Where(file => !unused.Contains(file.Name)),
        ];
        _folder = BuildFolder.Build(Sources, Build);
    }

    public bool IsEmulated { get; }

    public string Folder => _folder.Path;

    public (string Name, string Text)[] Sources { get; }

    public string Image => Path.Combine(Folder, ImageName);

    /// <summary>The sizes of the controller alone, and of the whole firmware.</summary>
    public (SectionSizes Controller, SectionSizes Firmware) Sizes() =>
        (SectionSizes.Of(Folder, "generated.o"), SectionSizes.Of(Folder, ImageName));

    public void Dispose() => _folder.Dispose();

    private void Build(string folder)
    {
        Tool compiler = IsEmulated ? Tool.ArmCompiler : Tool.HostCompiler;
        string[] flags = IsEmulated ? [.. Tool.StrictC, .. Tool.CortexM4] : Tool.StrictC;
        string[] own =
        [
            .. Sources
                .Select(file => file.Name)
                .Where(name => name.EndsWith(".c", StringComparison.Ordinal) && !name.Contains('/')),
        ];
        compiler.Run(folder, [.. flags, "-c", $"generated/{_name}.c", "-o", "generated.o"]);
        string[] linking = IsEmulated ? ["-nostdlib", "-T", "mps2_an386.ld", "-lgcc"] : [];
        compiler.Run(
            folder,
            [.. flags, .. own, $"generated/{_name}_server.c", "generated.o", .. linking, "-o", ImageName]
        );
    }
}
