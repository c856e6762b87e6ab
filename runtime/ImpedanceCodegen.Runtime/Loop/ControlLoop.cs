using ImpedanceCodegen.Runtime.Commanding;
using ImpedanceCodegen.Runtime.Supervision;

namespace ImpedanceCodegen.Runtime;

/// <summary>
/// One cycle of control under the supervisor: read, check, step the law, limit, send. It goes from disabled through
/// ramping to active, and a fault latches it in the safe state until that is cleared. Use it from one thread.
/// </summary>
public sealed partial class ControlLoop
{
    private readonly ControlLaw _law;
    private readonly IJointSensors _sensors;
    private readonly IMotorDrive _drive;
    private readonly FaultLatch _latch = new();
    private readonly SensorWatch _sensorWatch;
    private readonly MotionWatch _motionWatch;
    private readonly BalanceWatch _balanceWatch;
    private readonly JointWatches _jointWatches;
    private readonly HeatWatch _heatWatch;
    private readonly HostWatch _hostWatch;
    private readonly TorqueLimiter _limiter;
    private readonly LoopCommands _commands;
    private readonly SafeDamping _damping;
    private readonly MissedCycleBudget _budget;
    private readonly JointSignals _signals;
    private readonly double[] _torque;
    private Limiting _limiting;
    private bool _isArmed;
    private bool _isDriving;
    private bool _isDamping;
    private bool _startsGently;

    /// <summary>Creates a disabled loop.</summary>
    public ControlLoop(ControlLaw law, IJointSensors sensors, IMotorDrive drive)
    {
        _law = law;
        _sensors = sensors;
        _drive = drive;
        Settings = law.Settings;
        _signals = new JointSignals(Settings.JointCount);
        _torque = new double[Settings.JointCount];
        _commands = new LoopCommands(law, Signals);
        _sensorWatch = new SensorWatch(Settings, Signals, _latch);
        _motionWatch = new MotionWatch(Settings, Signals, _sensorWatch.Samples, _latch);
        _balanceWatch = new BalanceWatch(law, _sensorWatch.Samples, _commands, _latch);
        _heatWatch = new HeatWatch(Settings, _latch);
        _hostWatch = new HostWatch(Settings, _latch);
        _limiter = new TorqueLimiter(Settings);
        _jointWatches = new JointWatches(Settings, _sensorWatch.Samples, _commands, _latch);
        _damping = new SafeDamping(Settings);
        _budget = new MissedCycleBudget(Settings, _sensorWatch, _balanceWatch, _hostWatch, _latch);
    }

    /// <summary>The law's settings.</summary>
    public LoopSettings Settings { get; }

    /// <summary>The last sample, as the law saw it but for <see cref="CurrentFeedForward"/>.</summary>
    public JointSignals Signals => _signals;

    /// <summary>The last torque sent.</summary>
    public double[] Torque => _torque;

    /// <summary>What the loop is doing.</summary>
    public LoopState State
    {
        get
        {
            if (_latch.Fault != Fault.None)
            {
                return LoopState.Faulted;
            }

            if (!_isArmed)
            {
                return LoopState.Disabled;
            }

            return _limiter.Ramp.IsRunning ? LoopState.Ramping : LoopState.Active;
        }
    }

    /// <summary>The first fault since the last <see cref="ClearFault"/>.</summary>
    public Fault Fault => _latch.Fault;

    /// <summary>The joint of that fault, counted from 1, or 0 if it has none.</summary>
    public int FaultJoint => _latch.Joint;

    /// <summary>Why the last torque was not the law's.</summary>
    public Limiting Limiting
    {
        get
        {
            bool isDriveLimited = _isDriving && _drive is ILimitingDrive drive && drive.IsLimited;
            return isDriveLimited ? _limiting | Limiting.Drive : _limiting;
        }
    }

    /// <summary>How many lost or late cycles the loop has ridden through since it was made.</summary>
    public long MissedCycleCount => _budget.Taken;

    /// <summary>Whether the motors have had torque since the last enable, and may have it still.</summary>
    public bool IsDriving => _isDriving;

    /// <summary>
    /// Arms the drives, and ramps the torque up, from zero or from the springs' torque, while the set position starts
    /// from where the joints are. Returns false if a fault is latched, or if the drives cannot be armed.
    /// </summary>
    public bool Enable() => Arm(gently: true);

    /// <summary>
    /// Enables with the law's full torque from the first cycle. It is for a simulation that starts in balance at the
    /// set position.
    /// </summary>
    public bool EnableAtOnce() => Arm(gently: false);

