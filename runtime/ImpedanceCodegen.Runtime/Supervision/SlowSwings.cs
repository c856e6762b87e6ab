namespace ImpedanceCodegen.Runtime.Supervision;

/// <summary>Tells a joint's limit cycle from being shaken, which also drives its torque into the limit.</summary>
internal sealed class SlowSwings
{
    private readonly JointSample _sample;
    private readonly float _halfStiffness;
    private readonly float _shakenTorque;
    private float _lastDeflection;

    // The link's work on the spring and the motor's travel, in this swing and in the last.
    private float _work;
    private float _lastWork;
    private float _travel;
    private float _lastTravel;

    // The link's net motion, and the sum of the spring's torque over so many samples, likewise.
    private float _drift;
    private float _lastDrift;
    private float _torqueSum;
    private float _lastTorqueSum;
    private int _samples;
    private int _lastSamples;

    public SlowSwings(LoopSettings settings, JointSample sample, int joint)
    {
        _sample = sample;
        _halfStiffness = 0.5f * (float)settings.SpringStiffness[joint * settings.JointCount + joint];
        _shakenTorque = SupervisorConstants.ShakenShare * (float)settings.TorqueScale[joint];
    }

    public void Start()
    {
        _lastDeflection = _sample.Deflection;
        StartSwing();
        KeepSwing();
    }

    /// <summary>It uses positions alone, since a speed lags them and would show work where there is none.</summary>
    public void Follow()
    {
        float deflection = _sample.Deflection;
        float springTorque = _halfStiffness * (deflection + _lastDeflection);
        float linkStep = _sample.LinkStep();
        float motorStep = linkStep + (deflection - _lastDeflection);
        _work -= springTorque * linkStep;
        _drift += linkStep;
        _torqueSum += springTorque;
        _samples++;
        _travel += Numbers.Size(motorStep);
        _lastDeflection = deflection;
    }

    /// <summary>Returns whether the link was shaken in this swing. Call it after <see cref="Follow"/>.</summary>
    public bool EndSwing()
    {
        // A steady load does work on a joint that drifts, but does not shake it.
        float meanTorque = (_torqueSum + _lastTorqueSum) / (_samples + _lastSamples);
        float shakingWork = _work + _lastWork + meanTorque * (_drift + _lastDrift);
        bool isShaken = _shakenTorque * (_travel + _lastTravel) < shakingWork;
        KeepSwing();
        StartSwing();
        return isShaken;
    }

    private void KeepSwing()
    {
        _lastWork = _work;
        _lastTravel = _travel;
        _lastDrift = _drift;
        _lastTorqueSum = _torqueSum;
        _lastSamples = _samples;
    }

    private void StartSwing()
    {
        _work = 0;
        _travel = 0;
        _drift = 0;
        _torqueSum = 0;
        _samples = 0;
    }
}
