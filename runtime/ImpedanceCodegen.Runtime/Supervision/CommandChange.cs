using ImpedanceCodegen.Runtime.Commanding;

namespace ImpedanceCodegen.Runtime.Supervision;

/// <summary>
/// What one joint's commands have changed in τu since the last look, with the joint as it is now. Positions are
/// subtracted at full precision, so a float is exact enough however far the joint has turned.
/// </summary>
internal sealed class CommandChange
{
    /// <summary>That of the set position, which acts through the spec's stiffness.</summary>
    public float Position;

    /// <summary>The torque of all the rest: the extra and feed-forward torque, the speed, and other gains.</summary>
    public float Torque;

    private readonly LoopCommands _commands;
    private readonly JointSample _sample;
    private readonly int _joint;
    private readonly bool _hasGainRanges;
    private readonly float _specStiffness;
    private double _lastPosition;
    private float _lastExtraTorque;
    private float _lastFeedForward;
    private float _lastVelocity;
    private float _lastStiffness;
    private float _lastDamping;

    public CommandChange(LoopSettings settings, JointSample sample, LoopCommands commands, int joint)
    {
        _commands = commands;
        _sample = sample;
        _joint = joint;
        _hasGainRanges = settings.HasGainRanges;
        _specStiffness = (float)settings.Stiffness[joint];
        _lastStiffness = _specStiffness;
        _lastDamping = (float)settings.Damping[joint];
    }

    public void Start()
    {
        int i = _joint;
        _lastPosition = _commands.Position.Current[i];
        _lastExtraTorque = (float)_sample.ExtraTorque;
        if (_commands.HasMoreThanPositions)
        {
            _lastFeedForward = (float)_commands.Torque.Current[i];
            _lastVelocity = (float)_commands.Velocity.Current[i];
        }

        if (_hasGainRanges)
        {
            _lastStiffness = (float)_commands.Stiffness.Current[i];
            _lastDamping = (float)_commands.Damping.Current[i];
        }
    }

    public void Follow()
    {
        int i = _joint;
        double position = _commands.Position.Current[i];
        float extraTorque = (float)_sample.ExtraTorque;
        Position = position == _lastPosition ? 0 : (float)(position - _lastPosition);
        Torque = extraTorque - _lastExtraTorque;
        if (_commands.HasMoreThanPositions)
        {
            if (_hasGainRanges)
            {
                FollowGains();
            }

            float feedForward = (float)_commands.Torque.Current[i];
            float velocity = (float)_commands.Velocity.Current[i];
            Torque += feedForward - _lastFeedForward + _lastDamping * (velocity - _lastVelocity);
            _lastFeedForward = feedForward;
            _lastVelocity = velocity;
        }

        _lastPosition = position;
        _lastExtraTorque = extraTorque;
    }

    private void FollowGains()
    {
        float stiffness = (float)_commands.Stiffness.Current[_joint];
        float damping = (float)_commands.Damping.Current[_joint];
        Torque += (stiffness - _specStiffness) * Position;
        Torque += (damping - _lastDamping) * (_lastVelocity - _sample.LinkVelocity);
        if (stiffness != _lastStiffness)
        {
            Torque += (stiffness - _lastStiffness) * (float)(_lastPosition - _sample.LinkPosition);
        }

        _lastStiffness = stiffness;
        _lastDamping = damping;
    }
}
