using ImpedanceCodegen.Bridge.Host.Link;
using ImpedanceCodegen.Compiler.Specs;
using ImpedanceCodegen.Hil.Checks;
using ImpedanceCodegen.Hil.Emulators;
using ImpedanceCodegen.Hil.Files;
using ImpedanceCodegen.Hil.Reference;
using ImpedanceCodegen.Hil.Scenarios;
using ImpedanceCodegen.Hil.Simulation;
using ImpedanceCodegen.Hil.Subjects;
using static ImpedanceCodegen.Compiler.Diagnostics.Wording;

namespace ImpedanceCodegen.Hil.Harness;

/// <summary>One scenario, sample by sample. The controller drives the virtual rig, and every check follows.</summary>
internal sealed class LockStepRun
{
    private const int StretchesOfSketch = 150;

    private readonly Spec _spec;
    private readonly ISubject _subject;
    private readonly RunSetup _setup;
    private readonly VirtualRig _rig;
    private readonly RigSensors _sensors;
    private readonly IdealLoop? _ideal;
    private readonly ReferenceCheck _reference;
    private readonly FaultWatch _faults;
    private readonly OscillationWatch _oscillation;
    private readonly Meter[] _meters;
    private readonly ICheck[] _checks;
    private readonly InjectedFault[] _connectionFaults;
    private readonly RunCurves _curves;
    private readonly DeliveredTorque _delivered;
    private Reading? _estimated;
    private long _cycles;
    private long _limitedCycles;
    private bool _hasReference = true;

    private LockStepRun(Spec spec, RunSetup setup, ISubject subject)
    {
        Scenario scenario = setup.Scenario;
        _spec = spec;
        _subject = subject;
        _setup = setup;
        _connectionFaults = [.. scenario.Faults.Where(fault => fault.IsOnConnection)];
        _rig = new VirtualRig(spec, setup.Plant, scenario);
        _delivered = new DeliveredTorque(spec);
        _sensors = new RigSensors(scenario);
        _faults = new FaultWatch(spec, scenario, setup.WatchdogSeconds);
        _reference = new ReferenceCheck(spec, setup.Varied ?? spec.Robot, scenario, subject.InfersLink);

        // The continuous loop is only drawn, and on an arm it costs more than all the rest. It has no slews, so it
        // would mislead where gains change.
        bool isCostly =
            scenario.Rig.Gearing is not null || (scenario.IsBuiltIn && spec is { Joints: > 1, Robot.Bodies: not null });
        bool isNominal = setup.Varied is null;
        _ideal = isNominal && !isCostly && !scenario.Commands.ChangesGains ? new IdealLoop(spec, scenario) : null;
        _meters = [.. scenario.Expectations.Select(MeterFor)];
        Vector torqueError = SensorGains.TorqueError(scenario.Commands.Stiffest(spec), scenario.Rig);
        if (setup.DeviceTorqueError is { } ofDevices)
        {
            torqueError += ofDevices;
        }

        _oscillation = new OscillationWatch(spec, scenario, setup.Stability, torqueError);
        ICheck?[] checks =
        [
            _faults,
            _oscillation,
            setup.Baseline,
            setup.NewBaseline,
            scenario.Commands.HasAny ? new CommandRangeCheck(spec) : null,
            .. EnergyWatch.For(spec, scenario, _rig.Mechanism, isNominal, torqueError),
            .. _meters,
        ];
        _checks = [.. checks.OfType<ICheck>()];
        _curves = new RunCurves(
            spec.Joints,
            scenario.LastSample(spec.Loop) + 1,
            setup.Trace is null && !isNominal ? StretchesOfSketch : null
        );

        Meter MeterFor(Expectation expectation)
        {
            if (!isNominal && expectation.IsNominalOnly)
            {
                expectation = expectation with { Allowed = null };
            }

            return Meter.For(expectation, spec, scenario, setup.Admittance, setup.SpeedByRounding);
        }
    }

    public static ScenarioResult Run(Spec spec, RunSetup setup, ISubject subject)
    {
        var run = new LockStepRun(setup.Scenario.Posed(spec), setup, subject);
        using TraceWriter? trace = setup.Trace is null
            ? null
            : new TraceWriter(setup.Trace, spec, setup.Scenario.Commands.HasAny);
        string? stop = null;
        try
        {
            // Sensors of the same seed give the first reading ahead of its time.
            subject.Start(new RigSensors(setup.Scenario).Read(run._rig.Read()));
            while (stop is null && !run._faults.HasFailed && run._cycles <= setup.Scenario.LastSample(spec.Loop))
            {
                stop = run.Cycle(trace);
            }

            subject.Stop();
        }
        catch (LinkException error)
        {
            stop = error.Message;
        }

        return run.Result(stop);
    }

