namespace ImpedanceCodegen.Runtime.Supervision;

/// <summary>Leads the torque from its first value after an enable to the law's.</summary>
internal sealed class TorqueRamp
{
    public bool IsRunning;

    private readonly bool _isNeeded;
    private readonly bool _computesInFloat;
    private readonly double _step;
    private readonly float _floatStep;

    // The share of the way that it has come. In float, that follows from the cycles, since a sum would drift.
    private double _share;
    private float _floatShare;
    private int _cycles;

    public TorqueRamp(LoopSettings settings)
    {
        double cycles = settings.RampSeconds * settings.RateHz;
        _isNeeded = 0 < cycles;
        _computesInFloat = settings.ComputesInFloat;
        _step = _isNeeded ? 1 / cycles : 1;
        _floatStep = (float)_step;
    }

    public void Start(bool gently)
    {
        IsRunning = gently && _isNeeded;
        _share = 0;
        _cycles = 0;
    }

    /// <summary>Call once in each cycle, while it runs.</summary>
    public void Advance()
    {
        if (_computesInFloat)
        {
            _cycles = _cycles < int.MaxValue ? _cycles + 1 : _cycles;
            _floatShare = _cycles * _floatStep;
            IsRunning = _floatShare < 1;
        }
        else
        {
            _share += _step;
            IsRunning = _share < 1;
        }
    }

    public double Between(double first, double torque)
    {
        if (_computesInFloat)
        {
            float start = (float)first;
            return start + _floatShare * ((float)torque - start);
        }

        return first + _share * (torque - first);
    }
}
