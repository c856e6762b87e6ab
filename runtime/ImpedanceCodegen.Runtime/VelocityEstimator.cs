namespace ImpedanceCodegen.Runtime;

/// <summary>Replaces the velocities of one side of the joints by their estimates, as the certificate models them.</summary>
internal sealed class VelocityEstimator
{
    private const double TwoPi = 6.283185307179586;

    private readonly double[] _lastPosition;
    private readonly double[] _estimate;
    private readonly bool _byDifference;
    private readonly double _rateHz;
    private readonly double _share;
    private bool _hasHistory;

    public VelocityEstimator(LoopSettings settings)
    {
        _lastPosition = new double[settings.JointCount];
        _estimate = new double[settings.JointCount];
        _byDifference = settings.VelocityByDifference;
        _rateHz = settings.RateHz;
        _share = 0 < settings.VelocityFilterHz ? 1 / (1 + settings.RateHz / (TwoPi * settings.VelocityFilterHz)) : 1;
    }

    /// <summary>Call after a gap in the samples, which a difference would take for a jump.</summary>
    public void Forget() => _hasHistory = false;

    public void Update(double[] position, double[] velocity)
    {
        if (!_byDifference && _share == 1)
        {
            return;
        }

        for (int i = 0; i < position.Length; i++)
        {
            double reading = !_byDifference ? velocity[i] : _hasHistory ? (position[i] - _lastPosition[i]) * _rateHz : 0;
            velocity[i] = _estimate[i] = _hasHistory ? _estimate[i] + _share * (reading - _estimate[i]) : reading;
            _lastPosition[i] = position[i];
        }

        _hasHistory = true;
    }
}
