using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;
using static ImpedanceCodegen.Hil.Identification.Parameter;
using Lanes = System.Runtime.Intrinsics.Vector256<double>;

namespace ImpedanceCodegen.Hil.Identification;

/// <summary>
/// Simulates a segment under the logged torque, in twenty lanes side by side: the model itself, then with each starting
/// state nudged, then with each parameter nudged. The differences are the derivatives that the fit needs.
/// </summary>
internal sealed class Shooter
{
    public const int States = 4, FirstParameter = 1 + States, Width = 20;

    private const int Groups = Width / 4;

    private readonly JointLog _log;
    private readonly double _middle, _delay, _nudgedDelay;
    private readonly int _substeps;
    private readonly double[] _stateNudges;
    private readonly Group[] _groups = new Group[Groups];
    private double[] _link = [], _motor = [];

    /// <summary>The states are q, θ, q' and θ'. The load's sine and cosine are of q less <paramref name="middle"/>.</summary>
    public Shooter(JointLog log, double middle, int substeps, Parameters model, Parameters nudged, double[] stateNudges)
    {
        (_log, _middle, _substeps, _delay, _nudgedDelay, _stateNudges) = (log, middle, substeps, model[Delay], nudged[Delay], stateNudges);
        for (int group = 0; group < Groups; group++)
        {
            _groups[group] = new Group
            {
                Link = new Side { Mobility = Lanes.One / Of(LinkInertia), Viscous = Of(LinkViscous), Coulomb = Of(LinkCoulomb), SlipSpeed = Of(LinkSlipSpeed) },
                Motor = new Side { Mobility = Lanes.One / Of(MotorInertia), Viscous = Of(MotorViscous), Coulomb = Of(MotorCoulomb), SlipSpeed = Of(MotorSlipSpeed) },
                Stiffness = Of(Stiffness),
                Damping = Of(Damping),
                Offset = Of(EncoderOffset),
                Constant = Of(ConstantLoad),
                Sine = Of(SineLoad),
                Cosine = Of(CosineLoad),
                IsDelayed = Marked(group, FirstParameter + (int)Delay, 0, 1),
            };

            Lanes Of(Parameter parameter) => Marked(group, FirstParameter + (int)parameter, model[parameter], nudged[parameter]);
        }
    }

    /// <summary>Each lane's q at this row of the last segment, counted from its start.</summary>
    public ReadOnlySpan<double> Link(int row) => _link.AsSpan(row * Width, Width);

    public ReadOnlySpan<double> Motor(int row) => _motor.AsSpan(row * Width, Width);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Shoot(Stretch segment, Vector start)
    {
        Begin(segment, start);
        Span<Lanes> link = MemoryMarshal.Cast<double, Lanes>(_link.AsSpan()), motor = MemoryMarshal.Cast<double, Lanes>(_motor.AsSpan());
        HeldTorque torque = new(_log, segment.First, _delay), nudgedTorque = new(_log, segment.First, _nudgedDelay);
        (double Sin, double Cos) to = Math.SinCos(_log.Link[segment.First] - _middle);
        for (int row = segment.First, at = 0; ; row++)
        {
            foreach (ref Group group in _groups.AsSpan())
            {
                (link[at], motor[at]) = (group.Link.Position, group.Motor.Position);
                at++;
            }

            if (row == segment.End - 1)
            {
                return;
            }

            // The measured q serves for the load, which an error of a count does not change.
            (double Sin, double Cos) from = to;
            to = Math.SinCos(_log.Link[row + 1] - _middle);
            double step = (_log.Time[row + 1] - _log.Time[row]) / _substeps;
            for (int substep = 0; substep < _substeps; substep++)
            {
                double share = (substep + 0.5) / _substeps, mean = torque.Next(step), change = nudgedTorque.Next(step) - mean;
                double external = _log.External is { } push ? double.Lerp(push[row], push[row + 1], _log.HoldsExternal ? 0 : share) : 0;
                foreach (ref Group group in _groups.AsSpan())
                {
                    Lanes load = group.Constant + group.Sine * double.Lerp(from.Sin, to.Sin, share) + group.Cosine * double.Lerp(from.Cos, to.Cos, share);
                    group.Step(Vector256.Create(step / 2), Vector256.Create(mean) + group.IsDelayed * change, Vector256.Create(external) - load);
                }
            }
        }
    }

