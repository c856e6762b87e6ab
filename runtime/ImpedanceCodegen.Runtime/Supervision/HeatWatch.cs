namespace ImpedanceCodegen.Runtime.Supervision;

/// <summary>
/// A first-order model of each winding: the low-passed square of the torque must stay below that of the continuous
/// torque.
/// </summary>
internal sealed class HeatWatch
{
    // Its square is still a float.
    private const double LargestTorque = 1e19;

    public readonly bool IsNeeded;

    // Null for a motor that has no limit.
    private readonly CompensatedSum?[] _meanSquare;
    private readonly float[] _mostSquare;
    private readonly float _filterGain;
    private readonly FaultLatch _latch;

    public HeatWatch(LoopSettings settings, FaultLatch latch)
    {
        _meanSquare = new CompensatedSum?[settings.JointCount];
        _mostSquare = new float[settings.JointCount];
        for (int i = 0; i < _meanSquare.Length; i++)
        {
            if (settings.ContinuousTorque[i] < double.MaxValue)
            {
                float continuous = (float)Numbers.Clamp(settings.ContinuousTorque[i], -LargestTorque, LargestTorque);
                _meanSquare[i] = new CompensatedSum();
                _mostSquare[i] = continuous * continuous;
            }
        }

        _filterGain = (float)(1 / (1 + settings.RateHz * settings.ThermalTimeSeconds));
        _latch = latch;
        IsNeeded = Numbers.HasLimit(settings.ContinuousTorque);
    }

    /// <summary>Heats or cools each motor by one cycle. Returns false if it latched a fault.</summary>
    public bool Check(double[] torque)
    {
        bool isCool = true;
        for (int i = 0; i < _meanSquare.Length; i++)
        {
            CompensatedSum? meanSquare = _meanSquare[i];
            if (meanSquare is null)
            {
                continue;
            }

            float present = (float)torque[i];
            meanSquare.Add(_filterGain * (present * present - meanSquare.Value));

            // A hot motor that is off is no new fault.
            if (!(meanSquare.Value <= _mostSquare[i]) && torque[i] != 0)
            {
                _latch.Raise(Fault.Overheating, i);
                isCool = false;
            }
        }

        return isCool;
    }
}
