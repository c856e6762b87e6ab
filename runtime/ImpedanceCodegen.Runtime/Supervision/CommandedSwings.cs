using ImpedanceCodegen.Runtime.Commanding;

namespace ImpedanceCodegen.Runtime.Supervision;

/// <summary>
/// Tells whether a command explains a swing of the torque. The torque limit hides a swing's size, so the command is
/// compared with the torque that the law asks for.
/// </summary>
internal sealed class CommandedSwings
{
    private readonly CommandTurns _turns;
    private readonly CommandSizes _sizes;
    private float _least;
    private float _most;

    // A turn of the command explains this swing and the next.
    private int _swingsLeft;

    // The command's largest jump in this swing and in the last. A jump needs no turn to explain a slow swing.
    private float _jump;
    private float _lastJump;

    public CommandedSwings(LoopSettings settings, JointSample sample, LoopCommands commands, int joint)
    {
        _turns = new CommandTurns(settings, sample, commands, joint);
        _sizes = new CommandSizes(settings);
    }

    public void Start(float demand)
    {
        _turns.Start();
        _sizes.Start();
        _least = demand;
        _most = demand;
        _swingsLeft = 0;
        _jump = 0;
        _lastJump = 0;
    }

    public void Follow(float demand, int periods)
    {
        _least = demand < _least ? demand : _least;
        _most = _most < demand ? demand : _most;
        bool hasTurned = _turns.Follow(periods);
        _jump = Numbers.Larger(_jump, _turns.Jump);
        _sizes.Follow(_turns.LastChange);
        if (hasTurned)
        {
            _swingsLeft = SupervisorConstants.SwingsPerPeriod;
        }
    }

    /// <summary>Returns whether the command explains this swing.</summary>
    /// <param name="demand">The torque that the law asks for.</param>
    /// <param name="isFast">Whether the swing was fast.</param>
    /// <param name="cycles">The longer of this swing and the last.</param>
    public bool EndSwing(float demand, bool isFast, int cycles)
    {
        float size = _most - _least;
        _least = demand;
        _most = demand;
        float jump = Numbers.Larger(_jump, _lastJump);
        _lastJump = _jump;
        _jump = 0;
        _sizes.EndSwing();
        float turn = 0;
        if (0 < _swingsLeft)
        {
            _swingsLeft--;
            turn = isFast ? _turns.LastSize : Numbers.Larger(_turns.LastSize, _sizes.Whole);
        }

        // Steps swing the torque however seldom the command turns.
        if (SupervisorConstants.FastCommandShare * size < _sizes.Fast)
        {
            return true;
        }

        if (!isFast)
        {
            return SupervisorConstants.SlowCommandShare * size < Numbers.Larger(turn, jump);
        }

        bool isInStep = _turns.LastCycles <= SupervisorConstants.InStepFactor * cycles;
        return isInStep && SupervisorConstants.FastCommandShare * size < turn;
    }
}
