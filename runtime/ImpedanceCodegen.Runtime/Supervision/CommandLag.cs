using ImpedanceCodegen.Runtime.Commanding;

namespace ImpedanceCodegen.Runtime.Supervision;

/// <summary>
/// The energy balance counts a command's torque at once, but the motor gets it late, and its speed is measured late.
/// This bounds the power that is miscounted so on one joint. It is zero while the commands stand still.
/// </summary>
internal sealed class CommandLag
{
    private readonly CommandChange _change;
    private readonly JointSample _sample;
    private readonly float _specStiffness;
    private readonly float _deflectionGain;
    private readonly float _decay;
    private float _torqueUnderWay;

    public CommandLag(LoopSettings settings, JointSample sample, LoopCommands commands, int joint)
    {
        _change = new CommandChange(settings, sample, commands, joint);
        _sample = sample;
        _specStiffness = (float)settings.Stiffness[joint];
        _deflectionGain = (float)settings.DeflectionGain[joint];
        float lagCycles = (float)settings.LagSeconds[joint] * (float)settings.RateHz;
        _decay = lagCycles / (1 + lagCycles);
    }

    public void Start()
    {
        _change.Start();
        _torqueUnderWay = 0;
    }

    /// <summary>Takes this cycle's commands, and returns the bound.</summary>
    public float Follow()
    {
        _change.Follow();
        _torqueUnderWay = _decay * _torqueUnderWay + _specStiffness * _change.Position + _change.Torque;
        if (Numbers.Size(_torqueUnderWay) < SupervisorConstants.NegligibleTorque)
        {
            _torqueUnderWay = 0;
            return 0;
        }

        float deflectionRate = _sample.MotorVelocity - _sample.LinkVelocity;
        float shapedVelocity = _sample.LinkVelocity + _deflectionGain * deflectionRate;
        return SupervisorConstants.LagErrorFactor * Numbers.Size(_torqueUnderWay * shapedVelocity);
    }
}
