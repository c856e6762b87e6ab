namespace ImpedanceCodegen.Runtime.Supervision;

/// <summary>The safe state that brakes the motors.</summary>
internal sealed class SafeDamping
{
    private readonly LoopSettings _settings;
    private readonly double[] _runawaySpeed;

    public SafeDamping(LoopSettings settings)
    {
        _settings = settings;
        _runawaySpeed = new double[settings.JointCount];
    }

    public void Start(double[] motorVelocity)
    {
        for (int i = 0; i < _runawaySpeed.Length; i++)
        {
            double speed = motorVelocity[i] < 0 ? -motorVelocity[i] : motorVelocity[i];
            double larger = speed < _settings.SpeedLimit[i] ? _settings.SpeedLimit[i] : speed;
            _runawaySpeed[i] = SupervisorConstants.RunawayFactor * larger;
        }
    }

    /// <summary>Returns false if a motor speeds up under it, as one with a reversed sign does.</summary>
    public bool Brake(double[] motorVelocity, double[] torque)
    {
        for (int i = 0; i < torque.Length; i++)
        {
            double velocity = motorVelocity[i];
            if (Magnitude.OfLimit(_runawaySpeed[i]) < Magnitude.Of(velocity))
            {
                return false;
            }

            double limit = _settings.TorqueLimit[i];
            torque[i] = Numbers.Clamp(-_settings.SafeDamping[i] * velocity, -limit, limit);
        }

        return true;
    }
}
