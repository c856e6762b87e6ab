using ImpedanceCodegen.Compiler.Specs;
using ImpedanceCodegen.Hil.Reference;
using ImpedanceCodegen.Hil.Scenarios;
using ImpedanceCodegen.Hil.Subjects;

namespace ImpedanceCodegen.Hil.Checks;

/// <summary>
/// Compares each torque with the reference law on the same readings, and the motion with that of a robot under the
/// reference law.
/// </summary>
internal sealed class ReferenceCheck
{
    private readonly Spec _spec;
    private readonly ReferenceController _shadow;
    private readonly ReferenceLoop _reference;
    private readonly Sensitivity? _sensitivity;
    private readonly Allowance _allowance;
    private readonly Func<RoundingEffect> _newRounding;
    private readonly Queue<Vector> _expectedUnderWay = [];
    private RoundingEffect? _rounding;
    private Vector? _expected;

    public ReferenceCheck(Spec spec, RobotSpec robot, Scenario scenario, bool infersLink)
    {
        _spec = spec;
        _shadow = new ReferenceController(spec, infersLink);
        _reference = new ReferenceLoop(spec, robot, scenario, infersLink);
        _sensitivity =
            scenario.Walls.Count > 0 || scenario.Rig.Gearing is not null || scenario.RigTable.IsRealDrive
                ? new Sensitivity(new ReferenceLoop(spec, robot, scenario, infersLink), spec.Joints)
                : null;
        _allowance = new Allowance(scenario.Commands.Softest(spec), new ReferenceLaw(spec));
        _newRounding = () => new RoundingEffect(spec, scenario, infersLink);
        Torque = new Comparison(spec, "torque", "reference", spec.TorqueUnit);
        Position = new Comparison(spec, "position", "reference", spec.PositionUnit);
        Deflection = new Comparison(spec, "deflection", "reference", spec.PositionUnit);
    }

    public Comparison Torque { get; }

    public Comparison Position { get; }

    public Comparison Deflection { get; }

    public bool HasFailed => Torque.HasFailed || Position.HasFailed || Deflection.HasFailed;

    public IEnumerable<string> Failures => Comparison.Failures(Torque, Position, Deflection);

    /// <summary>What the law should make of the sensors. Call it once in every cycle that is not missed.</summary>
    public Reading Estimate(Reading sensed) => _shadow.Estimate(sensed);

    /// <summary>Returns the reference's position and torque for this cycle, and moves it on to the next.</summary>
    public (Vector Position, Vector Torque) Add(Sample sample, Reading sensed, Reading estimated)
    {
        JointState reference = _reference.State;
        LawOutput law = _shadow.Step(estimated);
        _expected = _shadow.Limit(law.Torque);
        _shadow.Sent(sample.Answer.Commanded);
        _allowance.Follow(law, reference);
        Compare(sample, reference, _expected);
        _reference.Step(sample.Lagged, sensed);
        _sensitivity?.Step(
            sample.Lagged,
            sensed,
            (_rounding?.Torque ?? 0 * _expected) + _allowance.SinglePrecisionTorque
        );
        return (reference.Position, _expected);
    }

    /// <summary>
    /// The same for a missed cycle, in which the last torque must hold. The first cycle is never missed.
    /// </summary>
    public (Vector Position, Vector Torque) AddMissed(Sample sample)
    {
        JointState reference = _reference.State;
        Compare(sample, reference, _expected!);
        _shadow.MissCycle();
        _reference.MissCycle();
        _sensitivity?.MissCycle();
        return (reference.Position, _expected!);
    }

    private void Compare(Sample sample, JointState reference, Vector expected)
    {
        Answer answer = sample.Answer;
        _sensitivity?.Follow(reference);
        if (answer.Rounding is { } errors)
        {
            _rounding ??= _newRounding();
            _rounding.Follow(errors);
        }

        Torque.Add(sample.Time, answer.Applied, expected, _allowance.Torque, _rounding?.Torque);
        _expectedUnderWay.Enqueue(expected);
        if (_expectedUnderWay.Count > _spec.Loop.DelaySamples)
        {
            Vector due = _expectedUnderWay.Dequeue();
            if (answer.Acting is { } acting)
            {
                Torque.Add(sample.Time, acting, due, _allowance.Torque, _rounding?.Torque);
            }
        }

        CompareMotion(sample.Time, sample.State, reference);
    }

    /// <summary>
    /// The bands are widened only until they hold the motion. One that is left has been widened as far as it can be.
    /// </summary>
    private void CompareMotion(double time, JointState actual, JointState reference)
    {
        bool canWiden = true;
        while (canWiden && !IsWithinBands())
        {
            bool hasMovedTwin = _sensitivity?.CatchUp() ?? false;
            bool hasMovedResponses = _rounding?.CatchUp() ?? false;
            canWiden = hasMovedTwin || hasMovedResponses;
        }

        Position.Add(time, actual.Position, reference.Position, PositionBand(), _rounding?.Position);
        Deflection.Add(time, actual.Deflection, reference.Deflection, DeflectionBand(), _rounding?.Deflection);

        double PositionBand() => _allowance.PositionAt(time) + (_sensitivity?.Position ?? 0);

        double DeflectionBand() => _allowance.Deflection + (_sensitivity?.Deflection ?? 0);

        bool IsWithinBands() =>
            Comparison.IsWithin(actual.Position, reference.Position, PositionBand(), _rounding?.Position)
            && Comparison.IsWithin(actual.Deflection, reference.Deflection, DeflectionBand(), _rounding?.Deflection);
    }
}
