namespace ImpedanceCodegen.Runtime.Supervision;

/// <summary>Decides whether a sample can be believed, and if so replaces its velocities by their estimates.</summary>
internal sealed class SensorWatch
{
    private readonly JointSignals _signals;
    private readonly FaultLatch _latch;
    private readonly double[] _jumpLimit;
    private readonly double[][] _inputs;
    private readonly VelocityEstimator _link;
    private readonly VelocityEstimator _motor;
    private bool _hasHistory;

    public SensorWatch(LoopSettings settings, JointSignals signals, FaultLatch latch)
    {
        _signals = signals;
        _latch = latch;
        _jumpLimit = settings.PositionJumpLimit;
        _link = new VelocityEstimator(settings);
        _motor = new VelocityEstimator(settings);
        _inputs = new[] { signals.LinkPosition, signals.MotorPosition, signals.LinkVelocity, signals.MotorVelocity, signals.ExternalTorque, signals.JointTorque, signals.ExtraTorque };
    }

    /// <summary>Call after a gap in the samples, which a difference would take for a jump.</summary>
    public void Forget() => _hasHistory = false;

    public bool Accept()
    {
        bool sound = true;
        for (int i = 0; sound && i < _inputs.Length; i++)
        {
            sound = _latch.RequireFinite(_inputs[i], Fault.NonFiniteInput);
        }

        for (int i = 0; sound && _hasHistory && i < _jumpLimit.Length; i++)
        {
            sound = _latch.RequireSmall(_signals.LinkPosition[i] - _link.LastPosition[i], _jumpLimit[i], Fault.SensorJump, i)
                && _latch.RequireSmall(_signals.MotorPosition[i] - _motor.LastPosition[i], _jumpLimit[i], Fault.SensorJump, i);
        }

        if (sound)
        {
            _link.Update(_signals.LinkPosition, _signals.LinkVelocity, _hasHistory);
            _motor.Update(_signals.MotorPosition, _signals.MotorVelocity, _hasHistory);
        }

        _hasHistory = sound;
        return sound;
    }
}
