using ImpedanceCodegen.Bridge.CanDrives;
using ImpedanceCodegen.Bridge.Devices;
using ImpedanceCodegen.Runtime;

namespace ImpedanceCodegen.Bridge.Boards;

/// <summary>
/// A <see cref="BoardCycle"/> for an emulated board that the virtual rig steps. It adds what a scenario needs and the
/// link rightly refuses: an enable with no ramp, and jumps of the set position. No firmware for a real board has it.
/// </summary>
internal sealed class LockStepCycle
{
    private readonly BoardCycle _cycle;
    private readonly ControlLoop _loop;
    private readonly BoardDrive _drive;
    private readonly SerialJoint? _serialJoint;
    private readonly CanJoints? _canJoints;
    private readonly StandIns[] _standIns;
    private readonly double[] _list;
    private readonly double[] _secondList;

    /// <summary>The devices must have been made with these stand-ins, which are one for each joint or none.</summary>
    public LockStepCycle(ControlLaw law, IBoardPort port, BoardDevices devices, StandIns[] standIns)
    {
        _cycle = new BoardCycle(law, port, devices);
        _loop = _cycle.Loop;
        _drive = devices.Drive;
        _serialJoint = devices.Sensors as SerialJoint;
        _canJoints = devices.Sensors as CanJoints;
        _standIns = standIns;
        _list = new double[law.Settings.JointCount];
        _secondList = new double[law.Settings.JointCount];
    }

    public LoopState State => _cycle.State;

    public void Start() => _cycle.Start();

    public void RunCycle(int ticks) => _cycle.RunCycle(ticks);

    public void ServeHost() => _cycle.ServeHost();

    public void Stop() => _cycle.Stop();

    public void EnableAtOnce() => _loop.EnableAtOnce();

    /// <summary>Takes the readings of each joint's stand-ins in turn.</summary>
    public void Show(double[] numbers)
    {
        for (int joint = 0; joint < _standIns.Length; joint++)
        {
            int at = StandIns.NumberCount * joint;
            _standIns[joint].Show(numbers[at], numbers[at + 1], numbers[at + 2], numbers[at + 3]);
        }
    }

    /// <summary>A cycle reads the links as its commands leave, which for the rig is the start of the next.</summary>
    public void SampleLinks()
    {
        _serialJoint?.SampleLink();
        _canJoints?.SampleLinks();
    }

    /// <summary>
    /// Takes the set positions, and then the speeds, torques, stiffnesses and dampings if there are more numbers. With
    /// no numbers, the loop is left to a host on the link.
    /// </summary>
    public void Command(double[] numbers)
    {
        if (numbers.Length == 0)
        {
            return;
        }

        _loop.KeepAlive();
        int at = Take(numbers, 0, _list);
        _loop.JumpToPosition(_list);
        if (at == numbers.Length)
        {
            return;
        }

        at = Take(numbers, at, _list);
        _loop.SetVelocity(_list);
        at = Take(numbers, at, _list);
        _loop.SetTorque(_list);
        at = Take(numbers, at, _list);
        Take(numbers, at, _secondList);
        _loop.SetImpedance(_list, _secondList);
    }

    /// <summary>Gives the loop's state, its torques, and the signals and commands that the law saw.</summary>
    public void Report(double[] numbers)
    {
        int at = Put(numbers, 0, (int)_loop.State);
        at = Put(numbers, at, (int)_loop.Fault);
        at = Put(numbers, at, _loop.FaultJoint);
        at = Put(numbers, at, (int)_loop.Limiting);
        at = Put(numbers, at, _loop.MissedCycleCount);
        at = Put(numbers, at, _drive.ProblemJoint);
        at = Put(numbers, at, _drive.ProblemCode);
        at = PutList(numbers, at, _loop.Torque);

        JointSignals signals = _loop.Signals;
        at = PutList(numbers, at, signals.LinkPosition);
        at = PutList(numbers, at, signals.MotorPosition);
        at = PutList(numbers, at, signals.LinkVelocity);
        at = PutList(numbers, at, signals.MotorVelocity);
        at = PutList(numbers, at, signals.ExternalTorque);
        at = PutList(numbers, at, signals.JointTorque);

        at = PutList(numbers, at, _loop.CurrentVelocity);
        at = PutList(numbers, at, _loop.CurrentFeedForward);
        at = PutList(numbers, at, _loop.CurrentStiffness);
        PutList(numbers, at, _loop.CurrentDamping);
    }

    /// <summary>Gives the devices' words for a fault, as far as they fit, and returns their length.</summary>
    public int Explain(byte[] text)
    {
        if (_loop.Fault == Fault.None)
        {
            return 0;
        }

        string problem = _drive.Problem;
        int length = problem.Length < text.Length ? problem.Length : text.Length;
        for (int i = 0; i < length; i++)
        {
            text[i] = (byte)problem[i];
        }

        return length;
    }

    /// <summary>The C calls this when an exception would leave one of the methods above.</summary>
    internal void StopAfterException() => _cycle.StopAfterException();

    // Each of these returns the place of the next number.
    private static int Take(double[] numbers, int at, double[] list)
    {
        for (int i = 0; i < list.Length; i++)
        {
            list[i] = numbers[at + i];
        }

        return at + list.Length;
    }

    private static int Put(double[] numbers, int at, double number)
    {
        numbers[at] = number;
        return at + 1;
    }

    private static int PutList(double[] numbers, int at, double[] list)
    {
        for (int i = 0; i < list.Length; i++)
        {
            numbers[at + i] = list[i];
        }

        return at + list.Length;
    }
}
