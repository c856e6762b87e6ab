using ImpedanceCodegen.Bridge.Link;
using ImpedanceCodegen.Compiler.Designs;
using ImpedanceCodegen.Compiler.Specs;
using ImpedanceCodegen.Hil.Reference;
using ImpedanceCodegen.Runtime;

namespace ImpedanceCodegen.Hil.Native;

internal readonly record struct RoutineCost(int Instructions, int StackBytes);

/// <summary>What a controller takes of a Cortex-M4, as the firmware measures itself on QEMU.</summary>
internal sealed record FirmwareCost : IChipCost
{
    public const string Caveat =
        "Instructions are not cycles: "
        + "on a real core, loads, branches, divisions and flash wait states take more than one.";

    // SysTick runs at 25 MHz, and the emulator counts a nanosecond for each instruction.
    private const int InstructionsPerTick = 40;
    private const int WordBytes = 4;

    // In torque limits: enough to swing the torque from one to the other early in the ramp.
    private const double SwingFactor = 100;

    public required RoutineCost Law { get; init; }

    public required RoutineCost Narrowing { get; init; }

    /// <summary>A cycle of joints that move about their set position.</summary>
    public required RoutineCost? Cycle { get; init; }

    /// <summary>The worst from an enable on, while the set position moves and every joint's torque swings.</summary>
    public required RoutineCost? WorstCycle { get; init; }

    public required int ControllerFlashBytes { get; init; }

    public required int ControllerRamBytes { get; init; }

    public required int FirmwareFlashBytes { get; init; }

    public required int FirmwareRamBytes { get; init; }

    public List<string[]> Table =>
        [
            ["On the Cortex-M4", "Instructions", "Stack (bytes)", "Flash (bytes)", "RAM (bytes)"],
            ["the law, with sine and cosine", $"{Law.Instructions}", $"{Law.StackBytes}", "", ""],
            ["narrowing its inputs from double", $"{Narrowing.Instructions}", $"{Narrowing.StackBytes}", "", ""],
            [
                "a whole supervised cycle",
                $"{Cycle?.Instructions}",
                $"{Cycle?.StackBytes}",
                $"{ControllerFlashBytes}",
                $"{ControllerRamBytes}",
            ],
            ["the worst cycle of a hard run", $"{WorstCycle?.Instructions}", $"{WorstCycle?.StackBytes}", "", ""],
            ["the firmware, with the link", "", "", $"{FirmwareFlashBytes}", $"{FirmwareRamBytes}"],
        ];

    /// <summary>
    /// A cycle has no figure if the supervisor faulted on the samples that it was given.
    /// </summary>
    public static FirmwareCost Measure(FirmwareProcess board)
    {
        Spec spec = board.Spec;

        // Near rest and in balance, but with no zeros, on which software arithmetic takes short cuts.
        var plant = new ReferencePlant(spec.Robot);
        JointState rest = plant.RestingAt(Vector.Build.DenseOfArray(spec.Impedance.Position) + 1e-6);
        var signals = new JointSignals(spec.Joints);
        for (int i = 0; i < spec.Joints; i++)
        {
            signals.LinkPosition[i] = rest.Position[i];
            signals.MotorPosition[i] = rest.Position[i] + rest.Deflection[i] + 1e-9;
            signals.LinkVelocity[i] = 1e-6;
            signals.MotorVelocity[i] = 3e-6;
            signals.JointTorque[i] = plant.SpringTorque(rest)[i] + 1e-6;
            signals.ExternalTorque[i] = 1e-6;
            signals.ExtraTorque[i] = 1e-6;
        }

        var law = new FirmwareLaw(board);
        law.Step(signals, new double[spec.Joints]);
        double[] swing =
        [
            .. Enumerable.Range(0, spec.Joints).Select(i => SwingFactor * WatchSettings.TorqueScale(spec, i)),
        ];
        FrameReader reply = law.RequestProfile(swing);
        long repeats = reply.TakeInteger(WordBytes);
        int ram = (int)reply.TakeInteger(WordBytes);
        RoutineTiming empty = TakeTiming(reply);
        RoutineTiming cycle = TakeTiming(reply);
        RoutineTiming narrowing = TakeTiming(reply);
        RoutineTiming bareLaw = TakeTiming(reply);
        var fault = (Fault)reply.TakeInteger(1);
        RoutineTiming worstCycle = TakeTiming(reply);
        var hardRunFault = (Fault)reply.TakeInteger(1);
        (SectionSizes Controller, SectionSizes Firmware) sizes = board.Firmware.Sizes();
        return new FirmwareCost
        {
            Law = Cost(bareLaw),
            Narrowing = Cost(narrowing),
            Cycle = fault == Fault.None ? Cost(cycle) : null,
            WorstCycle = hardRunFault == Fault.None ? Cost(worstCycle) : null,
            ControllerFlashBytes = sizes.Controller.Flash,
            ControllerRamBytes = ram,
            FirmwareFlashBytes = sizes.Firmware.Flash,
            FirmwareRamBytes = sizes.Firmware.Ram,
        };

        RoutineCost Cost(RoutineTiming routine)
        {
            double instructions = (double)(routine.Ticks - empty.Ticks) * InstructionsPerTick / repeats;
            return new RoutineCost((int)Math.Round(instructions), (int)routine.StackBytes);
        }
    }

    private static RoutineTiming TakeTiming(FrameReader reply)
    {
        long ticks = reply.TakeInteger(WordBytes);
        long stackBytes = reply.TakeInteger(WordBytes);
        return new RoutineTiming(ticks, stackBytes);
    }

    /// <summary>The ticks of all the repeats of one routine, and its deepest stack.</summary>
    private readonly record struct RoutineTiming(long Ticks, long StackBytes);
}
