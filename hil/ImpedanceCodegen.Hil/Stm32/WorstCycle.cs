namespace ImpedanceCodegen.Hil.Stm32;

/// <summary>The most that any cycle has taken, over all the scenarios that run at a time.</summary>
internal sealed class WorstCycle
{
    private readonly Lock _lock = new();

    /// <summary>From the timer's interrupt to the next wait for it, with the drivers and their interrupts.</summary>
    public int Instructions { get; private set; }

    public int InstructionsWithoutTransport { get; private set; }

    public int StackBytes { get; private set; }

    /// <summary>The longest answer to a host while the loop is active, without the interrupts of its bytes.</summary>
    public int? LinkInstructions { get; private set; }

    /// <summary>For a cycle with no host. The link's part is that of finding no message, and belongs to it.</summary>
    public void AddCycle(InstructionCounts counts)
    {
        int withoutTransport = counts.Cycle + counts.Link;
        lock (_lock)
        {
            Instructions = Math.Max(Instructions, withoutTransport + counts.Transport);
            InstructionsWithoutTransport = Math.Max(InstructionsWithoutTransport, withoutTransport);
        }
    }

    public void AddAnswer(int instructions)
    {
        lock (_lock)
        {
            LinkInstructions = Math.Max(LinkInstructions ?? 0, instructions);
        }
    }

    public void AddStack(int bytes)
    {
        lock (_lock)
        {
            StackBytes = Math.Max(StackBytes, bytes);
        }
    }
}
