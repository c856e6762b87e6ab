namespace ImpedanceCodegen.Runtime.Commanding;

/// <summary>
/// A stream of positions with their speeds. Between two points the target moves on at the last speed, but not for long:
/// a stream that stops ends at rest at its last point.
/// </summary>
internal sealed class Trajectory
{
    public bool IsRunning;
    public bool HasTimedOut;

    private readonly LoopSettings _settings;
    private readonly SetPositionSlew _position;
    private readonly Slew _velocity;
    private readonly double[] _point;
    private readonly double _period;
    private readonly int _timeoutCycles;
    private bool _isPointNew;
    private int _pointAge;

    public Trajectory(LoopSettings settings, SetPositionSlew position, Slew velocity)
    {
        _settings = settings;
        _position = position;
        _velocity = velocity;
        _point = new double[settings.JointCount];
        _period = 1 / settings.RateHz;
        _timeoutCycles = Numbers.Cycles(
            SupervisorConstants.TrajectoryTimeoutSeconds,
            settings.RateHz,
            SupervisorConstants.FewestTrajectoryCycles
        );
    }

    public void TakePoint(double[] position, double[] velocity)
    {
        _position.Aim(position);
        _velocity.Aim(velocity);
        Numbers.Copy(_position.Target, _point);
        for (int i = 0; i < _point.Length; i++)
        {
            // While a trajectory is outside the range, its target rests at the end.
            if (_point[i] != position[i])
            {
                _velocity.Target[i] = 0;
            }
        }

        IsRunning = true;
        HasTimedOut = false;
        _isPointNew = true;
    }

    /// <summary>Leaves the target at rest at the last point.</summary>
    public void End()
    {
        HasTimedOut = false;
        if (IsRunning)
        {
            IsRunning = false;
            Numbers.Copy(_point, _position.Target);
            Numbers.Fill(_position.ExtraRise, 0);
            Numbers.Fill(_position.ExtraFall, 0);
            _velocity.AimAtZero();
        }
    }

    /// <summary>Moves the target on by the periods since the last cycle, unless a new point has come.</summary>
    public void Advance(int periods)
    {
        _pointAge = _isPointNew ? 0 : _pointAge + periods;
        _isPointNew = false;
        if (_timeoutCycles < _pointAge)
        {
            bool wasMoving = !Numbers.AreZero(_velocity.Target);
            End();
            HasTimedOut = wasMoving;
            return;
        }

        for (int i = 0; i < _point.Length; i++)
        {
            double speed = _velocity.Target[i];
            if (speed == 0)
            {
                continue;
            }

            double ahead = _pointAge == 0 ? _point[i] : _point[i] + speed * (_pointAge * _period);
            double target = Numbers.Clamp(ahead, _settings.PositionMin[i], _settings.PositionMax[i]);
            double end = speed < 0 ? _settings.PositionMin[i] : _settings.PositionMax[i];
            _position.Target[i] = target;
            if (target == end)
            {
                _velocity.Target[i] = 0;
                _position.IsCut = true;
            }
        }
    }

    /// <summary>
    /// Lets the set position go as far as the desired speed explains. That speed is cut and slewed, but it is not
    /// compared with the points, so a jump that claims a speed travels at it.
    /// </summary>
    public void AllowTravel(int periods)
    {
        double seconds = periods == 1 ? _period : periods * _period;
        for (int i = 0; i < _point.Length; i++)
        {
            double last = _velocity.Last[i];
            double present = _velocity.Current[i];
            double highest = last < present ? present : last;
            double lowest = last < present ? last : present;
            _position.ExtraRise[i] = 0 < highest ? highest * seconds : 0;
            _position.ExtraFall[i] = lowest < 0 ? -lowest * seconds : 0;
        }
    }
}