    /// <summary>Turns the torque off now. A fault stays latched.</summary>
    public void Disable()
    {
        _isArmed = false;
        _isDriving = false;
        _isDamping = false;
        _commands.Stop();
        Numbers.Fill(_torque, 0);
        try
        {
            _drive.Write(_torque);
        }
        finally
        {
            _drive.Release();
        }
    }

    /// <summary>Clears a fault, and leaves the loop disabled.</summary>
    public void ClearFault()
    {
        if (_latch.Fault != Fault.None)
        {
            Disable();
            _latch.Clear();
        }
    }

    /// <summary>
    /// Latches a fault that was found outside the loop. Unless the safe state is to be damping, the torque goes off
    /// now. <see cref="Fault.None"/> changes nothing.
    /// </summary>
    public void Trip(Fault fault)
    {
        if (fault == Fault.None)
        {
            return;
        }

        _latch.Raise(fault, FaultLatch.NoJoint);
        if (!MayDamp())
        {
            Disable();
        }
    }

    /// <summary>
    /// Says that the host is there. From the first call on, an enabled loop faults if the calls stop.
    /// </summary>
    public void KeepAlive() => _hostWatch.KeepAlive();

    /// <summary>Runs one cycle. An exception latches a fault, and the torque is turned off before it goes on.</summary>
    public void Step()
    {
        bool finished = false;
        try
        {
            Fault readFault = _sensors.Read(_signals);
            _budget.IsMissed = false;
            if (readFault == Fault.LostFrame)
            {
                _budget.IsMissed = RideThrough(1);
            }

            bool driving = true;
            if (!_budget.IsMissed)
            {
                driving = ComputeTorque(readFault);
            }

            EndCycles(1, driving);
            _budget.EndCycle();
            finished = true;
        }
        finally
        {
            if (!finished)
            {
                Trip(Fault.Exception);
            }
        }
    }

    /// <summary>
    /// Says that cycles have passed with no <see cref="Step"/>, while the drives kept the last torque. Within the
    /// spec's missed_cycles, that torque is sent again and the loop goes on. Beyond it, the cause is latched. It does
    /// nothing while the drives are released.
    /// </summary>
    /// <param name="cause"><see cref="Fault.Overrun"/> or <see cref="Fault.LostFrame"/>.</param>
    /// <param name="cycles">How many were missed.</param>
    public void MissCycles(Fault cause, int cycles)
    {
        if (!_isArmed || cycles < 1)
        {
            return;
        }

        if (Settings.MissedCycles == 0 || cause is not (Fault.Overrun or Fault.LostFrame))
        {
            Trip(cause);
            return;
        }

        bool finished = false;
        try
        {
            int gap = cycles < SupervisorConstants.LongestCountedGap ? cycles : SupervisorConstants.LongestCountedGap;
            (_sensors as IGapAwareSensors)?.MissCycles(gap);
            _budget.IsMissed = RideThrough(gap);
            if (_budget.IsMissed)
            {
                EndCycles(gap, driving: true);
            }
            else
            {
                _budget.CountRefusedGap(gap);
                Trip(cause);
            }

            finished = true;
        }
        finally
        {
            if (!finished)
            {
                Trip(Fault.Exception);
            }
        }
    }

    /// <summary>Returns whether the motors are to have that torque.</summary>
    private bool ComputeTorque(Fault readFault)
    {
        _limiting = Limiting.None;
        bool hasSample = Sense(readFault);
        bool driving = false;
        if (hasSample && _isArmed)
        {
            if (_latch.Fault == Fault.None)
            {
                driving = Control();
            }

            // Control may have just latched a fault.
            if (!driving)
            {
                driving = Damp();
            }
        }

        if (!driving)
        {
            Numbers.Fill(_torque, 0);
        }

        return driving;
    }

    /// <summary>Heats the motors by the torque of these cycles, and sends it or turns it off.</summary>
    private void EndCycles(int cycles, bool driving)
    {
        // In every state, so that the motors cool while they are off.
        if (_heatWatch.IsNeeded)
        {
            for (int cycle = 0; cycle < cycles; cycle++)
            {
                bool isCool = _heatWatch.Check(_torque);
                driving = driving && isCool;
            }
        }

        if (_isArmed && !driving)
        {
            Disable();
        }
        else
        {
            Send();
        }
    }

    /// <summary>Keeps the last torque through missed cycles. Returns false if that is not allowed.</summary>
    private bool RideThrough(int cycles)
    {
        if (!_isArmed)
        {
            return false;
        }

        bool isAllowed = _budget.RideThrough(cycles, MayDamp());

        // After a fault, the law's torque must not be held while damping waits for its first sample.
        if (isAllowed && _latch.Fault != Fault.None && !_isDamping)
        {
            _limiting = Limiting.None;
            Numbers.Fill(_torque, 0);
            return MayDamp();
        }

        return isAllowed;
    }

