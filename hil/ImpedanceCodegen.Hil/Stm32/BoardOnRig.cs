using ImpedanceCodegen.Compiler.Specs;
using ImpedanceCodegen.Hil.Reference;
using ImpedanceCodegen.Hil.Scenarios;
using ImpedanceCodegen.Hil.Simulation;
using ImpedanceCodegen.Hil.Subjects;
using ImpedanceCodegen.Runtime;

namespace ImpedanceCodegen.Hil.Stm32;

/// <summary>An emulated board that moves the spec's own robot, with no scenario and no checks.</summary>
internal sealed class BoardOnRig : IDisposable
{
    private readonly Spec _spec;
    private readonly ISubject _subject;
    private FirmwareLoop? _loop;
    private long _cycles;

    public BoardOnRig(LockStepImage image, Stm32Bench bench, ControlLaw law, WorstCycle worst)
    {
        _spec = bench.Layout.Spec;
        Rig = new VirtualRig(_spec, _spec.Robot, new Scenario("rest", 1, [], []));
        _subject = bench.CreateSubject(law, Connect);

        ISteppedLoop Connect(BoardWires wires)
        {
            _loop = new FirmwareLoop(image, wires, worst);
            return _loop;
        }
    }

    public VirtualRig Rig { get; }

    public EmulatedBoard Board => _loop!.Board;

    public BoardWires Wires => _loop!.Wires;

    public void EnableAtOnce() => _subject.Start(Rig.Read());

    /// <summary>With no set position, only a host on the link commands the board.</summary>
    public Answer RunCycle(Vector? setPosition = null)
    {
        _loop!.IsLeftToHost = setPosition is null;
        Reading reading = Rig.Read();
        reading = reading with { SetPosition = setPosition ?? reading.SetPosition };
        Answer answer = _subject.Step(_cycles * _spec.Loop.Period, reading, fault: null);
        Rig.Step(answer.Applied, answer.Acting);
        _cycles++;
        return answer;
    }

    public void Disable() => _subject.Stop();

    public void Dispose() => _subject.Dispose();
}
