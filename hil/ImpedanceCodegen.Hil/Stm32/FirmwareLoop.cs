using ImpedanceCodegen.Hil.Reference;
using ImpedanceCodegen.Hil.Subjects;
using ImpedanceCodegen.Runtime;

namespace ImpedanceCodegen.Hil.Stm32;

/// <summary>The loop on an emulated board, which starts afresh for each scenario.</summary>
internal sealed class FirmwareLoop(LockStepImage image, BoardWires wires, WorstCycle worst) : ISteppedLoop
{
    private EmulatedBoard? _board;
    private long _missedCycles;

    public EmulatedBoard Board => _board ??= new EmulatedBoard(image, wires);

    public BoardWires Wires => wires;

    /// <summary>While set, a step ignores the reading's commands, and is no sign of life.</summary>
    public bool IsLeftToHost { get; set; }

    public void EnableAtOnce(Reading first)
    {
        wires.CarryTo(first, () => Board.RunCycle(command: []));
        Board.EnableAtOnce();
    }

    public Answer Step(Reading reading)
    {
        double[] command = [.. reading.SetPosition, .. reading.Command?.ToArray() ?? []];
        Board.RunCycle(IsLeftToHost ? [] : command);
        Answer answer = ReadAnswer(reading, new Queue<double>(Board.Report.Numbers));
        if (!IsLeftToHost)
        {
            worst.AddCycle(Board.Report.Instructions);
        }
        else if (answer.State == LoopState.Active)
        {
            worst.AddAnswer(Board.Report.Instructions.Link);
        }

        return answer;
    }

    public void Disable()
    {
        Board.Disable();
        worst.AddStack(Board.Report.StackBytes);
    }

    public void Dispose() => _board?.Dispose();

    /// <summary>Takes the numbers in the order in which LockStepCycle gives them.</summary>
    private Answer ReadAnswer(Reading reading, Queue<double> numbers)
    {
        int joints = reading.SetPosition.Count;
        var state = (LoopState)numbers.Dequeue();
        var fault = (Fault)numbers.Dequeue();
        int faultJoint = (int)numbers.Dequeue();
        var limiting = (Limiting)numbers.Dequeue();
        long missedBefore = _missedCycles;
        _missedCycles = (long)numbers.Dequeue();
        int problemJoint = (int)numbers.Dequeue();
        int problemCode = (int)numbers.Dequeue();
        Vector torque = TakeList();
        var seen = new Reading
        {
            LinkPosition = TakeList(),
            MotorPosition = TakeList(),
            LinkVelocity = TakeList(),
            MotorVelocity = TakeList(),
            ExternalTorque = TakeList(),
            JointTorque = TakeList(),
            SetPosition = reading.SetPosition,
        };
        string ofJoint = problemJoint > 0 && joints > 1 ? $"Joint {problemJoint}: " : "";
        string code = problemCode == 0 ? "" : $" Its code is {problemCode}.";
        return new Answer
        {
            Commanded = torque,
            Applied = torque,
            State = state,
            Fault = fault,
            FaultJoint = faultJoint,
            IsLimited = limiting != Limiting.None,
            IsHeld = _missedCycles > missedBefore,
            Seen = seen,
            Command = reading.Command is null ? null : OuterCommand.From([.. numbers]),
            Problem = fault == Fault.None ? "" : ofJoint + Board.Report.Text + code,
        };

        Vector TakeList() => Vector.Build.Dense(joints, _ => numbers.Dequeue());
    }
}
