namespace ImpedanceCodegen.Runtime.Supervision;

/// <summary>The limits on position, speed and deflection.</summary>
internal sealed class MotionWatch
{
    // A joint enabled outside its range may come back in, but go no more than this further out.
    private const double RangeAllowance = 0.05;

    private readonly LoopSettings _settings;
    private readonly JointSignals _signals;
    private readonly FaultLatch _latch;
    private readonly double[] _least;
    private readonly double[] _most;

    public MotionWatch(LoopSettings settings, JointSignals signals, FaultLatch latch)
    {
        _settings = settings;
        _signals = signals;
        _latch = latch;
        _least = new double[settings.JointCount];
        _most = new double[settings.JointCount];
    }

    /// <summary>An encoder that wakes a turn off, or with a wrong offset, shows as a spring wound beyond reason.</summary>
    public bool Start(bool mustBeRelaxed)
    {
        bool plausible = true;
        for (int i = 0; i < _least.Length; i++)
        {
            double position = _signals.LinkPosition[i];
            _least[i] = position < _settings.PositionMin[i] ? position - RangeAllowance : _settings.PositionMin[i];
            _most[i] = _settings.PositionMax[i] < position ? position + RangeAllowance : _settings.PositionMax[i];
            plausible &= !mustBeRelaxed || _latch.RequireSmall(_signals.MotorPosition[i] - position, _settings.StartDeflectionLimit[i], Fault.ImplausibleStart, i);
        }

        return plausible;
    }

    public bool Check()
    {
        bool within = true;
        for (int i = 0; within && i < _least.Length; i++)
        {
            double position = _signals.LinkPosition[i];
            within = ((_least[i] <= position && position <= _most[i]) || _latch.Raise(Fault.PositionLimit, i))
                && _latch.RequireSmall(_signals.LinkVelocity[i], _settings.SpeedLimit[i], Fault.SpeedLimit, i)
                && _latch.RequireSmall(_signals.MotorPosition[i] - position, _settings.DeflectionLimit[i], Fault.DeflectionLimit, i);
        }

        return within;
    }
}
