using ImpedanceCodegen.Bridge.Host.Link;
using ImpedanceCodegen.Compiler;
using ImpedanceCodegen.Compiler.Laws;
using ImpedanceCodegen.Compiler.Printing;
using ImpedanceCodegen.Compiler.Specs;
using ImpedanceCodegen.Hil.Controllers;
using ImpedanceCodegen.Hil.Files;
using ImpedanceCodegen.Hil.Native;
using ImpedanceCodegen.Hil.Subjects;
using ImpedanceCodegen.Runtime;

namespace ImpedanceCodegen.Hil.Stm32;

/// <summary>The STM32F405 firmware on QEMU, started afresh with fresh emulated devices for each scenario.</summary>
internal sealed class Stm32Host : IControllerHost
{
    private const int TrialCycles = 30;

    // Of a joint's usual motion. Software arithmetic takes short cuts on zeros, so the trial must not be at rest.
    private const double TrialStep = 1e-3;
    private const double TrialCommand = 1e-6;

    private static readonly TimeSpan AnswerTimeout = TimeSpan.FromSeconds(5);

    private readonly CompiledController _controller;
    private readonly Stm32Bench _bench;
    private readonly WorstCycle _worst = new();

    private Stm32Host(Law law, CompiledController controller, Stm32Bench bench)
    {
        _controller = controller;
        _bench = bench;
        Image = new LockStepImage(law, bench.Layout, bench.CreateCycle);
        try
        {
            Wiring = bench.Wiring with { TorqueError = DeviceHost.TorqueError(Spec, Open()) };
            RunTrial();
        }
        catch
        {
            Image.Dispose();
            throw;
        }
    }

    public string Description => $"on QEMU's STM32F405 (netduinoplus2), through {_bench.Description}";

    public Wiring Wiring { get; }

    public LockStepImage Image { get; }

    /// <summary>Over a short trial, and all the scenarios that have run until now.</summary>
    public Stm32Cost Cost =>
        new(_bench.Layout)
        {
            CycleInstructions = _worst.Instructions,
            CycleInstructionsWithoutTransport = _bench.Layout.UsesSlcan ? _worst.InstructionsWithoutTransport : null,
            LinkInstructions = _worst.LinkInstructions,
            MeasuredStackBytes = _worst.StackBytes,
            Sizes = Image.Sizes,
        };

    public IEnumerable<string> Notes => new[] { Cost.Warning, RefusalOnBoard() }.OfType<string>();

    IChipCost IControllerHost.Cost => Cost;

    private Spec Spec => _bench.Layout.Spec;

    /// <summary>With no <paramref name="drive"/>, that of the spec's [hardware] is emulated.</summary>
    public static Stm32Host For(
        SpecFile file,
        Law law,
        Spec plant,
        DriveDescriptor? drive = null,
        SerialSensorDescriptor? sensor = null
    )
    {
        Spec spec = law.Design.Spec;
        DriveDescriptor emulated = drive
            ?? spec.Hardware?.Device
            ?? throw new BadInputException(
                "The STM32F405 firmware needs a drive. Name one with --drive, or in the spec's [hardware]."
            );
        Stm32Bench bench = Stm32Bench.For(spec, plant, emulated, sensor);

        // The law on .NET only gives its settings to the emulators.
        var options = new CompileOptions(Dialect.Dotnet, Certify: false) { EmulatedDrive = drive };
        return new Stm32Host(law, CompiledController.Build(file, options), bench);
    }

    public ISubject Open() => _bench.CreateSubject(_controller.Load(), wires => new FirmwareLoop(Image, wires, _worst));

    public BoardOnRig OpenOnRig() => new(Image, _bench, _controller.Load(), _worst);

    public void Dispose() => Image.Dispose();

    /// <summary>QEMU has substitutes for some devices that a real board cannot serve.</summary>
    private string? RefusalOnBoard()
    {
        if (Spec.Hardware?.Device != _bench.Layout.Hardware.Device)
        {
            return null;
        }

        try
        {
            Stm32Layout.ForBoard(Spec);
            return null;
        }
        catch (BadInputException refusal)
        {
            return $"A real board cannot run this spec. {refusal.Message}";
        }
    }

    /// <summary>
    /// Moves the joints a little, and then sends the longest messages that a host sends while they move.
    /// </summary>
    private void RunTrial()
    {
        LoopSettings settings = _controller.Load().Settings;
        using BoardOnRig trial = OpenOnRig();

        // The handshake disables the loop, so it comes first.
        var cable = new HostCable(trial.Board, () => trial.RunCycle());
        BoardClient client = BoardClient.Connect(cable, settings.Fingerprint, Spec.Joints, AnswerTimeout);
        trial.EnableAtOnce();
        Vector target = Vector.Build.Dense(Spec.Joints, joint =>
            Spec.Impedance.Position[joint] + TrialStep * Spec.MotionScale(joint)
        );
        for (int cycle = 0; cycle < TrialCycles; cycle++)
        {
            trial.RunCycle(target);
        }

        client.Send(WholeCommand(settings));
        client.Poll();
        trial.Disable();
    }

    private BoardCommand WholeCommand(LoopSettings settings)
    {
        double[] small = [.. Enumerable.Repeat(TrialCommand, Spec.Joints)];
        var command = new BoardCommand(Spec.Joints);
        command.SetTrajectory(Spec.Impedance.Position, small);
        command.SetTorque(small);
        command.SetImpedance(settings.Stiffness, settings.Damping);
        return command;
    }
}