    private bool Arm(bool gently)
    {
        if (State == LoopState.Disabled)
        {
            Fault fault = _drive.Arm();
            if (fault != Fault.None)
            {
                Trip(fault);
                return false;
            }

            _isArmed = true;
            _budget.Refill();
            _hostWatch.Restart();
            _commands.Enable();
            _startsGently = gently;
            _limiter.Ramp.Start(gently);

            // Arming takes time, in which the joints may have moved.
            _sensorWatch.Forget();
        }

        return _latch.Fault == Fault.None;
    }

    /// <summary>Returns whether the read gave a sample that can be believed.</summary>
    private bool Sense(Fault fault)
    {
        if (fault == Fault.None)
        {
            return _sensorWatch.Accept();
        }

        _sensorWatch.Forget();

        // While no torque is on, a missing sample is no fault: devices may still be starting.
        if (_isArmed)
        {
            _latch.Raise(fault, FaultLatch.NoJoint);
        }

        return false;
    }

    /// <summary>Computes the law's torque within its limits. Returns false if that latched a fault.</summary>
    private bool Control()
    {
        _hostWatch.CountSilence(1);
        if (_latch.Fault != Fault.None)
        {
            return false;
        }

        bool isFirstCycle = !_isDriving;
        if (isFirstCycle)
        {
            bool isPlausible = Start();
            if (!isPlausible)
            {
                return false;
            }
        }

        bool isWithinLimits = _motionWatch.Check();
        if (!isWithinLimits)
        {
            return false;
        }

        bool areJointsHealthy = _jointWatches.Check(_torque, _limiter.Deficit, _sensorWatch.Periods);
        if (!areJointsHealthy)
        {
            return false;
        }

        _commands.Step(_sensorWatch.Periods);
        JointSignals lawSignals = _commands.Torque.LawSignals;
        _law.Step(lawSignals, _torque);
        bool isFinite = _latch.RequireFinite(_torque, Fault.NonFiniteTorque);
        if (!isFinite)
        {
            return false;
        }

        if (isFirstCycle && !_startsGently)
        {
            _limiter.StartFrom(_torque);
        }

        _limiting = _limiter.Apply(_torque);
        _law.ReportApplied(_torque);
        _isDriving = true;
        if (_balanceWatch.IsNeeded)
        {
            return _balanceWatch.Check(lawSignals, _torque, _limiter.Deficit);
        }

        return true;
    }

    /// <summary>Starts the law and the watches from this sample. Returns false if that latched a fault.</summary>
    private bool Start()
    {
        _commands.Start(_startsGently);
        Numbers.Fill(_torque, 0);
        if (_startsGently && Settings.RampsFromSpring)
        {
            for (int i = 0; i < _torque.Length; i++)
            {
                _torque[i] = Springs.Torque(Settings, _sensorWatch.Samples, i);
            }

            bool isFinite = _latch.RequireFinite(_torque, Fault.NonFiniteTorque);
            if (!isFinite)
            {
                return false;
            }
        }

        _limiter.StartFrom(_torque);
        if (_balanceWatch.IsNeeded)
        {
            _balanceWatch.Start();
        }

        _jointWatches.Start();
        _law.Start(_signals);
        _motionWatch.Start();
        if (_startsGently)
        {
            return _motionWatch.CheckStartDeflection();
        }

        return true;
    }

    private bool MayDamp() => _isDriving && 0 < Settings.SafeDamping[0] && !_latch.ForbidsDamping;

    /// <summary>Computes the torque of the damping safe state. Returns false if the torque must go off.</summary>
    private bool Damp()
    {
        _limiting = Limiting.None;
        if (!MayDamp())
        {
            return false;
        }

        if (_isDamping)
        {
            // Damping can chatter too, and needs the motors' encoders.
            bool areJointsHealthy = _jointWatches.Check(_torque, _limiter.Deficit, _sensorWatch.Periods);
            if (!areJointsHealthy)
            {
                return false;
            }
        }
        else
        {
            _commands.Stop();
            _damping.Start(_signals.MotorVelocity);
            _jointWatches.StartChatter(isDamping: true);
            _limiter.ClearDeficit();
            _isDamping = true;
        }

        return _damping.Brake(_signals.MotorVelocity, _torque);
    }

    private void Send()
    {
        Fault fault = _drive.Write(_torque);
        if (fault == Fault.None || !_isArmed)
        {
            return;
        }

        if (fault == Fault.LostFrame)
        {
            bool isAllowed = _budget.TakeLostWrite(MayDamp());
            if (isAllowed)
            {
                return;
            }
        }

        _latch.Raise(fault, FaultLatch.NoJoint);
        Disable();
    }
}
