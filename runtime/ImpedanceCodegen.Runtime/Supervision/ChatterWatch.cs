using ImpedanceCodegen.Runtime.Commanding;

namespace ImpedanceCodegen.Runtime.Supervision;

/// <summary>
/// Finds a sustained oscillation in one joint's torque. A swing lasts from one reversal of the torque to the next. The
/// time of each swing that belongs to an oscillation is added up, and that of any other is taken off again. It works in
/// float, which a small core has in hardware.
/// </summary>
internal sealed class ChatterWatch
{
    private readonly SlowSwings _slowSwings;
    private readonly CommandedSwings _commandedSwings;
    private readonly SwingEnvelope _envelope;
    private readonly float _reversal;
    private readonly float _saturation;
    private readonly int _fastCycles;
    private readonly int _longestCycles;
    private readonly int _chatterCycles;
    private readonly int _ringingCycles;
    private readonly int _mostCyclesPerSwing;
    private float _extreme;
    private float _lastExtreme;
    private bool _isRising;
    private bool _isSwinging;
    private bool _isDamping;
    private int _swingCycles;
    private int _lastSwingCycles;
    private int _earlierSwingCycles;
    private int _oscillatingCycles;

    public ChatterWatch(LoopSettings settings, JointSample sample, LoopCommands commands, int joint)
    {
        float scale = (float)settings.TorqueScale[joint];
        _slowSwings = new SlowSwings(settings, sample, joint);
        _commandedSwings = new CommandedSwings(settings, sample, commands, joint);
        _envelope = new SwingEnvelope(settings);
        _reversal = SupervisorConstants.ReversalShare * scale;
        _saturation = SupervisorConstants.SaturatedShare * scale;
        _fastCycles = Numbers.Cycles(
            SupervisorConstants.FastSwingSeconds,
            settings.RateHz,
            SupervisorConstants.FastSwingCycles
        );
        _longestCycles = Numbers.Cycles(SupervisorConstants.LongestSwingSeconds, settings.RateHz, _fastCycles + 1);
        _chatterCycles = Numbers.Cycles(
            SupervisorConstants.ChatterSeconds,
            settings.RateHz,
            SupervisorConstants.FewestChatterCycles
        );
        _ringingCycles = Numbers.Cycles(SupervisorConstants.RingingSeconds, settings.RateHz, _chatterCycles);
        _mostCyclesPerSwing = Numbers.Cycles(SupervisorConstants.MostSecondsPerSwing, settings.RateHz, 1);
    }

    public void Start(bool isDamping)
    {
        _isDamping = isDamping;
        _extreme = 0;
        _lastExtreme = 0;
        _isRising = true;
        _isSwinging = false;
        _swingCycles = _longestCycles;
        _oscillatingCycles = 0;
    }

    /// <summary>Returns whether the torque chatters.</summary>
    /// <param name="torque">What was sent.</param>
    /// <param name="deficit">What the ramp and the torque limit added to the law's torque.</param>
    /// <param name="periods">For how long it was sent.</param>
    public bool Follow(float torque, float deficit, int periods)
    {
        if (_swingCycles < _longestCycles)
        {
            _swingCycles += periods;
        }
        else
        {
            _isSwinging = false;
        }

        float demand = torque - deficit;
        if (_isSwinging)
        {
            _slowSwings.Follow();
            _commandedSwings.Follow(demand, periods);
            _envelope.Follow(demand);
        }

        float back = _isRising ? _extreme - torque : torque - _extreme;
        if (back < 0)
        {
            _extreme = torque;
        }
        else if (_reversal < back)
        {
            EndSwing(torque, demand);
            int mostCycles = _envelope.IsSettling ? _ringingCycles : _chatterCycles;
            return mostCycles <= _oscillatingCycles;
        }

        return false;
    }

    private void EndSwing(float torque, float demand)
    {
        bool oscillates = false;
        if (_isSwinging)
        {
            bool isFast = _swingCycles <= _fastCycles;
            int recentCycles = _swingCycles < _lastSwingCycles ? _lastSwingCycles : _swingCycles;
            bool matchesCommand = _commandedSwings.EndSwing(demand, isFast, recentCycles);

            // The damping safe state follows no command.
            bool isCommanded = matchesCommand && !_isDamping;
            bool isShaken = _slowSwings.EndSwing();
            bool isSaturated = _saturation <= Numbers.Larger(Numbers.Size(_extreme), Numbers.Size(_lastExtreme));
            int longerCycles = _lastSwingCycles < _earlierSwingCycles ? _earlierSwingCycles : _lastSwingCycles;
            bool isInRhythm = _swingCycles <= SupervisorConstants.RhythmFactor * longerCycles;
            oscillates = !isCommanded && (isFast || (isSaturated && isInRhythm && !isShaken));
            _envelope.EndSwing(demand, _swingCycles);
        }
        else
        {
            _slowSwings.Start();
            _commandedSwings.Start(demand);
            _isSwinging = true;
        }

        if (oscillates)
        {
            _oscillatingCycles += _swingCycles < _mostCyclesPerSwing ? _swingCycles : _mostCyclesPerSwing;
        }
        else if (_swingCycles < _oscillatingCycles && _swingCycles < _longestCycles)
        {
            _oscillatingCycles -= _swingCycles;
        }
        else
        {
            _oscillatingCycles = 0;
            _envelope.Start(demand);
        }

        _lastExtreme = _extreme;
        _extreme = torque;
        _isRising = !_isRising;

        // The rest before an oscillation sets no rhythm beyond its first swing.
        _earlierSwingCycles = _lastSwingCycles < _longestCycles ? _lastSwingCycles : 0;
        _lastSwingCycles = _swingCycles;
        _swingCycles = 0;
    }
}
