namespace ImpedanceCodegen.Runtime.Supervision;

/// <summary>Brings a finite torque within the ramp, the rate limit and the limit, in that order, so that the limit always holds.</summary>
internal sealed class TorqueLimiter
{
    private readonly LoopSettings _settings;
    private readonly double[] _last;
    private readonly double _period;

    public TorqueLimiter(LoopSettings settings)
    {
        _settings = settings;
        _last = new double[settings.JointCount];
        _period = 1 / settings.RateHz;
        Deficit = new double[settings.JointCount];
    }

    /// <summary>The last torque sent, less the law's.</summary>
    public double[] Deficit { get; }

    /// <summary>Sets the torque from which the rate limit starts.</summary>
    public void StartFrom(double[] torque)
    {
        for (int i = 0; i < torque.Length; i++)
        {
            _last[i] = Numbers.Clamp(torque[i], -_settings.TorqueLimit[i], _settings.TorqueLimit[i]);
        }
    }

    public Limiting Apply(double[] torque, double ramp)
    {
        Limiting cause = ramp < 1 ? Limiting.Ramp : Limiting.None;
        for (int i = 0; i < torque.Length; i++)
        {
            double step = _settings.TorqueRateLimit[i] * _period;
            double limit = _settings.TorqueLimit[i];
            double ramped = ramp * torque[i];
            double slowed = Numbers.Clamp(ramped, _last[i] - step, _last[i] + step);
            double limited = Numbers.Clamp(slowed, -limit, limit);
            cause |= (slowed == ramped ? Limiting.None : Limiting.TorqueRate) | (limited == slowed ? Limiting.None : Limiting.Torque);
            Deficit[i] = limited - torque[i];
            torque[i] = _last[i] = limited;
        }

        return cause;
    }
}
