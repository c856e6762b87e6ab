namespace ImpedanceCodegen.Runtime.Supervision;

/// <summary>
/// Finds a frozen reading of one joint. A reading that stands is no fault by itself: the joint may rest, stick or be
/// braked. It is frozen if the estimate of the spring's torque that rests on it is outvoted by the others.
/// </summary>
internal sealed class FrozenWatch
{
    private readonly JointSample _sample;
    private readonly SpringEstimates _spring;
    private readonly ReadingAge _motorAge = new();
    private readonly ReadingAge _linkAge = new();
    private readonly ReadingAge _sensorAge = new();
    private readonly ReadingAge _forceAge = new();
    private readonly ReadingNoise _forceNoise = new();

    // Where the link has no encoder, its position comes from the joint torque sensor, which then is no witness.
    private readonly bool _infersLink;
    private readonly bool _sensorIsWitness;
    private readonly bool _forceIsWitness;

    // How far estimates may differ, besides the errors of the model.
    private readonly float _friction;
    private readonly float _playTorque;
    private readonly float _weight;

    private readonly float _brakeTorque;
    private readonly float _play;
    private readonly int _standingCycles;
    private readonly int _contradictionCycles;
    private double _linkAtMotorStop;
    private double _motorAtLinkStop;
    private double _linkAtSuspicion;
    private int _youngestAge;
    private Fault _suspect;
    private int _suspectCycles;

    public FrozenWatch(LoopSettings settings, JointSample sample, int joint)
    {
        float scale = (float)settings.TorqueScale[joint];
        _sample = sample;
        _spring = new SpringEstimates(settings, sample, joint);
        _infersLink = settings.InfersLink[joint];
        _sensorIsWitness = settings.HasJointTorqueSensor && !_infersLink;
        _forceIsWitness = 0 < settings.LinkInertia[joint];
        _play = (float)settings.Play[joint];
        _friction = SupervisorConstants.FrictionShare * scale + (float)settings.DryFriction[joint];
        _playTorque = (float)settings.SpringStiffness[joint * settings.JointCount + joint] * _play;
        _weight = (float)settings.LargestWeight[joint];
        _brakeTorque = SupervisorConstants.BrakeShare * scale + _playTorque;
        _standingCycles = Numbers.Cycles(
            SupervisorConstants.StandingSeconds,
            settings.RateHz,
            SupervisorConstants.FewestStandingCycles
        );
        _contradictionCycles = Numbers.Cycles(
            SupervisorConstants.ContradictionSeconds,
            settings.RateHz,
            SupervisorConstants.MismatchCycles
        );
    }

    public void Start()
    {
        JointSample sample = _sample;
        _spring.Start();
        _motorAge.Start(sample.MotorPosition);
        _linkAge.Start(_infersLink ? sample.JointTorque : sample.LinkPosition);
        _sensorAge.Start(sample.JointTorque);
        _forceAge.Start(sample.ExternalTorque);
        _forceNoise.Start(sample.ExternalTorque);
        _linkAtMotorStop = sample.LinkPosition;
        _motorAtLinkStop = sample.MotorPosition;
        _suspect = Fault.None;
    }

    /// <summary>
    /// Takes a sample, and the torque that was sent for the periods before it. Returns what is frozen.
    /// </summary>
    public Fault Follow(float torque, int periods)
    {
        _spring.Update(torque, periods);
        FollowAges();
        Fault suspect = SuspectEncoder();
        bool suspectsForceSensor = false;
        if (suspect == Fault.None)
        {
            // A payload or friction contradicts a force sensor too, so one without noise may truly read a constant.
            bool mustChange = _forceIsWitness && _forceNoise.RulesOutStanding;
            suspectsForceSensor = mustChange && IsOutvoted(_forceAge, _spring.ByLink, _friction + _weight);
            bool suspectsJointSensor = _sensorIsWitness && IsOutvoted(_sensorAge, _spring.BySensor, _friction);
            suspect = suspectsForceSensor || suspectsJointSensor ? Fault.FrozenTorqueSensor : Fault.None;
        }

        if (suspect != _suspect)
        {
            _suspect = suspect;
            _suspectCycles = 0;
            _linkAtSuspicion = _sample.LinkPosition;
        }

        if (suspect == Fault.None)
        {
            return Fault.None;
        }

        // Without its encoder a motor may run away, so this cannot wait.
        if (suspect == Fault.FrozenMotorEncoder && HasMotorFollowedLink())
        {
            return suspect;
        }

        if (_suspectCycles < _contradictionCycles)
        {
            _suspectCycles++;
            return Fault.None;
        }

        // A link that does not move may lean on a stop, which its force sensor cannot feel.
        if (suspectsForceSensor && Numbers.Size(LinkTravelFrom(_linkAtSuspicion)) <= _play)
        {
            return Fault.None;
        }

        return suspect;
    }

