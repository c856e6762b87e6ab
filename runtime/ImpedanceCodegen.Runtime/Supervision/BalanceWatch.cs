using ImpedanceCodegen.Runtime.Commanding;

namespace ImpedanceCodegen.Runtime.Supervision;

/// <summary>
/// Checks that the joints behave as their model says: the energy balance of H, and the torque sensor against the
/// spring.
/// </summary>
internal sealed class BalanceWatch
{
    public readonly bool IsNeeded;

    private readonly ControlLaw _law;
    private readonly FaultLatch _latch;
    private readonly BalanceAllowance _allowance;
    private readonly JointSample[] _samples;
    private readonly double[] _deficit;
    private readonly double[] _readings;
    private readonly int[] _mismatchedCycles;
    private readonly int[] _overpoweredCycles;
    private readonly int _fewestOverpoweredCycles;
    private readonly float _halfPeriod;
    private readonly bool _watchesEnergy;
    private readonly float _energyLimit;
    private readonly long[] _mismatchLimit;
    private readonly long[] _torqueLimit;
    private readonly double[] _leastBorneTorque;
    private readonly CompensatedSum _excessEnergy = new();
    private float _lastEnergy;
    private float _lastPower;
    private bool _hasHistory;

    public BalanceWatch(ControlLaw law, JointSample[] samples, LoopCommands commands, FaultLatch latch)
    {
        LoopSettings settings = law.Settings;
        _law = law;
        _latch = latch;
        _samples = samples;
        _allowance = new BalanceAllowance(settings, samples, commands);
        _deficit = new double[settings.JointCount];
        _readings = new double[MonitorLayout.Count(settings.JointCount, settings.HasGainRanges)];
        _mismatchedCycles = new int[settings.JointCount];
        _overpoweredCycles = new int[settings.JointCount];
        _fewestOverpoweredCycles = Numbers.Cycles(
            SupervisorConstants.OverpoweredSeconds,
            settings.RateHz,
            SupervisorConstants.MismatchCycles
        );
        _halfPeriod = (float)(0.5 / settings.RateHz);
        _watchesEnergy = settings.EnergyLimit != double.MaxValue;
        _energyLimit = (float)Numbers.Clamp(settings.EnergyLimit, float.MinValue, float.MaxValue);
        _mismatchLimit = Magnitude.OfLimits(settings.TorqueMismatchLimit);
        _torqueLimit = Magnitude.OfLimits(settings.TorqueLimit);
        _leastBorneTorque = new double[settings.JointCount];
        for (int i = 0; i < _leastBorneTorque.Length; i++)
        {
            _leastBorneTorque[i] = SupervisorConstants.OverpoweredShare * settings.TorqueLimit[i];
        }

        IsNeeded = settings.EnergyLimit < double.MaxValue || Numbers.HasLimit(settings.TorqueMismatchLimit);
    }

    public void Start()
    {
        _hasHistory = false;
        _excessEnergy.Set(0);
        _allowance.Start();
        for (int i = 0; i < _mismatchedCycles.Length; i++)
        {
            _mismatchedCycles[i] = 0;
            _overpoweredCycles[i] = 0;
        }
    }

    /// <summary>The work done in a gap is unknown, so the balance leaves the gap out.</summary>
    public void SkipGap() => _hasHistory = false;

    /// <summary>Returns false if it latched a fault.</summary>
    public bool Check(JointSignals signals, double[] torque, float[] deficit)
    {
        for (int i = 0; i < _deficit.Length; i++)
        {
            _deficit[i] = deficit[i];
        }

        _law.Monitor(signals, _deficit, _readings);
        for (int i = 0; i < _mismatchedCycles.Length; i++)
        {
            if (Magnitude.Of(_readings[MonitorLayout.FirstMismatch + i]) <= _mismatchLimit[i])
            {
                _mismatchedCycles[i] = 0;
                continue;
            }

            _mismatchedCycles[i]++;
            if (_mismatchedCycles[i] == SupervisorConstants.MismatchCycles)
            {
                _latch.Raise(Fault.TorqueMismatch, i);
                return false;
            }
        }

        return CheckEnergy(torque);
    }

    private bool CheckEnergy(double[] torque)
    {
        if (!_watchesEnergy)
        {
            return true;
        }

        // A constant torque feeds no oscillation, but the model's errors would add up over all the way that it yields.
        bool isOverpowered = FollowOverpowering(torque);
        if (isOverpowered)
        {
            _hasHistory = false;
        }

        // Limiting counts as put in, but not the part that only undoes the damper: that would hide a growth.
        float limitingPower = (float)_readings[MonitorLayout.LimitingPower];
        if (0 <= limitingPower)
        {
            float beyondDamper = limitingPower - (float)_readings[MonitorLayout.DamperPower];
            limitingPower = beyondDamper < 0 ? 0 : beyondDamper;
        }

        float power = (float)_readings[MonitorLayout.Power] + limitingPower;
        float energy = (float)_readings[MonitorLayout.Energy];
        _allowance.Follow(energy, _readings);
        if (_hasHistory)
        {
            float work = _halfPeriod * (power + _lastPower);
            _excessEnergy.Add(energy - _lastEnergy - work - _allowance.Earned);

            // What damping took out earlier is no credit against a later oscillation, so the sum has a floor.
            float floor = -_allowance.MostKept;
            if (_excessEnergy.Value < floor)
            {
                _excessEnergy.Set(floor);
            }
        }

        _lastEnergy = energy;
        _lastPower = power;
        _hasHistory = true;
        if (_excessEnergy.Value <= _energyLimit)
        {
            return true;
        }

        _latch.Raise(Fault.EnergyGrowth, FaultLatch.NoJoint);
        return false;
    }

    /// <summary>
    /// Returns whether a motor has stood at its limit against a spring that bears it. With a reversed sign, the spring
    /// is wound the other way.
    /// </summary>
    private bool FollowOverpowering(double[] torque)
    {
        bool isOverpowered = false;
        for (int i = 0; i < _torqueLimit.Length; i++)
        {
            bool isBorne = false;
            if (Magnitude.Of(torque[i]) == _torqueLimit[i])
            {
                double spring = Springs.Torque(_law.Settings, _samples, i);
                double alongTorque = torque[i] < 0 ? -spring : spring;
                isBorne = _leastBorneTorque[i] <= alongTorque;
            }

            if (!isBorne)
            {
                _overpoweredCycles[i] = 0;
            }
            else if (_overpoweredCycles[i] < _fewestOverpoweredCycles)
            {
                _overpoweredCycles[i]++;
            }
            else
            {
                isOverpowered = true;
            }
        }

        return isOverpowered;
    }
}
