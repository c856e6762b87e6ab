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
/// One scenario, sample by sample. The board drives the virtual rig. Its torque is compared with the reference law on
/// the same readings, and the rig's motion with that of the spec's own robot under the reference law.
/// </summary>
internal sealed class LockStepRun
{
    private readonly Spec _spec;
    private readonly BoardClient _board;
    private readonly VirtualRig _rig, _referenceRig;
    private readonly ReferenceController _shadow, _reference;
    private readonly IdealLoop _ideal;
    private readonly Allowance _allowance;
    private readonly EnergyWatch _energy;
    private readonly JointSignals _signals;
    private readonly JointCurves[] _curves;
    private readonly Comparison _torque = new("torque", "N·m"), _position = new("position", "rad"), _deflection = new("deflection", "rad");
    private long _cycles, _limitedCycles;

    private LockStepRun(Spec spec, RobotSpec plant, Scenario scenario, BoardClient board)
    {
        (_spec, _board, _signals) = (spec, board, new JointSignals(spec.Joints));
        (_rig, _referenceRig, _ideal) = (new VirtualRig(spec, plant, scenario), new VirtualRig(spec, spec.Robot, scenario), new IdealLoop(spec, scenario));
        (_shadow, _reference) = (new ReferenceController(spec), new ReferenceController(spec));
        var law = new ReferenceLaw(spec);
        (_allowance, _energy) = (new Allowance(spec, law), new EnergyWatch(spec, law, scenario));
        _curves = [.. Enumerable.Range(0, spec.Joints).Select(_ => new JointCurves(scenario.LastSample(spec.Loop) + 1))];
    }

    public static ScenarioResult Run(Spec spec, RobotSpec plant, Scenario scenario, BoardClient board, TextWriter traceFile)
    {
        var run = new LockStepRun(spec, plant, scenario, board);
        using var trace = new TraceWriter(traceFile, spec);
        string? stop = null;
        try
        {
            board.Start();
            while (stop is null && run._cycles <= scenario.LastSample(spec.Loop))
            {
                stop = run.Cycle(trace);
            }

            board.Stop();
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
        Vector torque = Ask(raw);
        Reading reading = _shadow.Estimate(raw);
        trace.Add(time, reading, torque);
        _cycles++;
        if (_board.Status.State != LoopState.Active)
        {
            string joint = _board.Status.FaultJoint > 0 ? $" on joint {_board.Status.FaultJoint}" : "";
            return $"The controller stopped at t = {Number(time, 6)} s with fault {(int)_board.Status.Fault}, {_board.Status.Fault}{joint}.";
        }

        LawOutput law = _shadow.Step(reading);
        Compare(time, torque, law);
        _shadow.Sent(torque);
        Vector referenceTorque = _reference.Limit(_reference.Step(_reference.Estimate(_referenceRig.Mechanism.Read())).Torque);
        _reference.Sent(referenceTorque);
        _rig.Step(torque);
        _referenceRig.Step(referenceTorque);
        _ideal.AdvanceTo(_cycles / _spec.Loop.RateHz);
        return _rig.Mechanism.HasRunAway ? $"The motion diverged by t = {Number(time, 6)} s. The loop is unstable as sampled." : null;
    }

    private Vector Ask(Reading reading)
    {
        reading.LinkPosition.AsArray().CopyTo(_signals.LinkPosition);
        reading.MotorPosition.AsArray().CopyTo(_signals.MotorPosition);
        reading.LinkVelocity.AsArray().CopyTo(_signals.LinkVelocity);
        reading.MotorVelocity.AsArray().CopyTo(_signals.MotorVelocity);

        // A sensor that the spec does not have reads zero, so that a law that leaned on it would show.
        (_spec.Sensors.ExternalTorque == ExternalTorqueSource.Sensor ? reading.ExternalTorque.AsArray() : []).CopyTo(_signals.ExternalTorque);
        (_spec.Sensors.JointTorque == JointTorqueSource.Sensor ? reading.JointTorque.AsArray() : []).CopyTo(_signals.JointTorque);
        _board.Step(_signals, reading.SetPosition.AsArray());
        _limitedCycles += _board.Status.Limiting == Limiting.None ? 0 : 1;
        return Vector.Build.DenseOfArray(_board.Status.Torque);
    }

    private void Compare(double time, Vector torque, LawOutput law)
    {
        (JointState actual, JointState reference, JointState ideal) = (_rig.Mechanism.State, _referenceRig.Mechanism.State, _ideal.Mechanism.State);
        Vector expected = _shadow.Limit(law.Torque);
        _allowance.Follow(law, reference);
        _torque.Add(time, torque, expected, _allowance.Torque);
        _position.Add(time, actual.Position, reference.Position, _allowance.PositionAt(time));
        _deflection.Add(time, actual.Deflection, reference.Deflection, _allowance.Deflection);
        _energy.Add(_cycles - 1, actual);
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
