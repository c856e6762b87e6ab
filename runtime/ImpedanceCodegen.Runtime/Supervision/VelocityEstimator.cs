namespace ImpedanceCodegen.Runtime.Supervision;

/// <summary>
/// Replaces the velocities of one side of the joints by their estimates, as the certificate models them.
/// </summary>
internal sealed class VelocityEstimator
{
    private readonly double[] _velocity;
    private readonly double[] _estimate;
    private readonly bool _byDifference;
    private readonly bool _isFiltered;
    private readonly double _filterGain;

    public VelocityEstimator(LoopSettings settings, double[] velocity)
    {
        _velocity = velocity;
        _estimate = new double[settings.JointCount];
        _byDifference = settings.VelocityByDifference;
        _filterGain = 1;
        if (0 < settings.VelocityFilterHz)
        {
            double corner = SupervisorConstants.TwoPi * settings.VelocityFilterHz;
            _filterGain = 1 / (1 + settings.RateHz / corner);
        }

        _isFiltered = _filterGain < 1;
    }

    /// <summary>Takes a sample that has none before it.</summary>
    public void Start()
    {
        for (int i = 0; i < _velocity.Length; i++)
        {
            if (_byDifference)
            {
                _velocity[i] = 0;
            }

            _estimate[i] = _velocity[i];
        }
    }

    /// <summary>A difference spans all the periods since the last sample, but the filter takes one step.</summary>
    /// <param name="step">The change of each position since the last sample.</param>
    /// <param name="differenceRate">One over the time since then.</param>
    public void Update(double[] step, double differenceRate)
    {
        for (int i = 0; i < _velocity.Length; i++)
        {
            double estimate = _byDifference ? step[i] * differenceRate : _velocity[i];
            if (_isFiltered)
            {
                estimate = _estimate[i] + _filterGain * (estimate - _estimate[i]);
                _estimate[i] = estimate;
            }

            _velocity[i] = estimate;
        }
    }
}
