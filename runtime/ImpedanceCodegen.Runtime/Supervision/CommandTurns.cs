using ImpedanceCodegen.Runtime.Commanding;

namespace ImpedanceCodegen.Runtime.Supervision;

/// <summary>Follows the torque that a joint's commands ask for, and notices when it turns round.</summary>
internal sealed class CommandTurns
{
    /// <summary>The size of the command's last whole swing, as a torque.</summary>
    public float LastSize;

    /// <summary>How long that swing took.</summary>
    public int LastCycles;

    /// <summary>How far the command jumped in the last cycle, or zero if that was no more than jitter.</summary>
    public float Jump;

    /// <summary>The change of the command's torque in the last cycle.</summary>
    public float LastChange;

    private readonly CommandChange _change;
    private readonly float _positionGain;
    private readonly float _torqueGain;
    private readonly float _reversal;
    private bool _isRising;
    private float _size;
    private float _back;
    private int _cycles;

    public CommandTurns(LoopSettings settings, JointSample sample, LoopCommands commands, int joint)
    {
        _change = new CommandChange(settings, sample, commands, joint);
        _positionGain = (float)settings.SetPositionGain[joint];
        _torqueGain = (float)settings.ExtraTorqueGain[joint];
        _reversal = SupervisorConstants.CommandReversalShare * (float)settings.TorqueScale[joint];
    }

    public void Start()
    {
        LastSize = 0;
        LastCycles = 0;
        _change.Start();
        _isRising = true;
        _size = 0;
        _back = 0;
        _cycles = 0;
    }

    /// <summary>Returns whether it has now come back from its extreme by more than jitter.</summary>
    public bool Follow(int periods)
    {
        _change.Follow();
        float change = _positionGain * _change.Position + _torqueGain * _change.Torque;
        LastChange = change;
        Jump = _reversal < Numbers.Size(change) ? Numbers.Size(change) : 0;
        if (_cycles < SupervisorConstants.LongestCountedGap)
        {
            _cycles += periods;
        }

        _back += _isRising ? -change : change;
        if (_back < 0)
        {
            _size -= _back;
            _back = 0;
        }

        bool hasTurned = _reversal < _back;
        if (hasTurned)
        {
            LastSize = _size;
            LastCycles = _cycles;
            _isRising = !_isRising;
            _size = _back;
            _back = 0;
            _cycles = 0;
        }

        return hasTurned;
    }
}
