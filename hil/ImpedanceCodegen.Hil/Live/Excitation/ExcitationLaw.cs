using ImpedanceCodegen.Compiler.Specs;
using ImpedanceCodegen.Runtime;

namespace ImpedanceCodegen.Hil.Live;

/// <summary>
/// Takes the place of the spec's law under the supervisor. It holds the motor softly where it is, lets the joint settle,
/// sweeps a torque whose size follows the motion that it causes, and lets the joint settle again. It allocates nothing.
/// </summary>
internal sealed class ExcitationLaw(ExcitationPlan plan, LoopSettings settings) : ControlLaw(settings)
{
    private const double SettleSeconds = 1, FadeSeconds = 0.3, MostTravel = 0.25, LeastRoom = 0.02, MostSag = 0.35, MostSpeed = 1.5, LeastMotion = 0.002;

    // The sweep may use this share of the room that each limit leaves. Its use of that is then 1.
    private const double ShareOfRoom = 0.4;

    // The level seeks the first use. The sweep fades out at once from the second to the third, and the run ends at the fourth.
    private const double SoughtUse = 0.8, FadingUse = 1, SilentUse = 1.3, StoppingUse = 2.2;

    private const double FirstLevel = 0.05, LevelRate = 2.5;

    private readonly double _period = plan.Spec.Loop.Period, _sweepStart = settings.RampSeconds + SettleSeconds;
    private readonly LimitsSpec _limits = plan.Spec.Limits;
    private (double Link, double Motor, double Load) _start;
    private (double Link, double Deflection, double Torque) _rest, _room;
    private double _lastMotor, _motorSpeed, _phase, _level, _peakUse, _furthest;
    private long _cycle;

    public bool IsOver { get; private set; }

    /// <summary>Why the log is not a whole excitation, or null once it is.</summary>
    public string? Failure { get; private set; } = "The excitation was stopped before its end.";

    public override void SetPosition(double[] position)
    {
    }

    public override void Start(JointSignals signals)
    {
        _start = (signals.LinkPosition[0], signals.MotorPosition[0], plan.Load(signals.LinkPosition[0]));
        (_lastMotor, _motorSpeed, _phase, _level, _peakUse, _furthest, _cycle) = (_start.Motor, 0, 0, FirstLevel, 0, 0, 0);
    }

    public override void Step(JointSignals signals, double[] torque)
    {
        (double link, double motor, double seconds) = (signals.LinkPosition[0], signals.MotorPosition[0], _cycle++ * _period);
        _motorSpeed += ((motor - _lastMotor) / _period - _motorSpeed) * _period / (_period + plan.FilterSeconds);
        _lastMotor = motor;
        double spring = _start.Load - plan.Stiffness * (motor - _start.Motor);
        torque[0] = spring - plan.Damping * _motorSpeed;
        if (seconds < _sweepStart)
        {
            Settle(link, motor, spring, seconds + _period >= _sweepStart);
            return;
        }

        double swing = Math.Max(Math.Abs(link - _rest.Link) / _room.Link, Math.Abs(motor - link - _rest.Deflection) / _room.Deflection);
        double use = Math.Max(swing, Math.Max(Math.Abs(signals.LinkVelocity[0]), Math.Abs(_motorSpeed)) / Math.Min(MostSpeed * plan.Unit, ShareOfRoom * _limits.Speed[0]));
        _furthest = Math.Max(_furthest, Math.Abs(motor - _rest.Link - _rest.Deflection));
        torque[0] += Sweep(seconds - _sweepStart, Math.Max(use, Math.Abs(torque[0] - _rest.Torque) / _room.Torque));
        if (use > StoppingUse)
        {
            End("The joint moved far more than the sweep should make it, so the torque was turned off. Keep everything clear of the link, make the first-run check, or lower --excite-torque.");
        }
        else if (seconds >= _sweepStart + SweepSeconds + SettleSeconds)
        {
            End(_furthest > LeastMotion * plan.Unit ? null : "The motor hardly moved. Free the joint, check the motor's power, or raise --excite-torque.");
        }
    }

    private double SweepSeconds => Math.Max(SettleSeconds, plan.Seconds - _sweepStart - SettleSeconds);

    private void Settle(double link, double motor, double torque, bool isLast)
    {
        double range = Math.Min(link - _limits.PositionMin[0], _limits.PositionMax[0] - link);
        _rest = (link, motor - link, torque);
        _room = (
            Math.Min(MostTravel * plan.Unit, ShareOfRoom * range),
            Math.Min(plan.Deflection, ShareOfRoom * (_limits.Deflection[0] - Math.Abs(motor - link))),
            ShareOfRoom * (_limits.Torque[0] - Math.Abs(torque)));
        if (Math.Abs(link - _start.Link) > MostSag * plan.Unit)
        {
            End("The joint ran away before the sweep began. Let it hang at rest, or give its weight in [robot], and make the first-run check.");
        }
        else if (isLast && !(range > LeastRoom * plan.Unit && _room.Deflection > 0 && _room.Torque > 0))
        {
            End("The joint's limits leave no room for a sweep here. Start near the middle of its range, where it bears little weight.");
        }
    }

    /// <summary>A sine whose frequency grows by the same factor each second.</summary>
    private double Sweep(double seconds, double use)
    {
        double frequency = plan.From * Math.Pow(plan.To / plan.From, Math.Min(1, seconds / SweepSeconds));
        _phase += frequency * _period;

        // The peak is remembered for a few periods, and the level changes little within one.
        _peakUse = Math.Max(use, _peakUse * (1 - Math.Min(frequency / 15, 10) * _period));
        _level = Math.Clamp(_level * (1 + Math.Min(LevelRate, frequency / 3) * Math.Max(-1, 1 - _peakUse / SoughtUse) * _period), FirstLevel / 50, 1);
        double most = Math.Min(Math.Min(plan.Amplitude, 1.25 * _room.Torque), _limits.TorqueRate[0] / (2 * frequency));
        double fade = Math.Clamp((SweepSeconds - seconds) / FadeSeconds, 0, 1) * Math.Clamp((SilentUse - _peakUse) / (SilentUse - FadingUse), 0, 1);
        return Math.Min(_level * plan.Amplitude, most) * fade * Math.Sin(_phase);
    }

    private void End(string? failure) => (IsOver, Failure) = (true, failure);
}
