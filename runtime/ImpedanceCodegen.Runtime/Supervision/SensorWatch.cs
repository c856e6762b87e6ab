namespace ImpedanceCodegen.Runtime.Supervision;

/// <summary>Decides whether a sample can be believed, and if so replaces its velocities by their estimates.</summary>
internal sealed class SensorWatch
{
    /// <summary>The last valid sample of each joint.</summary>
    public readonly JointSample[] Samples;

    /// <summary>The cycles missed since the last sample.</summary>
    public int MissedInARow;

    /// <summary>The periods from the sample before the last to the last.</summary>
    public int Periods;

    private readonly JointSignals _signals;
    private readonly FaultLatch _latch;
    private readonly double[] _jumpLimit;
    private readonly double[] _linkStep;
    private readonly double[] _motorStep;
    private readonly VelocityEstimator _link;
    private readonly VelocityEstimator _motor;
    private readonly double _rateHz;

    // The rate over 1, 2, 3 and more periods, as far as the loop rides through. A division is slow in software.
    private readonly double[] _differenceRates;

    private readonly bool _checksJumps;
    private readonly bool _formsSteps;
    private readonly bool _estimatesVelocity;
    private bool _hasHistory;

    public SensorWatch(LoopSettings settings, JointSignals signals, FaultLatch latch)
    {
        _signals = signals;
        _latch = latch;
        _jumpLimit = settings.PositionJumpLimit;
        _linkStep = new double[settings.JointCount];
        _motorStep = new double[settings.JointCount];
        _link = new VelocityEstimator(settings, signals.LinkVelocity);
        _motor = new VelocityEstimator(settings, signals.MotorVelocity);
        _rateHz = settings.RateHz;
        _checksJumps = Numbers.HasLimit(_jumpLimit);
        _formsSteps = _checksJumps || settings.VelocityByDifference;
        _estimatesVelocity = settings.VelocityByDifference || 0 < settings.VelocityFilterHz;
        Samples = new JointSample[settings.JointCount];
        for (int i = 0; i < Samples.Length; i++)
        {
            Samples[i] = new JointSample(i, _formsSteps ? _linkStep : null);
        }

        int mostMissed = (int)Numbers.Clamp(settings.MissedCycles, 0, LoopBounds.MostMissedCycles);
        _differenceRates = new double[mostMissed + 1];
        for (int missed = 0; missed <= mostMissed; missed++)
        {
            _differenceRates[missed] = _rateHz / (missed + 1);
        }
    }

    /// <summary>Call after a gap of unknown length, which a difference would take for a jump.</summary>
    public void Forget()
    {
        _hasHistory = false;
        MissedInARow = 0;
    }

    /// <summary>Returns false if it latched a fault.</summary>
    public bool Accept()
    {
        Periods = MissedInARow + 1;
        MissedInARow = 0;
        bool isValid = CheckFinite();
        if (isValid && _hasHistory && _formsSteps)
        {
            isValid = CheckSteps();
        }

        if (isValid)
        {
            if (_estimatesVelocity)
            {
                EstimateVelocities();
            }

            for (int i = 0; i < Samples.Length; i++)
            {
                Samples[i].Take(_signals);
            }
        }

        _hasHistory = isValid;
        return isValid;
    }

    private bool CheckFinite() =>
        _latch.RequireFinite(_signals.LinkPosition, Fault.NonFiniteInput)
        && _latch.RequireFinite(_signals.MotorPosition, Fault.NonFiniteInput)
        && _latch.RequireFinite(_signals.LinkVelocity, Fault.NonFiniteInput)
        && _latch.RequireFinite(_signals.MotorVelocity, Fault.NonFiniteInput)
        && _latch.RequireFinite(_signals.ExternalTorque, Fault.NonFiniteInput)
        && _latch.RequireFinite(_signals.JointTorque, Fault.NonFiniteInput)
        && _latch.RequireFinite(_signals.ExtraTorque, Fault.NonFiniteInput);

    /// <summary>Forms the changes of position since the last sample. Returns false if it latched a jump.</summary>
    private bool CheckSteps()
    {
        for (int i = 0; i < Samples.Length; i++)
        {
            JointSample last = Samples[i];
            _linkStep[i] = _signals.LinkPosition[i] - last.LinkPosition;
            _motorStep[i] = _signals.MotorPosition[i] - last.MotorPosition;
            if (_checksJumps)
            {
                long limit = Magnitude.OfLimit(Periods == 1 ? _jumpLimit[i] : Periods * _jumpLimit[i]);
                if (limit < Magnitude.Of(_linkStep[i]) || limit < Magnitude.Of(_motorStep[i]))
                {
                    _latch.Raise(Fault.SensorJump, i);
                    return false;
                }
            }
        }

        return true;
    }

    private void EstimateVelocities()
    {
        if (!_hasHistory)
        {
            _link.Start();
            _motor.Start();
            return;
        }

        bool isListed = Periods <= _differenceRates.Length;
        double differenceRate = isListed ? _differenceRates[Periods - 1] : _rateHz / Periods;
        _link.Update(_linkStep, differenceRate);
        _motor.Update(_motorStep, differenceRate);
    }
}
