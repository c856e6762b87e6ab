using System;
using ImpedanceCodegen.Runtime.Supervision;

namespace ImpedanceCodegen.Runtime;

/// <summary>
/// One cycle of control under the supervisor: read, check, step the law, limit, send. It goes from disabled through
/// ramping to active, and a fault latches it in the safe state until that is cleared. Use it from one thread.
/// </summary>
public sealed class ControlLoop
{
    private readonly ControlLaw _law;
    private readonly IJointSensors _sensors;
    private readonly IMotorDrive _drive;
    private readonly FaultLatch _latch = new();
    private readonly SensorWatch _sensorWatch;
    private readonly MotionWatch _motionWatch;
    private readonly BalanceWatch _balanceWatch;
    private readonly HeatWatch _heatWatch;
    private readonly TorqueLimiter _limiter;
    private readonly SetPositionSlew _setPosition;
    private readonly SafeDamping _damping;
    private bool _isArmed;
    private bool _isDamping;
    private bool _startsGently;
    private double _ramp;
    private long _silentCycles = -1;

    /// <summary>Creates a disabled loop.</summary>
    public ControlLoop(ControlLaw law, IJointSensors sensors, IMotorDrive drive)
    {
        _law = law;
        _sensors = sensors;
        _drive = drive;
        Settings = law.Settings;
        Signals = new JointSignals(Settings.JointCount);
        Torque = new double[Settings.JointCount];
        _sensorWatch = new SensorWatch(Settings, Signals, _latch);
        _motionWatch = new MotionWatch(Settings, Signals, _latch);
        _balanceWatch = new BalanceWatch(law, _latch);
        _heatWatch = new HeatWatch(Settings, _latch);
        _limiter = new TorqueLimiter(Settings);
        _setPosition = new SetPositionSlew(law);
        _damping = new SafeDamping(Settings);
    }

    /// <summary>The law's settings.</summary>
    public LoopSettings Settings { get; }

    /// <summary>The last sample, as the law saw it.</summary>
    public JointSignals Signals { get; }

    /// <summary>The set position that the law last saw, on its way to the one asked for.</summary>
    public double[] CurrentSetPosition => _setPosition.Current;

    /// <summary>The last torque sent.</summary>
    public double[] Torque { get; }

    /// <summary>What the loop is doing.</summary>
    public LoopState State => _latch.Fault != Fault.None ? LoopState.Faulted : !_isArmed ? LoopState.Disabled : _ramp < 1 ? LoopState.Ramping : LoopState.Active;

    /// <summary>The first fault since the last <see cref="ClearFault"/>.</summary>
    public Fault Fault => _latch.Fault;

    /// <summary>The joint of that fault, counted from 1, or 0 if it has none.</summary>
    public int FaultJoint => _latch.Joint;

    /// <summary>Why the last torque was not the law's.</summary>
    public Limiting Limiting { get; private set; }

    /// <summary>Whether the motors have had torque since the last enable, and may have it still.</summary>
    internal bool IsDriving { get; private set; }

    /// <summary>
    /// Arms the drives, and ramps the torque up from zero while the set position starts from where the joints are.
    /// Returns false if a fault is latched, or if the drives cannot be armed.
    /// </summary>
    public bool Enable() => Arm(gently: true);

    /// <summary>Enables with the law's full torque from the first cycle. It is for a simulation that starts in balance at the set position.</summary>
    public bool EnableAtOnce() => Arm(gently: false);

    /// <summary>Turns the torque off now. A fault stays latched.</summary>
    public void Disable()
    {
        _isArmed = _isDamping = IsDriving = false;
        Numbers.Fill(Torque, 0);
        try
        {
            _drive.Write(Torque);
        }
        finally
        {
            _drive.Release();
        }
    }

    /// <summary>Clears a fault, and leaves the loop disabled.</summary>
    public void ClearFault()
    {
        if (Fault != Fault.None)
        {
            Disable();
            _latch.Clear();
        }
    }

    /// <summary>Latches a fault that was found outside the loop. Unless the safe state is to be damping, the torque goes off now.</summary>
    public void Trip(Fault fault)
    {
        _latch.Raise(fault, -1);
        if (!MayDamp())
        {
            Disable();
        }
    }

