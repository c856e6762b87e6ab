using ImpedanceCodegen.Bridge.Boards;
using ImpedanceCodegen.Compiler.Certificates;
using ImpedanceCodegen.Compiler.Laws;
using ImpedanceCodegen.Hil.Files;
using ImpedanceCodegen.Hil.Native;

namespace ImpedanceCodegen.Hil.Stm32;

/// <summary>The firmware for a real board, built in a folder of its own.</summary>
internal sealed class Stm32Firmware : IDisposable
{
    public const string ImageName = "firmware.elf";
    public const string BinaryName = "firmware.bin";

    private readonly BuildFolder _folder;

    public Stm32Firmware(Law law, Certificate? certificate, int crystalMhz = Stm32Chip.UsualCrystalMhz)
    {
        Stm32Layout layout = Stm32Layout.ForBoard(law.Design.Spec);
        var options = new BoardOptions { UsesSlcan = layout.UsesSlcan };
        var sources = new Stm32Sources(layout, crystalMhz, BoardSources.Print(law, certificate, options));
        Sources = [.. sources.Files, ("Makefile", sources.Makefile)];
        _folder = BuildFolder.Build(Sources, folder => Build(folder, sources));
    }

    public (string Name, string Text)[] Sources { get; }

    public SectionSizes Sizes => SectionSizes.Of(_folder.Path, ImageName);

    public string PathOf(string name) => Path.Combine(_folder.Path, name);

    public void CopyImagesTo(OutputFolder output)
    {
        output.Copy(ImageName, PathOf(ImageName));
        output.Copy(BinaryName, PathOf(BinaryName));
    }

    public void Dispose() => _folder.Dispose();

    private static void Build(string folder, Stm32Sources sources)
    {
        IEnumerable<string> files = Stm32Sources.CFilesOf(sources.Files);
        Tool.ArmCompiler.Run(
            folder,
            [.. Stm32Sources.CompilerFlags, .. files, .. Stm32Sources.LinkerFlags, "-o", ImageName]
        );
        Tool.ArmObjectCopy.Run(folder, "-O", "binary", ImageName, BinaryName);
    }
}
