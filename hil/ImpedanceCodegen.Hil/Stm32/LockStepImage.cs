using ImpedanceCodegen.Bridge.Boards;
using ImpedanceCodegen.Compiler.Laws;
using ImpedanceCodegen.Hil.Native;
using ImpedanceCodegen.Runtime;

namespace ImpedanceCodegen.Hil.Stm32;

/// <summary>
/// The firmware as QEMU runs it: the board's own files unchanged, linked with those in lock-step/. It never leaves its
/// temporary folder.
/// </summary>
internal sealed class LockStepImage : IDisposable
{
    private const string ImageName = "lock-step.elf";
    private const string AdditionsName = "lock-step.o";

    private readonly BuildFolder _folder;

    public LockStepImage(Law law, Stm32Layout layout, Func<ControlLaw, IBoardPort, LockStepCycle> createCycle)
    {
        Layout = layout;
        var sources = new Stm32Sources(layout, Stm32Chip.UsualCrystalMhz, NativeSources.Board(law, null, createCycle));
        _folder = BuildFolder.Build([.. sources.Files, .. Stm32Sources.LockStepFiles], folder =>
            Build(folder, sources)
        );
    }

    public Stm32Layout Layout { get; }

    public string Image => Path.Combine(_folder.Path, ImageName);

    /// <summary>Without the files in lock-step/.</summary>
    public SectionSizes Sizes
    {
        get
        {
            SectionSizes whole = SectionSizes.Of(_folder.Path, ImageName);
            SectionSizes added = SectionSizes.Of(_folder.Path, AdditionsName);
            return new SectionSizes(whole.Text - added.Text, whole.Data - added.Data, whole.Bss - added.Bss);
        }
    }

    /// <summary>The functions whose calls go to lock_step.c first.</summary>
    private string[] Wrapped =>
        [
            "safety_switch_off",
            "safety_stop",
            "clock_start",
            "port_start",
            "timer_await_ticks",
            $"{Layout.Spec.Name}_board_init",
            $"{Layout.Spec.Name}_board_serve_host",
        ];

    public void Dispose() => _folder.Dispose();

    private void Build(string folder, Stm32Sources sources)
    {
        string[] flags = Stm32Sources.CompilerFlags;
        IEnumerable<string> additions = Stm32Sources.CFilesOf(Stm32Sources.LockStepFiles);
        Tool.ArmCompiler.Run(folder, [.. flags, .. additions, "-nostdlib", "-r", "-o", AdditionsName]);

        IEnumerable<string> files = Stm32Sources.CFilesOf(sources.Files);
        IEnumerable<string> wraps = Wrapped.Select(function => "-Wl,--wrap=" + function);
        Tool.ArmCompiler.Run(
            folder,
            [.. flags, .. files, AdditionsName, .. wraps, .. Stm32Sources.LinkerFlags, "-o", ImageName]
        );
    }
}
