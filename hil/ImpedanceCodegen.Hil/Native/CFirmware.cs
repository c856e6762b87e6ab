using System.Globalization;
using ImpedanceCodegen.Compiler.Certificates;
using ImpedanceCodegen.Compiler.Laws;
using ImpedanceCodegen.Compiler.Printing;

namespace ImpedanceCodegen.Hil.Native;

/// <summary>The bytes in the sections of a compiled file.</summary>
internal readonly record struct SectionSizes(int Text, int Data, int Bss)
{
    public int Flash => Text + Data;

    public int Ram => Data + Bss;
}

/// <summary>
/// A generated C controller and the board link, built in a folder of their own: for the Cortex-M4, or as a program for
/// this computer.
/// </summary>
internal sealed class CFirmware : IDisposable
{
    public const string ImageName = "firmware.elf";

    private const string ResourcePrefix = "bare-metal/";

    private readonly string _name;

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
            .. Resources().Where(file => !unused.Contains(file.Name)),
        ];
        Folder = Directory.CreateTempSubdirectory("impedance-").FullName;
        try
        {
            Build();
        }
        catch
        {
            Dispose();
            throw;
        }
    }

    public bool IsEmulated { get; }

    public string Folder { get; }

    public (string Name, string Text)[] Sources { get; }

    public string Image => Path.Combine(Folder, ImageName);

    /// <summary>The sizes of the controller alone, and of the whole firmware.</summary>
    public (SectionSizes Controller, SectionSizes Firmware) Sizes()
    {
        // A header, and then a row for each file.
        string[] rows = Tool
            .ArmSize.Run(Folder, "generated.o", ImageName)
            .Split('\n', StringSplitOptions.RemoveEmptyEntries);
        return (Parse(rows[1]), Parse(rows[2]));

        static SectionSizes Parse(string row)
        {
            int[] bytes = [.. row.Split('\t').Take(3).Select(cell => int.Parse(cell, CultureInfo.InvariantCulture))];
            return new SectionSizes(Text: bytes[0], Data: bytes[1], Bss: bytes[2]);
        }
    }

    public void Dispose() => Directory.Delete(Folder, recursive: true);

    private static IEnumerable<(string Name, string Text)> Resources() =>
        typeof(CFirmware)
            .Assembly.GetManifestResourceNames()
            .Where(name => name.StartsWith(ResourcePrefix, StringComparison.Ordinal))
            .Order(StringComparer.Ordinal)
            .Select(name =>
            {
                using var reader = new StreamReader(typeof(CFirmware).Assembly.GetManifestResourceStream(name)!);
                return (name[ResourcePrefix.Length..], reader.ReadToEnd());
            });

    private void Build()
    {
        Directory.CreateDirectory(Path.Combine(Folder, "generated"));
        Array.ForEach(Sources, file => File.WriteAllText(Path.Combine(Folder, file.Name), file.Text));
        Tool compiler = IsEmulated ? Tool.ArmCompiler : Tool.HostCompiler;
        string[] flags = IsEmulated ? [.. Tool.StrictC, .. Tool.CortexM4] : Tool.StrictC;
        string[] own =
        [
            .. Sources
                .Select(file => file.Name)
                .Where(name => name.EndsWith(".c", StringComparison.Ordinal) && !name.Contains('/')),
        ];
        compiler.Run(Folder, [.. flags, "-c", $"generated/{_name}.c", "-o", "generated.o"]);
        string[] linking = IsEmulated ? ["-nostdlib", "-T", "mps2_an386.ld", "-lgcc"] : [];
        compiler.Run(
            Folder,
            [.. flags, .. own, $"generated/{_name}_server.c", "generated.o", .. linking, "-o", ImageName]
        );
    }
}
