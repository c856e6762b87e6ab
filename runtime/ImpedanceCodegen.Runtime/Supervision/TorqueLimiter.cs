namespace ImpedanceCodegen.Runtime.Supervision;

/// <summary>
/// Brings a finite torque within the ramp, the rate limit and the limit, in that order, so that the limit always holds.
/// </summary>
internal sealed class TorqueLimiter
{
    /// <summary>
    /// What the ramp and the torque limit took off the law's last torque. The rate limit's share is left out: its lag
    /// can pump energy in, which the energy watch must see.
    /// </summary>
    public readonly float[] Deficit;

    public readonly TorqueRamp Ramp;

    private readonly double[] _limit;
    private readonly double[] _largestStep;
    private readonly double[] _last;
    private readonly double[] _rampStart;
    private readonly bool _limitsRate;

    public TorqueLimiter(LoopSettings settings)
    {
        double period = 1 / settings.RateHz;
        _limit = settings.TorqueLimit;
        _largestStep = new double[settings.JointCount];
        for (int i = 0; i < _largestStep.Length; i++)
        {
            _largestStep[i] = settings.TorqueRateLimit[i] * period;
        }

        _last = new double[settings.JointCount];
        _rampStart = new double[settings.JointCount];
        _limitsRate = Numbers.HasLimit(settings.TorqueRateLimit);
        Ramp = new TorqueRamp(settings);
        Deficit = new float[settings.JointCount];
    }

    /// <summary>Sets the torque from which the ramp and the rate limit start.</summary>
    public void StartFrom(double[] torque)
    {
        for (int i = 0; i < _limit.Length; i++)
        {
            _last[i] = Numbers.Clamp(torque[i], -_limit[i], _limit[i]);
            _rampStart[i] = _last[i];
        }

        ClearDeficit();
    }

    public void ClearDeficit()
    {
        for (int i = 0; i < Deficit.Length; i++)
        {
            Deficit[i] = 0;
        }
    }

    public Limiting Apply(double[] torque)
    {
        if (Ramp.IsRunning)
        {
            Ramp.Advance();
        }

        Limiting cause = Ramp.IsRunning ? Limiting.Ramp : Limiting.None;
        for (int i = 0; i < _limit.Length; i++)
        {
            double value = torque[i];
            if (Ramp.IsRunning)
            {
                value = Ramp.Between(_rampStart[i], value);
            }

            bool isBeyondLimit = Magnitude.Exceeds(value, _limit[i]);
            Deficit[i] = 0;
            if (isBeyondLimit || Ramp.IsRunning)
            {
                double allowed = isBeyondLimit ? LimitOnSideOf(value, _limit[i]) : value;
                Deficit[i] = (float)allowed - (float)torque[i];
            }

            if (_limitsRate)
            {
                double reached = Numbers.Approach(_last[i], value, _largestStep[i]);
                if (reached != value)
                {
                    value = reached;
                    isBeyondLimit = Magnitude.Exceeds(value, _limit[i]);
                    cause |= Limiting.TorqueRate;
                }
            }

            if (isBeyondLimit)
            {
                value = LimitOnSideOf(value, _limit[i]);
                cause |= Limiting.Torque;
            }

            _last[i] = value;
            torque[i] = value;
        }

        return cause;
    }

    private static double LimitOnSideOf(double value, double limit) => value < 0 ? -limit : limit;
}
