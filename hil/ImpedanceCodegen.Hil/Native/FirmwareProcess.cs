using System.Diagnostics;
using ImpedanceCodegen.Bridge;
using ImpedanceCodegen.Bridge.Host.Ports;
using ImpedanceCodegen.Compiler.Laws;
using ImpedanceCodegen.Compiler.Printing;
using ImpedanceCodegen.Compiler.Specs;
using ImpedanceCodegen.Hil.Controllers;

namespace ImpedanceCodegen.Hil.Native;

/// <summary>The C firmware running behind a pipe: natively, or on QEMU with one serial port and no network.</summary>
internal sealed class FirmwareProcess : IStandIn
{
    // One instruction to a nanosecond of the board's time, which makes its timer a counter of instructions.
    public static readonly string[] QemuOptions =
    [
        "-machine",
        "mps2-an386",
        "-nodefaults",
        "-nic",
        "none",
        "-display",
        "none",
        "-monitor",
        "none",
        "-serial",
        "stdio",
        "-icount",
        "shift=0",
        "-kernel",
        CFirmware.ImageName,
    ];

    private readonly Process _process;
    private readonly bool _ownsFirmware;

    public FirmwareProcess(Law law, Target target)
        : this(law.Design.Spec, new CFirmware(law, target), ownsFirmware: true) { }

    public FirmwareProcess(Spec spec, CFirmware firmware, bool ownsFirmware = false)
    {
        Spec = spec;
        Firmware = firmware;
        _ownsFirmware = ownsFirmware;
        try
        {
            _process = Firmware.IsEmulated
                ? Tool.Qemu.Start(Firmware.Folder, QemuOptions)
                : new Tool(Firmware.Image, "").Start(Firmware.Folder, []);
        }
        catch when (ownsFirmware)
        {
            Firmware.Dispose();
            throw;
        }

        // QEMU does not end when its pipe closes.
        AppDomain.CurrentDomain.ProcessExit += Stop;
        _process.BeginErrorReadLine();
        Channel = new PipeChannel(_process.StandardOutput.BaseStream, _process.StandardInput.BaseStream);
    }

    public Spec Spec { get; }

    public CFirmware Firmware { get; }

    public IByteChannel Channel { get; }

    public static string DescriptionOf(CFirmware firmware) =>
        firmware.IsEmulated
            ? "bare metal on QEMU's Cortex-M4 (mps2-an386), behind its UART"
            : "a native process behind a pipe";

    public void Dispose()
    {
        AppDomain.CurrentDomain.ProcessExit -= Stop;
        Stop(this, EventArgs.Empty);
        _process.WaitForExit();
        _process.Dispose();
        if (_ownsFirmware)
        {
            Firmware.Dispose();
        }
    }

    private void Stop(object? sender, EventArgs e) => _process.Kill();
}
