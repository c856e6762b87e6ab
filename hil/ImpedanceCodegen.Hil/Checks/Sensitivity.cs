using ImpedanceCodegen.Compiler.Mathematics;
using ImpedanceCodegen.Hil.Reference;

namespace ImpedanceCodegen.Hil.Checks;

/// <summary>
/// Impacts, stick-slip and saturation can magnify a rounding error without bound. So a twin of the reference is
/// disturbed by as much torque as a right controller may be off, and a multiple of how far that has taken it is
/// allowed.
/// </summary>
/// <remarks>
/// That distance only grows, and is seldom needed. So the twin's work waits until it is asked for, or until so much
/// waits that memory would grow with the run.
/// </remarks>
internal sealed class Sensitivity(ReferenceLoop twin, int joints)
{
    private const double Margin = 10;
    private const double ChanceOfReversal = 0.02;
    private const int MostWaiting = 8192;

    private readonly Queue<Action> _waiting = [];

    private readonly SeededRandom _random = new(1);
    private readonly Vector _signs = Vector.Build.Dense(joints, 1);

    public double Position { get; private set; }

    public double Deflection { get; private set; }

    public void Follow(JointState reference) => Defer(() => Measure(reference));

    public void MissCycle() => Defer(twin.MissCycle);

    public void Step(Reading lagged, Reading sensed, Vector allowedTorque) =>
        Defer(() => Disturb(lagged, sensed, allowedTorque));

    /// <summary>Does the oldest work that waits. False if there is none.</summary>
    public bool CatchUp()
    {
        if (_waiting.Count == 0)
        {
            return false;
        }

        Action work = _waiting.Dequeue();
        work();
        return true;
    }

    private void Defer(Action work)
    {
        _waiting.Enqueue(work);
        if (_waiting.Count > MostWaiting)
        {
            CatchUp();
        }
    }

    private void Measure(JointState reference)
    {
        JointState state = twin.State;
        Position = Math.Max(Position, Margin * (state.Position - reference.Position).AbsoluteMaximum());
        Deflection = Math.Max(Deflection, Margin * (state.Deflection - reference.Deflection).AbsoluteMaximum());
    }

    private void Disturb(Reading lagged, Reading sensed, Vector allowedTorque)
    {
        _signs.MapInplace(sign => _random.Between(0, 1) < ChanceOfReversal ? -sign : sign);
        twin.Step(lagged, sensed, _signs.PointwiseMultiply(allowedTorque));
    }
}
