namespace ImpedanceCodegen.Runtime.Supervision;

/// <summary>
/// Replaces the velocities of one side of the joints by their estimates, as the certificate models them.
/// </summary>
internal sealed class VelocityEstimator
{
    private readonly double[] _velocity;
    private readonly double[] _estimate;
    private readonly float[] _floatEstimate;
    private readonly bool _byDifference;
    private readonly bool _isFiltered;
    private readonly bool _computesInFloat;
    private readonly double _filterGain;

    public VelocityEstimator(LoopSettings settings, double[] velocity)
    {
        _velocity = velocity;
        _estimate = new double[settings.JointCount];
        _floatEstimate = new float[settings.JointCount];
        _byDifference = settings.VelocityByDifference;
        _computesInFloat = settings.ComputesInFloat;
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

            if (_computesInFloat)
            {
                _floatEstimate[i] = (float)_velocity[i];
            }
            else
            {
                _estimate[i] = _velocity[i];
            }
        }
    }

    /// <summary>A difference spans all the periods since the last sample, but the filter takes one step.</summary>
    /// <param name="step">The change of each position since the last sample.</param>
    /// <param name="differenceRate">One over the time since then.</param>
    public void Update(double[] step, double differenceRate)
    {
        if (_computesInFloat)
        {
            UpdateInFloat(step, (float)differenceRate);
            return;
        }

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

    private void UpdateInFloat(double[] step, float differenceRate)
    {
        for (int i = 0; i < _velocity.Length; i++)
        {
            float estimate = _byDifference ? (float)step[i] * differenceRate : (float)_velocity[i];
            if (_isFiltered)
            {
                estimate = _floatEstimate[i] + (float)_filterGain * (estimate - _floatEstimate[i]);
                _floatEstimate[i] = Numbers.Size(estimate) < SupervisorConstants.NegligibleSpeed ? 0 : estimate;
            }

            _velocity[i] = estimate;
        }
    }
}