    private static Lanes Marked(int group, int lane, double usual, double marked) => lane / 4 == group ? Vector256.Create(usual).WithElement(lane % 4, marked) : Vector256.Create(usual);

    private void Begin(Stretch segment, Vector start)
    {
        if (_link.Length < segment.Count * Width)
        {
            (_link, _motor) = (new double[2 * segment.Count * Width], new double[2 * segment.Count * Width]);
        }

        for (int group = 0; group < Groups; group++)
        {
            ref Group lanes = ref _groups[group];
            (lanes.Link.Position, lanes.Motor.Position, lanes.Link.Speed, lanes.Motor.Speed) = (Of(0), Of(1), Of(2), Of(3));

            Lanes Of(int state) => Marked(group, 1 + state, start[state], start[state] + _stateNudges[state]);
        }
    }

    /// <summary>The mean of the delayed torque over one step after another.</summary>
    private struct HeldTorque
    {
        private readonly double[] _time, _torque;
        private double _now;
        private int _row;

        public HeldTorque(JointLog log, int row, double delay)
        {
            (_time, _torque, _now, _row) = (log.Time, log.Torque, log.Time[row] - delay, row);
            while (_row > 0 && _time[_row] > _now)
            {
                _row--;
            }
        }

        public double Next(double step)
        {
            double end = _now + step, impulse = 0;
            for (; _row + 1 < _time.Length && _time[_row + 1] <= end; _row++)
            {
                double until = Math.Max(_now, _time[_row + 1]);
                (impulse, _now) = (impulse + _torque[_row] * (until - _now), until);
            }

            (impulse, _now) = (impulse + _torque[_row] * (end - _now), end);
            return impulse / step;
        }
    }

    private struct Side
    {
        public Lanes Position, Speed, Mobility, Viscous, Coulomb, SlipSpeed;

        /// <summary>The speed half a step on. Friction is taken at that speed, so a side can stick with no chatter in its position.</summary>
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public readonly Lanes Midway(Lanes half, Lanes torque, Lanes slipSpeed)
        {
            Lanes gain = half * Mobility, drag = Lanes.One + gain * Viscous, free = Speed + gain * torque;
            Lanes friction = Vector256.ClampNative(Coulomb * free / (slipSpeed * drag + gain * Coulomb), -Coulomb, Coulomb);
            return (free - gain * friction) / drag;
        }

        /// <summary>Over a step in which the speed changes sign, the mean friction is that of a wider slip speed.</summary>
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public void Finish(Lanes half, Lanes torque, Lanes roughMidway)
        {
            Speed = 2 * Midway(half, torque, Vector256.MaxNative(SlipSpeed, Vector256.Abs(roughMidway - Speed))) - Speed;
            Position += half * Speed;
        }
    }

    private struct Group
    {
        public Side Link, Motor;
        public Lanes Stiffness, Damping, Offset, Constant, Sine, Cosine, IsDelayed;

        /// <summary>A leapfrog step, which adds no damping of its own.</summary>
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public void Step(Lanes half, Lanes onMotor, Lanes onLink)
        {
            Link.Position += half * Link.Speed;
            Motor.Position += half * Motor.Speed;
            Lanes spring = Stiffness * (Motor.Position - Link.Position - Offset), joint = spring + Damping * (Motor.Speed - Link.Speed);
            Lanes link = Link.Midway(half, onLink + joint, Link.SlipSpeed), motor = Motor.Midway(half, onMotor - joint, Motor.SlipSpeed);
            joint = spring + Damping * (motor - link);
            Link.Finish(half, onLink + joint, link);
            Motor.Finish(half, onMotor - joint, motor);
        }
    }
}
