using ImpedanceCodegen.Compiler.Diagnostics;
using ImpedanceCodegen.Compiler.Specs;
using ImpedanceCodegen.Hil.Timing;
using ImpedanceCodegen.Runtime;

namespace ImpedanceCodegen.Hil.Live;

/// <summary>The check cannot go on. The message says why.</summary>
internal sealed class CheckStoppedException(string message, Fault fault = Fault.None) : Exception(message)
{
    public Fault Fault => fault;
}

/// <summary>
/// The cycle of the first-run check. The supervisor trusts signs and scales, so this has guards of its own, which use
/// only how far and how fast either encoder has moved.
/// </summary>
internal sealed class OpenLoop(Spec spec, IJointDevices devices, Pacer pacer, IOperator user, Recorder recorder)
{
    public const double MostTravel = 0.3;
    public const double MostSpeed = 2;

    private const double SpeedSeconds = 0.01;
    private const double LongestStallSeconds = 0.01;
    private const double PatienceSeconds = 1;
    private const double RangeAllowance = 0.02;

    private readonly JointSignals _signals = new(spec.Joints);
    private readonly Snapshot _sample = new(spec.Joints);
    private readonly double[] _torque = new double[spec.Joints];
    private readonly double[] _unit = [.. Enumerable.Range(0, spec.Joints).Select(spec.MotionScale)];

    // Link positions and then motor positions: where the torque came on, and over the last few cycles.
    private readonly double[] _start = new double[2 * spec.Joints];
    private readonly double[] _speed = new double[2 * spec.Joints];
    private readonly double[][] _recent =
    [
        .. Enumerable
            .Range(0, Math.Max(1, (int)(SpeedSeconds * spec.Loop.RateHz)))
            .Select(_ => new double[2 * spec.Joints]),
    ];
    private long _armedCycles = -1;

    public Key LastKey { get; private set; }

    private bool IsArmed => _armedCycles >= 0;

    /// <summary>The check's distances are in radians, or for a sliding joint in tenths of a metre.</summary>
    public double Unit(int joint) => _unit[joint];

    /// <summary>From positions, since the drive's own velocities are not checked yet.</summary>
    public double LinkSpeed(int joint) => _speed[joint];

    public double MotorSpeed(int joint) => _speed[spec.Joints + joint];

    public void Arm()
    {
        Fault fault = devices.Arm();
        if (fault != Fault.None)
        {
            throw Stop(fault, $"The drive could not be armed. {devices.Problem}");
        }

        _armedCycles = 0;
        pacer.Restart();
    }

    public void Release()
    {
        _armedCycles = -1;
        Array.Clear(_torque);
        devices.Release();
    }

    /// <summary>
    /// One cycle, in which this joint gets this torque if the guards allow it. While released, it waits out missing
    /// samples.
    /// </summary>
    public Observation Cycle(int joint, double torque = 0)
    {
        Fault fault = Read();
        double began = pacer.Seconds;
        while (fault != Fault.None && !IsArmed && pacer.Seconds - began < PatienceSeconds)
        {
            devices.Write(_torque);
            fault = Read();
        }

        if (fault != Fault.None)
        {
            throw Stop(fault, $"There is no reading ({fault}). {devices.Problem}");
        }

        if (IsArmed)
        {
            Guard();
        }

        Array.Clear(_torque);
        _torque[joint] = IsArmed ? torque : 0;
        fault = devices.Write(_torque);
        if (fault != Fault.None)
        {
            throw Stop(fault, $"The torque could not be sent ({fault}). {devices.Problem}");
        }

        Record(Fault.None);
        user.Show(_sample, joint);
        return new Observation(_signals.LinkPosition[joint], _signals.MotorPosition[joint])
        {
            LinkVelocity = _signals.LinkVelocity[joint],
            MotorVelocity = _signals.MotorVelocity[joint],
            JointTorque = _signals.JointTorque[joint],
            ExternalTorque = _signals.ExternalTorque[joint],
            Torque = _torque[joint],
        };
    }

    public double[] LinkPositions() => [.. _signals.LinkPosition];

