using System.Text;
using ImpedanceCodegen.Bridge.Boards;
using ImpedanceCodegen.Hil.Reference;

namespace ImpedanceCodegen.Hil.Stm32;

// These messages are the structs of the firmware's lock-step/rig.h, field by field.

internal enum RigReportKind
{
    /// <summary>The processor has come out of a reset.</summary>
    Started,

    /// <summary>The last order is done.</summary>
    Ready,

    /// <summary>A driver waits for a device.</summary>
    Waiting,

    /// <summary>A driver sends a word to a link encoder.</summary>
    SpiWord,

    /// <summary>The firmware runs no more cycles, and its text says why.</summary>
    Stopped,
}

internal enum RigOrderKind
{
    GoOn,
    Cycle,
    Enable,
    Disable,
    ProcessorFault,
}

/// <summary>The instructions since the board was last ready. No two parts overlap.</summary>
internal readonly record struct InstructionCounts(int Cycle, int Transport, int Link);

/// <summary>What the emulated board tells the rig whenever it stops for an order.</summary>
internal sealed class RigReport
{
    private const int TextBytes = 400;
    private const int LeadingWords = 12;
    private const int LoopNumbers = 7;
    private const int NumbersPerJoint = 11;

    public RigReport(byte[] bytes, int joints)
    {
        using var reader = new BinaryReader(new MemoryStream(bytes));
        Kind = (RigReportKind)reader.ReadInt32();
        Instructions = new InstructionCounts(reader.ReadInt32(), reader.ReadInt32(), reader.ReadInt32());
        CalibrationInstructions = reader.ReadInt32();
        StackBytes = reader.ReadInt32();
        HasFedWatchdog = reader.ReadInt32() != 0;
        IsAmplifierEnabled = reader.ReadInt32() != 0;
        AmplifierCommand = reader.ReadInt32();
        SpiJoint = reader.ReadInt32();
        SpiWord = reader.ReadInt32();
        int textLength = reader.ReadInt32();
        BytesSent = Repeat(Stm32Chip.Uarts, reader.ReadInt32);
        RoomForBytes = Repeat(Stm32Chip.Uarts, reader.ReadInt32);
        WaitsUntil = reader.ReadInt64();
        Numbers = Repeat(NumberCount(joints), reader.ReadDouble);
        Text = Encoding.Latin1.GetString(reader.ReadBytes(textLength));
    }

    public RigReportKind Kind { get; }

    public InstructionCounts Instructions { get; }

    public int CalibrationInstructions { get; }

    /// <summary>It is measured when the loop is disabled.</summary>
    public int StackBytes { get; }

    public bool HasFedWatchdog { get; }

    public bool IsAmplifierEnabled { get; }

    public int AmplifierCommand { get; }

    public int SpiJoint { get; }

    public int SpiWord { get; }

    /// <summary>For each serial port, since the last report.</summary>
    public int[] BytesSent { get; }

    public int[] RoomForBytes { get; }

    public long WaitsUntil { get; }

    /// <summary>Those of <see cref="LockStepCycle.Report"/>.</summary>
    public double[] Numbers { get; }

    public string Text { get; }

    public static int Length(int joints) =>
        sizeof(int) * (LeadingWords + 2 * Stm32Chip.Uarts)
        + sizeof(long)
        + sizeof(double) * NumberCount(joints)
        + TextBytes;

    private static int NumberCount(int joints) => LoopNumbers + NumbersPerJoint * joints;

    private static T[] Repeat<T>(int count, Func<T> read)
    {
        var values = new T[count];
        for (int index = 0; index < count; index++)
        {
            values[index] = read();
        }

        return values;
    }
}

/// <summary>What the rig tells the emulated board to do next, and what its inputs then are.</summary>
internal sealed class RigOrder(RigOrderKind kind, int joints)
{
    public long Microseconds { get; set; }

    public int SpiReply { get; init; }

    /// <summary>Those of <see cref="LockStepCycle.Command"/>.</summary>
    public double[] Command { get; init; } = [];

    public bool HasAmplifierFault { get; set; }

    /// <summary>For each <see cref="CountInput"/>.</summary>
    public int[] Counts { get; } = new int[(int)CountInput.ExternalSensor + 1];

    /// <summary>For each serial port, how many bytes the board must take before it goes on.</summary>
    public int[] BytesComing { get; } = new int[Stm32Chip.Uarts];

    /// <summary>Those of <see cref="LockStepCycle.Show"/>.</summary>
    public double[] Shown { get; } = new double[StandIns.NumberCount * joints];

    public byte[] ToBytes()
    {
        using var bytes = new MemoryStream();
        using var writer = new BinaryWriter(bytes);
        writer.Write((int)kind);
        writer.Write(Command.Length);
        writer.Write(SpiReply);
        writer.Write(HasAmplifierFault ? 1 : 0);
        Array.ForEach(Counts, writer.Write);
        Array.ForEach(BytesComing, writer.Write);
        writer.Write(Microseconds);
        Array.ForEach(Shown, writer.Write);

        double[] wholeCommand = new double[(1 + OuterCommand.Parts) * joints];
        Command.CopyTo(wholeCommand, 0);
        Array.ForEach(wholeCommand, writer.Write);
        return bytes.ToArray();
    }
}