    /// <summary>Says that the host is there. From the first call on, an enabled loop faults if the calls stop.</summary>
    public void KeepAlive() => _silentCycles = 0;

    /// <summary>Moves the set position to this one, within the joints' range and at the spec's speed. A value that is not finite latches a fault.</summary>
    public void SetPosition(double[] position)
    {
        if (IsUsable(position))
        {
            _setPosition.Aim(position, withinRange: true);
        }
    }

    /// <summary>Changes the set position at once, and the torque with it. It is for a stream of positions that is smooth already.</summary>
    public void JumpToPosition(double[] position)
    {
        if (IsUsable(position))
        {
            _setPosition.Aim(position, withinRange: false);
            _setPosition.Jump(position);
        }
    }

    /// <summary>Runs one cycle. An exception latches a fault, and the torque is turned off before it goes on.</summary>
    public void Step()
    {
        bool finished = false;
        try
        {
            Limiting = Limiting.None;
            bool driving = Sense() && _isArmed && ((Fault == Fault.None && Control()) || Damp());
            if (!driving)
            {
                Numbers.Fill(Torque, 0);
            }

            Send(_heatWatch.Check(Torque) && driving);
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
            _startsGently = gently;
            _ramp = gently && 0 < Settings.RampSeconds ? 0 : 1;
            _silentCycles = _silentCycles < 0 ? -1 : 0;

            // Arming takes time, in which the joints may have moved.
            _sensorWatch.Forget();
        }

        return Fault == Fault.None;
    }

    private bool IsUsable(double[] position) => position.Length == Torque.Length
        ? _latch.RequireFinite(position, Fault.NonFiniteInput)
        : throw new ArgumentException("The set position needs one entry for each joint.", nameof(position));

    /// <summary>While no torque is on, a missing sample is no fault: devices may still be starting.</summary>
    private bool Sense()
    {
        Fault fault = _sensors.Read(Signals);
        if (fault == Fault.None)
        {
            return _sensorWatch.Accept();
        }

        _sensorWatch.Forget();
        return _isArmed && _latch.Raise(fault, -1);
    }

    private bool Control()
    {
        if (0 <= _silentCycles && Settings.HostTimeoutSeconds * Settings.RateHz < ++_silentCycles)
        {
            return _latch.Raise(Fault.HostLost, -1);
        }

        if (!(IsDriving || Start()) || !_motionWatch.Check())
        {
            return false;
        }

        _setPosition.Step();
        _law.Step(Signals, Torque);
        if (!_latch.RequireFinite(Torque, Fault.NonFiniteTorque))
        {
            return false;
        }

        if (!IsDriving && !_startsGently)
        {
            _limiter.StartFrom(Torque);
        }

        _ramp = _ramp < 1 ? Numbers.Clamp(_ramp + 1 / (Settings.RampSeconds * Settings.RateHz), 0, 1) : 1;
        Limiting = _limiter.Apply(Torque, _ramp);
        _law.ReportApplied(Torque);
        IsDriving = true;
        return _balanceWatch.Check(Signals, _limiter.Deficit);
    }

    private bool Start()
    {
        if (_startsGently)
        {
            _setPosition.Jump(Signals.LinkPosition);
        }

        Numbers.Fill(Torque, 0);
        _limiter.StartFrom(Torque);
        _balanceWatch.Start();
        _law.Start(Signals);
        return _motionWatch.Start(mustBeRelaxed: _startsGently);
    }

    private bool MayDamp() => IsDriving && 0 < Settings.SafeDamping[0] && !_latch.ForbidsDamping;

    private bool Damp()
    {
        if (!_isDamping)
        {
            _damping.Start(Signals.MotorVelocity);
        }

        Limiting = Limiting.None;
        return _isDamping = MayDamp() && _damping.Brake(Signals.MotorVelocity, Torque);
    }

    private void Send(bool driving)
    {
        if (_isArmed && !driving)
        {
            Disable();
        }
        else if (_drive.Write(Torque) is var fault && fault != Fault.None && _isArmed)
        {
            _latch.Raise(fault, -1);
            Disable();
        }
    }
}