    /// <summary>Returns why the run cannot go on, or null.</summary>
    private string? Cycle(TraceWriter? trace)
    {
        long cycle = _cycles;
        double time = cycle / _spec.Loop.RateHz;
        Mechanism rig = _rig.Mechanism;
        Reading truth = rig.Read();
        Reading sensed = _sensors.Read(_rig.Lagged(truth));
        InjectedFault? injected = Array.Find(_connectionFaults, fault => fault.Holds(cycle));
        Answer answer = _subject.Step(time, sensed, injected);

        // A cycle that is missed for no cause is still compared as a usual one, and so shows.
        bool isRiddenThrough = injected is not null && answer.IsHeld && _spec.Supervisor.MissedCycles > 0;
        Reading estimated = isRiddenThrough ? _estimated! : _reference.Estimate(sensed);
        _estimated = estimated;
        Reading seen = (answer.Seen ?? estimated) with { Command = answer.Command ?? estimated.Command };
        var sample = new Sample
        {
            Cycle = cycle,
            Time = time,
            Truth = truth,
            Lagged = _rig.LaggedWithoutCounts(truth),
            Push = rig.Push,
            State = rig.State,
            Work = rig.Work,
            Answer = answer with { Seen = seen },
        };
        _cycles++;
        trace?.Add(time, seen, answer.Commanded);
        if (answer.IsLimited)
        {
            _limitedCycles++;
        }

        bool hasFailed = false;
        foreach (ICheck check in _checks)
        {
            check.Add(sample);
            hasFailed |= check.HasFailed;
        }

        // Of the connection and the supervisor, the reference knows only missed cycles.
        if ((injected is not null && !isRiddenThrough) || _faults.Met is not null)
        {
            _hasReference = false;
        }

        (Vector Position, Vector Torque)? reference = null;
        if (_hasReference)
        {
            reference = isRiddenThrough ? _reference.AddMissed(sample) : _reference.Add(sample, sensed, estimated);
        }

        IdealLoop? ideal = _hasReference ? _ideal : null;
        _rig.Step(answer.Applied, answer.Acting);

        // After its fault, a pushed link may well fly off. It then stands still, and the safe state is still watched.
        bool hasDiverged = rig.HasRunAway && _faults.Met is null;
        _curves.Add(
            time,
            hasFailed || _reference.HasFailed || hasDiverged,
            [
                sample.State.Position,
                reference?.Position,
                _setup.Baseline?.Position,
                ideal?.Mechanism.State.Position,
                answer.Applied,
                reference?.Torque,
                _setup.Baseline?.Torque,
                reference is null ? null : answer.Applied - reference.Value.Torque,
                truth.ExternalTorque,
                sample.State.Deflection,
                .. CommandCurves(truth, seen),
            ]
        );
        ideal?.AdvanceTo(_cycles / _spec.Loop.RateHz);
        _setup.CycleDone?.Invoke();
        return hasDiverged
            ? $"The motion diverged by t = {Number(time, 9)} s. "
                + "The loop is unstable as sampled, or the scenario is too violent to follow."
            : null;
    }

    /// <summary>From <see cref="Trace.SetPosition"/> on, as far as the scenario changes or measures them.</summary>
    private Vector?[] CommandCurves(Reading truth, Reading seen)
    {
        CommandSignals commands = _setup.Scenario.Commands;
        bool showsTorque = commands.Torque.Count > 0 || _setup.Scenario.RigTable.LocksOutput;
        return
        [
            truth.SetPosition,
            commands.Velocity.Count > 0 ? truth.LinkVelocity : null,
            commands.Velocity.Count > 0 ? seen.Command!.Velocity : null,
            showsTorque ? _delivered.Of(truth) : null,
            commands.Torque.Count > 0 ? seen.Command!.Torque : null,
            commands.Stiffness.Count > 0 ? seen.Command!.Stiffness : null,
            commands.Damping.Count > 0 ? seen.Command!.Damping : null,
        ];
    }

    private ScenarioResult Result(string? stop)
    {
        var timing = _subject as PacedSubject;
        _oscillation.WasCutShort |= stop is not null;

        // A scenario that has met the fault that it expects may have made the loop oscillate for that very purpose.
        bool hasExpectedFault = _faults.Met is not null && !_faults.HasFailed;
        string?[] failures =
        [
            .. hasExpectedFault ? [] : _oscillation.Failures,
            _setup.Stability.Failure,
            stop,
            .. _faults.Failures,
            .. _reference.Failures,
            .. _checks.Where(check => check != _faults && check != _oscillation).SelectMany(check => check.Failures),
            timing?.Failure,
        ];
        return new ScenarioResult
        {
            Scenario = _setup.Scenario,
            Cycles = _cycles,
            LimitedCycles = _limitedCycles,
            TorqueDifference = _reference.Torque.LargestDifference,
            PositionDifference = _reference.Position.LargestDifference,
            Failures = [.. failures.OfType<string>()],
            Curves = _curves,
            Measurements = [.. _meters.Select(meter => meter.Result)],
            Admittance =
                stop is null && !_faults.HasFailed
                    ? _meters.OfType<AdmittanceMeter>().FirstOrDefault()?.Points ?? []
                    : [],
            SpectralRadius = _setup.Stability.SpectralRadius,
            Fault = _faults.Met,
            Timing = timing,
            Baseline = _setup.Baseline?.Baseline,
        };
    }
}
