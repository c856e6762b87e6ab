using ImpedanceCodegen.Bridge;
using ImpedanceCodegen.Bridge.Host.Link;
using ImpedanceCodegen.Compiler;
using ImpedanceCodegen.Compiler.Designs;
using ImpedanceCodegen.Compiler.Printing;
using ImpedanceCodegen.Compiler.Specs;
using ImpedanceCodegen.Hil.Controllers;
using ImpedanceCodegen.Hil.Files;
using ImpedanceCodegen.Hil.Native;

namespace ImpedanceCodegen.Hil.Harness;

/// <summary>The controller in a process of its own, behind the board link.</summary>
internal sealed class BoardHost : IControllerHost
{
    private readonly Spec _spec;
    private readonly IDisposable _process;
    private readonly IByteChannel _channel;

    public BoardHost(SpecFile file, Spec spec, Target target)
    {
        _spec = spec;
        var options = new CompileOptions(Dialect.For(target), Certify: false);
        if (target is Target.C or Target.CortexM4)
        {
            var firmware = new FirmwareProcess(file.CheckedLaw(options), target);
            (_process, _channel, Description) = (firmware, firmware.Channel, "as " + firmware.Description);
        }
        else
        {
            var board = new BoardProcess(CompiledController.Build(file, options));
            (_process, _channel, Description) = (board, board.Channel, "on desktop .NET, in " + board.Description);
        }
    }

    public string Description { get; }

    public FirmwareCost? Cost => field ??= _process is FirmwareProcess { Firmware.IsEmulated: true } firmware ? FirmwareCost.Measure(firmware) : null;

    public ISubject Open() => new BoardSubject(_spec, BoardClient.Connect(_channel, Fingerprint.Of(_spec), _spec.Joints, BoardProcess.Patience));

    public void Dispose() => _process.Dispose();
}
