using ImpedanceCodegen.Bridge.Host.Link;
using ImpedanceCodegen.Compiler.Specs;
using ImpedanceCodegen.Hil.Files;
using ImpedanceCodegen.Hil.Reference;
using ImpedanceCodegen.Hil.Scenarios;
using ImpedanceCodegen.Hil.Simulation;
using ImpedanceCodegen.Runtime;
using static ImpedanceCodegen.Compiler.Diagnostics.Wording;

namespace ImpedanceCodegen.Hil.Harness;

/// <summary>
/// One scenario, sample by sample. The controller drives the virtual rig. Its torque is compared with the reference law on
/// the same readings, and the rig's motion with that of the spec's own robot under the reference law.
/// </summary>
internal sealed class LockStepRun
{
    private readonly Spec _spec;
    private readonly ISubject _subject;
    private readonly Scenario _scenario;
    private readonly VirtualRig _rig, _referenceRig;
    private readonly ReferenceController _shadow, _reference;
    private readonly IdealLoop _ideal;
    private readonly Allowance _allowance;
    private readonly EnergyWatch _energy;
    private readonly JointCurves[] _curves;
    private readonly Comparison _torque = new("torque", "N·m"), _position = new("position", "rad"), _deflection = new("deflection", "rad");
    private readonly Queue<Vector> _expectedUnderWay = [];
    private RoundingEffect? _rounding;
    private long _cycles, _limitedCycles;

    private LockStepRun(Spec spec, RobotSpec plant, Scenario scenario, ISubject subject)
    {
        (_spec, _subject, _scenario) = (spec, subject, scenario);
        (_rig, _referenceRig, _ideal) = (new VirtualRig(spec, plant, scenario), new VirtualRig(spec, spec.Robot, scenario), new IdealLoop(spec, scenario));
        (_shadow, _reference) = (new ReferenceController(spec, subject.InfersLink), new ReferenceController(spec, subject.InfersLink));
        var law = new ReferenceLaw(spec);
        (_allowance, _energy) = (new Allowance(spec, law), new EnergyWatch(spec, law, scenario));
        _curves = [.. Enumerable.Range(0, spec.Joints).Select(_ => new JointCurves(scenario.LastSample(spec.Loop) + 1))];
    }

    public static ScenarioResult Run(Spec spec, RobotSpec plant, Scenario scenario, BoardClient board, TextWriter traceFile) =>
        Run(spec, plant, scenario, new BoardSubject(spec, board), traceFile);

    public static ScenarioResult Run(Spec spec, RobotSpec plant, Scenario scenario, ISubject subject, TextWriter traceFile)
    {
        var run = new LockStepRun(spec, plant, scenario, subject);
        using var trace = new TraceWriter(traceFile, spec);
        string? stop = null;
        try
        {
            subject.Start(run._rig.Mechanism.Read());
            while (stop is null && run._cycles <= scenario.LastSample(spec.Loop))
            {
                stop = run.Cycle(trace);
            }

            subject.Stop();
        }
        catch (LinkException error)
        {
            stop = error.Message;
        }

        string?[] failures = [stop, run._torque.Failure, run._position.Failure, run._deflection.Failure, run._energy.Failure];
        return new ScenarioResult(scenario.Name, run._cycles, run._limitedCycles, run._torque.LargestDifference, run._position.LargestDifference, [.. failures.OfType<string>()], run._curves);
    }

    /// <summary>Returns why the run cannot go on, or null.</summary>
    private string? Cycle(TraceWriter trace)
    {
        double time = _cycles / _spec.Loop.RateHz;
        Reading raw = _rig.Mechanism.Read();
        Answer answer = _subject.Step(time, raw);
        Reading reading = _shadow.Estimate(raw);
        trace.Add(time, answer.Seen ?? reading, answer.Commanded);
        _limitedCycles += answer.IsLimited ? 1 : 0;
        _cycles++;
        if (answer.State != LoopState.Active)
        {
            string joint = answer.FaultJoint > 0 ? $" on joint {answer.FaultJoint}" : "";
            return $"The controller stopped at t = {Number(time, 6)} s with fault {(int)answer.Fault}, {answer.Fault}{joint}. {answer.Problem}".TrimEnd();
        }

        if (answer.Rounding is { } errors)
        {
            (_rounding ??= new RoundingEffect(_spec, _scenario, _subject.InfersLink)).Follow(errors);
        }

        LawOutput law = _shadow.Step(reading);
        Compare(time, answer, law);
        _shadow.Sent(answer.Commanded);
        Vector referenceTorque = _reference.Limit(_reference.Step(_reference.Estimate(_referenceRig.Mechanism.Read())).Torque);
        _reference.Sent(referenceTorque);
        _rig.Step(answer.Applied, answer.Acting);
        _referenceRig.Step(referenceTorque);
        _ideal.AdvanceTo(_cycles / _spec.Loop.RateHz);
        return _rig.Mechanism.HasRunAway ? $"The motion diverged by t = {Number(time, 6)} s. The loop is unstable as sampled." : null;
    }

    private void Compare(double time, Answer answer, LawOutput law)
    {
        (JointState actual, JointState reference, JointState ideal) = (_rig.Mechanism.State, _referenceRig.Mechanism.State, _ideal.Mechanism.State);
        Vector torque = answer.Applied, expected = _shadow.Limit(law.Torque);
        _allowance.Follow(law, reference);
        _torque.Add(time, torque, expected, _allowance.Torque, _rounding?.Torque);
        _expectedUnderWay.Enqueue(expected);
        if (_expectedUnderWay.Count > _spec.Loop.DelaySamples && _expectedUnderWay.Dequeue() is var due && answer.Acting is { } acting)
        {
            _torque.Add(time, acting, due, _allowance.Torque, _rounding?.Torque);
        }

        _position.Add(time, actual.Position, reference.Position, _allowance.PositionAt(time), _rounding?.Position);
        _deflection.Add(time, actual.Deflection, reference.Deflection, _allowance.Deflection, _rounding?.Deflection);
        _energy.Add(_cycles - 1, actual, _rig.Mechanism);
        foreach ((int joint, JointCurves curves) in _curves.Index())
        {
            curves.Position.Add(time, actual.Position[joint]);
            curves.ReferencePosition.Add(time, reference.Position[joint]);
            curves.IdealPosition.Add(time, ideal.Position[joint]);
            curves.Torque.Add(time, torque[joint]);
            curves.ReferenceTorque.Add(time, expected[joint]);
            curves.TorqueDifference.Add(time, torque[joint] - expected[joint]);
        }
    }
}
