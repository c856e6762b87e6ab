using System;

namespace ImpedanceCodegen.Runtime;

/// <summary>
/// One cycle of control: read, check, step the law, limit, send. It sends zero torque until it is enabled, and from a
/// fault until that is cleared. Use it from one thread.
/// </summary>
public sealed class ControlLoop
{
    // A joint enabled outside its range may come back in, but go no more than this further out.
    private const double RangeAllowance = 0.05;

    private readonly ControlLaw _law;
    private readonly IJointSensors _sensors;
    private readonly IMotorDrive _drive;
    private readonly VelocityEstimator _linkVelocity;
    private readonly VelocityEstimator _motorVelocity;
    private readonly double[][] _inputs;
    private readonly double[] _positionMin;
    private readonly double[] _positionMax;
    private bool _hasStarted;

    /// <summary>Creates a disabled loop.</summary>
    public ControlLoop(ControlLaw law, IJointSensors sensors, IMotorDrive drive)
    {
        _law = law;
        _sensors = sensors;
        _drive = drive;
        Settings = law.Settings;
        Signals = new JointSignals(Settings.JointCount);
        Torque = new double[Settings.JointCount];
        _linkVelocity = new VelocityEstimator(Settings);
        _motorVelocity = new VelocityEstimator(Settings);
        _positionMin = new double[Settings.JointCount];
        _positionMax = new double[Settings.JointCount];
        _inputs = new[] { Signals.LinkPosition, Signals.MotorPosition, Signals.LinkVelocity, Signals.MotorVelocity, Signals.ExternalTorque, Signals.JointTorque, Signals.ExtraTorque };
    }

    /// <summary>The law's settings.</summary>
    public LoopSettings Settings { get; }

    /// <summary>The last sample, as the law saw it.</summary>
    public JointSignals Signals { get; }

    /// <summary>The last torque sent.</summary>
    public double[] Torque { get; }

    /// <summary>What the loop is doing.</summary>
    public LoopState State { get; private set; }

    /// <summary>The first fault since the last <see cref="ClearFault"/>.</summary>
    public Fault Fault { get; private set; }

    /// <summary>The joint of that fault, counted from 1, or 0 if it has none.</summary>
    public int FaultJoint { get; private set; }

    /// <summary>Whether a limit changed the last torque.</summary>
    public bool IsLimited { get; private set; }

    /// <summary>Lets the next <see cref="Step"/> send the law's torque. Returns false while a fault is latched.</summary>
    public bool Enable()
    {
        if (State == LoopState.Disabled)
        {
            State = LoopState.Active;
            _hasStarted = false;
        }

        return State == LoopState.Active;
    }

    /// <summary>Sends zero torque now and in the cycles that follow. A fault stays latched.</summary>
    public void Disable()
    {
        State = State == LoopState.Faulted ? State : LoopState.Disabled;
        SendZero();
    }

    /// <summary>Clears a fault, and leaves the loop disabled.</summary>
    public void ClearFault()
    {
        State = State == LoopState.Faulted ? LoopState.Disabled : State;
        Fault = Fault.None;
        FaultJoint = 0;
    }

    /// <summary>Latches a fault that was found outside the loop, and sends zero torque now.</summary>
    public void Trip(Fault fault)
    {
        Latch(fault, -1);
        SendZero();
    }

    /// <summary>Sets the link position to hold. A value that is not finite latches a fault.</summary>
    public void SetPosition(double[] position)
    {
        if (position.Length != Settings.JointCount)
        {
            throw new ArgumentException("The set position needs one entry for each joint.", nameof(position));
        }

        if (Passes(Numbers.FindNotFinite(position), Fault.NonFiniteInput))
        {
            _law.SetPosition(position);
        }
    }

    /// <summary>Runs one cycle. An exception latches a fault, and zero torque is sent before it goes on.</summary>
    public void Step()
    {
        bool finished = false;
        try
        {
            IsLimited = false;
            if (!(Sense() && State == LoopState.Active && Control()))
            {
                SendZero();
            }
            else if (_drive.Write(Torque) != Fault.None)
            {
                Trip(Fault.DriveLost);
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

    private bool Sense()
    {
        bool sound = _sensors.Read(Signals) == Fault.None;
        if (!sound && State == LoopState.Active)
        {
            Latch(Fault.LostFrame, -1);
        }

        for (int i = 0; sound && i < _inputs.Length; i++)
        {
            sound = Passes(Numbers.FindNotFinite(_inputs[i]), Fault.NonFiniteInput);
        }

        if (sound)
        {
            _linkVelocity.Update(Signals.LinkPosition, Signals.LinkVelocity);
            _motorVelocity.Update(Signals.MotorPosition, Signals.MotorVelocity);
        }
        else
        {
            _linkVelocity.Forget();
            _motorVelocity.Forget();
        }

        return sound;
    }

    private bool Control()
    {
        if (!_hasStarted)
        {
            Start();
        }

        for (int i = 0; i < Torque.Length; i++)
        {
            if (!Passes(Numbers.IsWithin(Signals.LinkPosition[i], _positionMin[i], _positionMax[i]) ? -1 : i, Fault.PositionLimit)
                || !Passes(Numbers.IsWithin(Signals.LinkVelocity[i], -Settings.SpeedLimit[i], Settings.SpeedLimit[i]) ? -1 : i, Fault.SpeedLimit))
            {
                return false;
            }
        }

        _law.Step(Signals, Torque);
        if (!Passes(Numbers.FindNotFinite(Torque), Fault.NonFiniteTorque))
        {
            return false;
        }

        for (int i = 0; i < Torque.Length; i++)
        {
            double limit = Settings.TorqueLimit[i];
            if (!Numbers.IsWithin(Torque[i], -limit, limit))
            {
                Torque[i] = Torque[i] < 0 ? -limit : limit;
                IsLimited = true;
            }
        }

        _law.ReportApplied(Torque);
        return true;
    }

    private void Start()
    {
        for (int i = 0; i < Torque.Length; i++)
        {
            double position = Signals.LinkPosition[i];
            _positionMin[i] = position < Settings.PositionMin[i] ? position - RangeAllowance : Settings.PositionMin[i];
            _positionMax[i] = Settings.PositionMax[i] < position ? position + RangeAllowance : Settings.PositionMax[i];
        }

        _law.Start(Signals);
        _hasStarted = true;
    }

    private bool Passes(int failedJoint, Fault fault)
    {
        if (failedJoint >= 0)
        {
            Latch(fault, failedJoint);
        }

        return failedJoint < 0;
    }

    private void Latch(Fault fault, int joint)
    {
        if (State != LoopState.Faulted)
        {
            State = LoopState.Faulted;
            Fault = fault;
            FaultJoint = joint + 1;
        }
    }

    private void SendZero()
    {
        Numbers.Fill(Torque, 0);
        _drive.Write(Torque);
    }
}