    private Fault Read()
    {
        LastKey = user.TakeKey();
        if (LastKey is Key.Quit or Key.Disable || recorder.Failure is not null)
        {
            throw Stop(Fault.None, recorder.Failure ?? "It was stopped before its end.");
        }

        pacer.AwaitCycle();
        Fault fault = devices.Read(_signals);
        double sum = 0;
        for (int i = 0; i < spec.Joints; i++)
        {
            sum +=
                _signals.LinkPosition[i]
                + _signals.MotorPosition[i]
                + _signals.LinkVelocity[i]
                + _signals.MotorVelocity[i]
                + _signals.JointTorque[i]
                + _signals.ExternalTorque[i];
        }

        return fault == Fault.None && !double.IsFinite(sum) ? Fault.NonFiniteInput : fault;
    }

    private void Guard()
    {
        if (_armedCycles > 0 && pacer.HasOverrun && pacer.LatenessMicroseconds > 1e6 * LongestStallSeconds)
        {
            throw Stop(
                Fault.Overrun,
                "This computer stalled with the torque on. Lower its load, or get real-time priority."
            );
        }

        for (int joint = 0; joint < spec.Joints; joint++)
        {
            GuardEncoder(joint, joint, _signals.LinkPosition[joint]);
            GuardRange(joint);
        }

        for (int joint = 0; joint < spec.Joints; joint++)
        {
            GuardEncoder(joint, spec.Joints + joint, _signals.MotorPosition[joint]);
        }

        _armedCycles++;
    }

    private void GuardEncoder(int joint, int encoder, double position)
    {
        if (_armedCycles == 0)
        {
            _start[encoder] = position;
        }

        double[] oldest = _recent[_armedCycles % _recent.Length];
        double earlier = _armedCycles < _recent.Length ? _start[encoder] : oldest[encoder];
        oldest[encoder] = position;
        _speed[encoder] = (position - earlier) * spec.Loop.RateHz / _recent.Length;
        if (Math.Abs(_speed[encoder]) > Math.Min(MostSpeed * _unit[joint], spec.Limits.Speed[joint]))
        {
            throw Stop(
                Fault.SpeedLimit,
                $"{spec.JointTitle(joint)} moved too fast, at "
                    + $"{Wording.Number(_speed[encoder], 2)} {Units.Of(spec, joint).Speed}. "
                    + "Check gear_ratio, and keep hands and loads off."
            );
        }

        double travel = position - _start[encoder];
        if (Math.Abs(travel) > MostTravel * _unit[joint])
        {
            throw StopForTravel(joint, travel);
        }
    }

    /// <summary>A link that starts at the end of its range, or beyond it, may still move a little.</summary>
    private void GuardRange(int joint)
    {
        double position = _signals.LinkPosition[joint];
        double least = Math.Min(spec.Limits.PositionMin[joint], _start[joint] - RangeAllowance * _unit[joint]);
        double most = Math.Max(spec.Limits.PositionMax[joint], _start[joint] + RangeAllowance * _unit[joint]);
        if (position < least || position > most)
        {
            throw StopForTravel(joint, position - _start[joint]);
        }
    }

    private CheckStoppedException StopForTravel(int joint, double travel) =>
        Stop(
            Fault.PositionLimit,
            $"{spec.JointTitle(joint)} moved too far, by {Wording.Number(travel, 2)} {spec.PositionUnit(joint)}. "
                + "Start at rest in the middle of its range, and check gear_ratio."
        );

    private CheckStoppedException Stop(Fault fault, string why)
    {
        Release();
        if (fault != Fault.None)
        {
            Record(fault);
        }

        return new CheckStoppedException(why.TrimEnd(), fault);
    }

    private void Record(Fault fault)
    {
        bool hasReading = fault is Fault.None or Fault.SpeedLimit or Fault.PositionLimit or Fault.Overrun;
        _sample.Seconds = pacer.Seconds;
        _sample.SetSignals(_signals, _signals.LinkPosition, _torque);
        LoopState state = IsArmed ? LoopState.Active : LoopState.Disabled;
        if (fault != Fault.None)
        {
            state = LoopState.Faulted;
        }

        _sample.SetStatus(state, fault, 0, Limiting.None, hasReading ? Fault.None : fault);
        _sample.SetTiming(1, pacer.LatenessMicroseconds, pacer.BusyMicroseconds);
        recorder.Add(_sample);
    }
}
