using ImpedanceCodegen.Compiler.Specs;
using ImpedanceCodegen.Hil.Controllers;
using ImpedanceCodegen.Hil.Scenarios;
using ImpedanceCodegen.Hil.Subjects;
using ImpedanceCodegen.Runtime;
using static ImpedanceCodegen.Compiler.Diagnostics.Wording;

namespace ImpedanceCodegen.Hil.Checks;

/// <summary>
/// A fault that a run met. <paramref name="Cycles"/> counts from where the scenario expects it, which is cycle 1.
/// </summary>
internal sealed record MetFault(string Name, double Time, long? Cycles);

/// <summary>
/// Sees that the expected fault comes in time, that no other does, and that the controller then stays in its safe
/// state.
/// </summary>
internal sealed class FaultWatch(Spec spec, Scenario scenario, double watchdogSeconds) : ICheck
{
    private const string Unanswered =
        "Frames were lost up to the end, so the board never had a sample by which to notice. "
        + "Make the scenario longer than the fault.";

    private readonly ExpectedFault? _expected = scenario.ExpectedFault;
    private string? _failure;
    private double _lastCommanded;
    private bool _isUnanswered;

    public MetFault? Met { get; private set; }

    /// <summary>Nothing more can be learnt from a run that has failed here.</summary>
    public bool HasFailed => _failure is not null;

    public IEnumerable<string> Failures
    {
        get
        {
            if (_failure is not null)
            {
                return [_failure];
            }

            if (Met is not null)
            {
                return [];
            }

            if (_expected is not null)
            {
                return [$"{Wanted} was expected, and no fault came."];
            }

            return _isUnanswered ? [Unanswered] : [];
        }
    }

    private string Wanted => _expected!.Names.Count == 0 ? "A fault" : string.Join(" or ", _expected.Names);

    public void Add(Sample sample)
    {
        if (Met is null && sample.Answer.State != LoopState.Active)
        {
            Met = new MetFault(sample.Answer.FaultName, sample.Time, sample.Cycle - _expected?.FirstCycle + 1);
            _failure = Judge(Met, sample.Answer);
        }

        _isUnanswered = sample.Answer.IsMissing;
        if (sample.Answer.Commanded.AbsoluteMaximum() > 0)
        {
            _lastCommanded = sample.Time;
        }

        if (_failure is null && Met is not null && WhyUnsafe(sample, Met) is { } problem)
        {
            _failure = $"After {Met.Name}, at t = {Number(sample.Time, 9)} s, {problem}.";
        }
    }

    private string? Judge(MetFault fault, Answer answer)
    {
        string? objection = Objection(fault, answer);
        if (objection is null)
        {
            return null;
        }

        string joint = answer.FaultJoint > 0 ? $" on {spec.JointLabel(answer.FaultJoint - 1)}" : "";
        string name = answer.HostFault ?? $"fault {(int)answer.Fault}, {answer.Fault}{joint}";
        string remarks = $"{answer.Problem} {objection}".Trim();
        return $"The controller stopped at t = {Number(fault.Time, 9)} s with {name}. {remarks}".TrimEnd();
    }

    private static string AdviceOn(Answer answer) =>
        answer.Fault == Fault.None ? "" : FaultAdvice.For(answer.Fault).ToString();

    /// <summary>Null if the fault is the expected one.</summary>
    private string? Objection(MetFault fault, Answer answer)
    {
        if (_expected is null)
        {
            return scenario.Faults.Count == 0
                ? AdviceOn(answer)
                : $"If that is meant, add an [[expect]] with fault = \"{fault.Name}\".";
        }

        if (_expected.Names.Count > 0 && !_expected.Names.Contains(fault.Name))
        {
            return $"{Wanted} was expected.";
        }

        // It counts from 1, and is 0 for none.
        int joint = answer.FaultJoint;
        if (_expected.Joint is { } wanted && joint > 0 && joint != wanted + 1)
        {
            return $"It was expected on {spec.JointLabel(wanted)}.";
        }

        if (fault.Cycles < 1)
        {
            return $"It was not expected before t = {Number(_expected.FirstCycle * spec.Loop.Period, 9)} s.";
        }

        if (fault.Cycles > _expected.WithinCycles)
        {
            return $"That took {fault.Cycles} cycles, where {_expected.WithinCycles} are allowed.";
        }

        return null;
    }

    private string? WhyUnsafe(Sample sample, MetFault fault)
    {
        Answer answer = sample.Answer;
        if (answer.State != LoopState.Faulted)
        {
            return "the controller was no longer faulted";
        }

        Vector speed = (answer.Seen ?? sample.Truth).MotorVelocity;
        for (int joint = 0; joint < answer.Commanded.Count; joint++)
        {
            if (!IsSafeTorque(joint, answer.Commanded[joint], speed[joint]))
            {
                return $"the torque was {List(answer.Commanded)}, which is not the safe state";
            }
        }

        Vector given = answer.Acting ?? answer.Applied;
        double delay = (spec.Loop.DelaySamples + 2) * spec.Loop.Period;
        double watchdogDue = Math.Max(_lastCommanded, fault.Time) + watchdogSeconds + delay;
        if (sample.Time > watchdogDue && given.AbsoluteMaximum() > 0)
        {
            return $"the motors still gave {List(given)}, though their watchdog was due";
        }

        return null;
    }

    /// <summary>No torque, or one against the motion that is no more than the safe damping gives.</summary>
    private bool IsSafeTorque(int joint, double torque, double speed)
    {
        if (torque == 0)
        {
            return true;
        }

        if (spec.Supervisor.SafeDamping is not { } damping)
        {
            return false;
        }

        double share = -torque / (damping[joint] * speed);
        return share is >= 0 and <= 1 + 1e-6;
    }
}
