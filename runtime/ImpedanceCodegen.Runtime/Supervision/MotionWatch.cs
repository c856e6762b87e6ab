namespace ImpedanceCodegen.Runtime.Supervision;

/// <summary>The limits on position, speed and deflection.</summary>
internal sealed class MotionWatch
{
    private readonly LoopSettings _settings;
    private readonly FaultLatch _latch;
    private readonly JointSample[] _samples;
    private readonly double[] _velocity;
    private readonly long[] _speedLimit;
    private readonly long[] _deflectionLimit;
    private readonly long[] _startDeflectionLimit;
    private readonly double[] _least;
    private readonly double[] _most;
    private bool _isWidened;

    public MotionWatch(LoopSettings settings, JointSignals signals, JointSample[] samples, FaultLatch latch)
    {
        _settings = settings;
        _samples = samples;
        _velocity = signals.LinkVelocity;
        _speedLimit = Magnitude.OfLimits(settings.SpeedLimit);
        _deflectionLimit = Magnitude.OfLimits(settings.DeflectionLimit);
        _startDeflectionLimit = Magnitude.OfLimits(settings.StartDeflectionLimit);
        _latch = latch;
        _least = new double[settings.JointCount];
        _most = new double[settings.JointCount];
    }

    /// <summary>Widens the range of each joint that starts outside it, so that the joint may come back.</summary>
    public void Start()
    {
        _isWidened = false;
        for (int i = 0; i < _least.Length; i++)
        {
            double position = _samples[i].LinkPosition;
            _least[i] = _settings.PositionMin[i];
            _most[i] = _settings.PositionMax[i];
            if (position < _least[i])
            {
                _least[i] = position - SupervisorConstants.RangeAllowance;
                _isWidened = true;
            }

            if (_most[i] < position)
            {
                _most[i] = position + SupervisorConstants.RangeAllowance;
                _isWidened = true;
            }
        }
    }

    /// <summary>
    /// An encoder that wakes a turn off, or with a wrong offset, shows as a spring wound beyond reason. Returns false
    /// if it latched a fault.
    /// </summary>
    public bool CheckStartDeflection()
    {
        for (int i = 0; i < _samples.Length; i++)
        {
            if (_startDeflectionLimit[i] < Magnitude.Of(_samples[i].FullDeflection))
            {
                _latch.Raise(Fault.ImplausibleStart, i);
                return false;
            }
        }

        return true;
    }

    /// <summary>Returns false if it latched a fault.</summary>
    public bool Check()
    {
        for (int i = 0; i < _least.Length; i++)
        {
            double position = _samples[i].LinkPosition;
            if (!(_least[i] <= position && position <= _most[i]))
            {
                _latch.Raise(Fault.PositionLimit, i);
                return false;
            }

            if (_speedLimit[i] < Magnitude.Of(_velocity[i]))
            {
                _latch.Raise(Fault.SpeedLimit, i);
                return false;
            }

            if (_deflectionLimit[i] < Magnitude.Of(_samples[i].FullDeflection))
            {
                _latch.Raise(Fault.DeflectionLimit, i);
                return false;
            }
        }

        if (_isWidened)
        {
            CloseRanges();
        }

        return true;
    }

    /// <summary>A widened range closes behind the joint as it comes back.</summary>
    private void CloseRanges()
    {
        _isWidened = false;
        for (int i = 0; i < _least.Length; i++)
        {
            double position = _samples[i].LinkPosition;
            if (_least[i] < _settings.PositionMin[i])
            {
                double below = position - SupervisorConstants.RangeAllowance;
                _least[i] = Numbers.Clamp(below, _least[i], _settings.PositionMin[i]);
                _isWidened = true;
            }

            if (_settings.PositionMax[i] < _most[i])
            {
                double above = position + SupervisorConstants.RangeAllowance;
                _most[i] = Numbers.Clamp(above, _settings.PositionMax[i], _most[i]);
                _isWidened = true;
            }
        }
    }
}
