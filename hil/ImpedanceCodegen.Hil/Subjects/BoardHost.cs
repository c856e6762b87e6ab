using System.Collections.Concurrent;
using ImpedanceCodegen.Bridge;
using ImpedanceCodegen.Bridge.Host.Link;
using ImpedanceCodegen.Bridge.Host.Ports;
using ImpedanceCodegen.Compiler;
using ImpedanceCodegen.Compiler.Designs;
using ImpedanceCodegen.Compiler.Printing;
using ImpedanceCodegen.Compiler.Specs;
using ImpedanceCodegen.Hil.Controllers;
using ImpedanceCodegen.Hil.Files;
using ImpedanceCodegen.Hil.Native;

namespace ImpedanceCodegen.Hil.Subjects;

/// <summary>Controllers behind the board link: one board for each scenario that runs at a time.</summary>
internal sealed class BoardHost(Spec spec, string description, Func<IBoardConnection> newBoard, TimeSpan patience)
    : IControllerHost
{
    private readonly ConcurrentQueue<(IBoardConnection Board, bool HasAnswered)> _idle = [];
    private readonly ConcurrentQueue<IBoardConnection> _all = [];

    public string Description => description;

    public Wiring Wiring => new(LineKind.BoardLink, 0);

    public IChipCost? Cost => field ??= Firmware is { IsEmulated: true } ? MeasureCost() : null;

    private CFirmware? Firmware { get; init; }

    /// <summary>Each in a process of its own.</summary>
    public static BoardHost InProcesses(SpecFile file, Spec spec, Target target)
    {
        var options = new CompileOptions(Dialect.For(target), Certify: false);
        if (target is not (Target.C or Target.CortexM4))
        {
            return InProcesses(spec, CompiledController.Build(file, options), usePipe: !PseudoTerminal.IsSupported);
        }

        var firmware = new CFirmware(file.CheckedLaw(options), target);
        return Starting(
            spec,
            "as " + FirmwareProcess.DescriptionOf(firmware),
            () => new FirmwareProcess(spec, firmware),
            firmware
        );
    }

    public static BoardHost InProcesses(Spec spec, CompiledController controller, bool usePipe) =>
        Starting(
            spec,
            $"on desktop .NET, in a separate process behind a {(usePipe ? "pipe" : "pseudo-terminal")}",
            () => new BoardProcess(controller, usePipe)
        );

    public static BoardHost InMemory(Spec spec, CompiledController controller) =>
        Starting(spec, "on desktop .NET, in this process, behind the board link", () =>
            new MemoryBoard(controller.Load())
        );

    /// <summary>
    /// One real board, so one scenario at a time. One that does not answer, or has another design, is refused before
    /// any.
    /// </summary>
    public static BoardHost OnPort(Spec spec, string port, IByteChannel channel)
    {
        BoardClient.Connect(channel, Fingerprint.Of(spec), spec.Joints, PortBoard.Patience);
        return new(
            spec,
            $"on the board at {port}",
            () => new PortBoard(channel, Fingerprint.Of(spec), spec.Joints),
            PortBoard.Patience
        );
    }

    public ISubject Open()
    {
        IBoardConnection board = TakeBoard();
        return new BoardSubject(spec, board, patience, hasAnswered => _idle.Enqueue((board, hasAnswered)));
    }

    public void Dispose()
    {
        foreach (IBoardConnection board in _all)
        {
            board.Dispose();
        }

        Firmware?.Dispose();
    }

    private static BoardHost Starting(
        Spec spec,
        string description,
        Func<IStandIn> start,
        CFirmware? firmware = null
    ) => new(spec, description, () => new StartedBoard(start), BoardProcess.Patience) { Firmware = firmware };

    private IBoardConnection TakeBoard()
    {
        bool isFree = _idle.TryDequeue(out (IBoardConnection Board, bool HasAnswered) idle);
        if (!isFree)
        {
            IBoardConnection board = newBoard();
            _all.Enqueue(board);
            return board;
        }

        // No result may depend on what ran before, and a start neither revives a board nor cools its model of the
        // motors.
        if (!idle.HasAnswered || spec.Limits.ThermalTimeSeconds is not null)
        {
            idle.Board.Reset();
        }

        return idle.Board;
    }

    private FirmwareCost MeasureCost()
    {
        using var process = new FirmwareProcess(spec, Firmware!);
        return FirmwareCost.Measure(process);
    }
}
