namespace ImpedanceCodegen.Runtime.Supervision;

/// <summary>One spring's torque, as each group of signals tells it. All pass the same low-pass filter.</summary>
internal sealed class SpringEstimates
{
    /// <summary>K (θ − q) + D (θ' − q').</summary>
    public float ByEncoders;

    /// <summary>τ − J θ''. Friction and a brake falsify it.</summary>
    public float ByMotor;

    /// <summary>τa.</summary>
    public float BySensor;

    /// <summary>M q'' − τe. Gravity and friction falsify it.</summary>
    public float ByLink;

    private readonly JointSample _sample;
    private readonly float _stiffness;
    private readonly float _damping;
    private readonly float _motorInertia;
    private readonly float _linkInertia;
    private readonly float _rateHz;
    private readonly float _filterGain;
    private readonly bool _hasSensor;
    private float _lastMotorVelocity;
    private float _lastLinkVelocity;

    public SpringEstimates(LoopSettings settings, JointSample sample, int joint)
    {
        _sample = sample;
        _stiffness = (float)settings.SpringStiffness[joint * settings.JointCount + joint];
        _damping = (float)settings.SpringDamping[joint];
        _motorInertia = (float)settings.MotorInertia[joint];
        _linkInertia = (float)settings.LinkInertia[joint];
        _rateHz = (float)settings.RateHz;
        _filterGain = (float)(1 / (1 + settings.RateHz * SupervisorConstants.EstimateSeconds));
        _hasSensor = settings.HasJointTorqueSensor;
    }

    public void Start()
    {
        ByEncoders = 0;
        ByMotor = 0;
        BySensor = 0;
        ByLink = 0;
        _lastMotorVelocity = _sample.MotorVelocity;
        _lastLinkVelocity = _sample.LinkVelocity;
    }

    /// <summary>Takes a sample, and the torque that was sent for the periods before it.</summary>
    public void Update(float torque, int periods)
    {
        float differenceRate = _rateHz / periods;
        float motorVelocity = _sample.MotorVelocity;
        float linkVelocity = _sample.LinkVelocity;
        float byEncoders = _stiffness * _sample.Deflection + _damping * (motorVelocity - linkVelocity);
        float byMotor = torque - _motorInertia * differenceRate * (motorVelocity - _lastMotorVelocity);
        ByEncoders += _filterGain * (byEncoders - ByEncoders);
        ByMotor += _filterGain * (byMotor - ByMotor);
        if (_hasSensor)
        {
            BySensor += _filterGain * ((float)_sample.JointTorque - BySensor);
        }

        if (0 < _linkInertia)
        {
            float inertial = _linkInertia * differenceRate * (linkVelocity - _lastLinkVelocity);
            float byLink = inertial - (float)_sample.ExternalTorque;
            ByLink += _filterGain * (byLink - ByLink);
        }

        _lastMotorVelocity = motorVelocity;
        _lastLinkVelocity = linkVelocity;
    }
}
