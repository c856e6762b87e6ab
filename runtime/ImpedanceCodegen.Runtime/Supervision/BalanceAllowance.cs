using ImpedanceCodegen.Runtime.Commanding;

namespace ImpedanceCodegen.Runtime.Supervision;

/// <summary>
/// The energy that a sound loop may seem to gain. The balance is that of the ideal law, and lags, sampling and errors
/// of the model upset it in proportion to the energy that a motion moves. So each time that the stored energy leaves
/// its recent range, a share of that step is allowed. An oscillation earns this once and not in every period, and one
/// that the loop feeds gains the whole of each step.
/// </summary>
internal sealed class BalanceAllowance
{
    /// <summary>What the last cycle has added to the allowance.</summary>
    public float Earned;

    /// <summary>The most that may be kept for later: that share of the recent range.</summary>
    public float MostKept;

    private readonly LoopSettings _settings;
    private readonly JointSample[] _samples;
    private readonly LoopCommands _commands;
    private readonly CommandLag[] _commandLags;
    private readonly float _period;
    private readonly float _decay;
    private bool _isStarting;
    private float _lastStored;

    // How far the recent range reaches from the stored energy.
    private float _above;
    private float _below;

    public BalanceAllowance(LoopSettings settings, JointSample[] samples, LoopCommands commands)
    {
        _settings = settings;
        _samples = samples;
        _commands = commands;
        _period = (float)(1 / settings.RateHz);
        _decay = (float)(1 - 1 / (1 + settings.RateHz * SupervisorConstants.EnergyMemorySeconds));
        _commandLags = new CommandLag[settings.JointCount];
        for (int i = 0; i < _commandLags.Length; i++)
        {
            _commandLags[i] = new CommandLag(settings, samples[i], commands, i);
        }
    }

    public void Start()
    {
        _isStarting = true;
        _above = 0;
        _below = 0;
        for (int i = 0; i < _commandLags.Length; i++)
        {
            _commandLags[i].Start();
        }
    }

    public void Follow(float energy, double[] readings)
    {
        float stored = energy + OuterSpringEnergy(readings);
        float change = _isStarting ? 0 : stored - _lastStored;
        _isStarting = false;
        _lastStored = stored;

        float above = _decay * _above - change;
        float below = _decay * _below + change;
        float beyondRange = Numbers.Larger(0, -above) + Numbers.Larger(0, -below);
        _above = Numbers.Larger(0, above);
        _below = Numbers.Larger(0, below);

        float miscountedPower = 0;
        for (int i = 0; i < _commandLags.Length; i++)
        {
            miscountedPower += _commandLags[i].Follow();
        }

        Earned = SupervisorConstants.BalanceErrorShare * beyondRange + _period * miscountedPower;
        MostKept = SupervisorConstants.BalanceErrorShare * (_above + _below);
    }

    /// <summary>What the outer springs store at their present stiffness.</summary>
    private float OuterSpringEnergy(double[] readings)
    {
        int joints = _commandLags.Length;
        float stored = 0;
        for (int i = 0; i < joints; i++)
        {
            // Only a law with ranges reports φ − φd. The link's own distance is near enough.
            float stretch = _settings.HasGainRanges
                ? (float)readings[MonitorLayout.FirstOuterStretch(joints) + i]
                : (float)(_samples[i].LinkPosition - _commands.Position.Current[i]);
            stored += 0.5f * (float)_commands.Stiffness.Current[i] * stretch * stretch;
        }

        return stored;
    }
}
