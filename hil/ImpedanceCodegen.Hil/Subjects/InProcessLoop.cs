using ImpedanceCodegen.Hil.Reference;
using ImpedanceCodegen.Hil.Simulation;
using ImpedanceCodegen.Runtime;

namespace ImpedanceCodegen.Hil.Subjects;

/// <summary>A loop on .NET. <paramref name="problem"/> gives its devices' words for a fault.</summary>
internal sealed class InProcessLoop(ControlLoop loop, Func<string> problem) : ISteppedLoop
{
    public void EnableAtOnce(Reading first) => loop.EnableAtOnce();

    public Answer Step(Reading reading)
    {
        loop.Command(reading);
        long missedBefore = loop.MissedCycleCount;
        loop.Step();
        Vector commanded = Vector.Build.DenseOfArray(loop.Torque);
        return new Answer
        {
            Commanded = commanded,
            Applied = commanded,
            State = loop.State,
            Fault = loop.Fault,
            FaultJoint = loop.FaultJoint,
            IsLimited = loop.Limiting != Limiting.None,
            IsHeld = loop.MissedCycleCount > missedBefore,
            Seen = loop.Signals.ToReading(reading.SetPosition),
            Command = reading.Command is null ? null : loop.CurrentCommand(),
            Problem = loop.Fault == Fault.None ? "" : problem(),
        };
    }

    public void Disable() => loop.Disable();

    public void Dispose() { }
}