    private static bool Differ(float one, float other, float allowance)
    {
        float larger = Numbers.Larger(Numbers.Size(one), Numbers.Size(other));
        return allowance + SupervisorConstants.ModelErrorShare * larger < Numbers.Size(one - other);
    }

    private static int Younger(int age, int other) => other < age ? other : age;

    private void FollowAges()
    {
        JointSample sample = _sample;
        _motorAge.Follow(sample.MotorPosition);
        _linkAge.Follow(_infersLink ? sample.JointTorque : sample.LinkPosition);
        _youngestAge = Younger(_motorAge.Cycles, _linkAge.Cycles);
        if (_sensorIsWitness)
        {
            _sensorAge.Follow(sample.JointTorque);
            _youngestAge = Younger(_youngestAge, _sensorAge.Cycles);
        }

        if (_forceIsWitness)
        {
            _forceNoise.Follow(sample.ExternalTorque, hasStood: _standingCycles <= _forceAge.Cycles);
            _forceAge.Follow(sample.ExternalTorque);
            _youngestAge = Younger(_youngestAge, _forceAge.Cycles);
        }

        if (_motorAge.Cycles == 0)
        {
            _linkAtMotorStop = sample.LinkPosition;
        }

        if (_linkAge.Cycles == 0)
        {
            _motorAtLinkStop = sample.MotorPosition;
        }
    }

    /// <summary>Whether it has stood for a while, in which another reading has changed.</summary>
    private bool Stands(ReadingAge age) => _standingCycles <= age.Cycles && _youngestAge < age.Cycles;

    private Fault SuspectEncoder()
    {
        // If both stand, the one that stopped first is blamed.
        bool isMotorOlder = _linkAge.Cycles <= _motorAge.Cycles;
        if (!Stands(isMotorOlder ? _motorAge : _linkAge))
        {
            return Fault.None;
        }

        float allowance = Numbers.Larger(_friction, _playTorque);
        if (!Differ(_spring.ByEncoders, _spring.ByMotor, allowance))
        {
            return Fault.None;
        }

        if (!IsDeflectionContradicted(isMotorOlder, allowance))
        {
            return Fault.None;
        }

        if (isMotorOlder)
        {
            return Fault.FrozenMotorEncoder;
        }

        return _infersLink ? Fault.FrozenTorqueSensor : Fault.FrozenLinkEncoder;
    }

    /// <summary>The motor's balance alone does not settle it, since a brake or friction would explain that.</summary>
    private bool IsDeflectionContradicted(bool motorStands, float allowance)
    {
        if (_sensorIsWitness)
        {
            return Differ(_spring.ByEncoders, _spring.BySensor, allowance);
        }

        if (_forceIsWitness)
        {
            return Differ(_spring.ByEncoders, _spring.ByLink, allowance + _weight);
        }

        if (motorStands)
        {
            return _brakeTorque < Numbers.Size(_spring.ByEncoders);
        }

        // A motor that turns is not braked.
        float travel = (float)(_sample.MotorPosition - _motorAtLinkStop);
        bool isTurning = _motorAge.Cycles < _standingCycles && _play < Numbers.Size(travel);
        float mostFriction = SupervisorConstants.LoneWitnessFactor * _friction;
        return isTurning && Differ(_spring.ByEncoders, _spring.ByMotor, mostFriction);
    }

    /// <summary>Whether a sensor stands, and the encoders and the motor agree on another torque.</summary>
    private bool IsOutvoted(ReadingAge age, float estimate, float allowance) =>
        Stands(age)
        && Differ(estimate, _spring.ByEncoders, allowance)
        && Differ(estimate, _spring.ByMotor, allowance)
        && !Differ(_spring.ByEncoders, _spring.ByMotor, _friction);

    /// <summary>Whether the link has left the play, and the spring holds it back less than the encoders say.</summary>
    private bool HasMotorFollowedLink()
    {
        float travel = LinkTravelFrom(_linkAtMotorStop);
        if (Numbers.Size(travel) <= _play)
        {
            return false;
        }

        // With no witness, the spring seems wound beyond what a brake holds.
        if (!_sensorIsWitness && !_forceIsWitness)
        {
            return true;
        }

        float witness = _sensorIsWitness ? _spring.BySensor : _spring.ByLink;
        return 0 < travel * (witness - _spring.ByEncoders);
    }

    private float LinkTravelFrom(double position) => (float)(_sample.LinkPosition - position);
}
