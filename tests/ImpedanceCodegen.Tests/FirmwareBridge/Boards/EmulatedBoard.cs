using System.Diagnostics.CodeAnalysis;
using ImpedanceCodegen.Bridge.Boards;
using ImpedanceCodegen.Bridge.Can;
using ImpedanceCodegen.Bridge.Encoders;
using ImpedanceCodegen.Compiler.Specs;
using ImpedanceCodegen.Hil.Amplifiers;
using ImpedanceCodegen.Hil.Can;
using ImpedanceCodegen.Hil.Emulators;
using ImpedanceCodegen.Runtime;

namespace ImpedanceCodegen.Tests.FirmwareBridge.Boards;

/// <summary>A board's port, wired to the emulators of a spec's devices. Time passes only when it is told to.</summary>
[SuppressMessage("Design", "CA1001", Justification = "Cables in memory hold nothing to dispose of.")]
internal sealed class EmulatedBoard : IBoardPort
{
    private const long LongestIdleMicroseconds = 100;
    private const long ShortestIdleMicroseconds = 20;
    private const long SensorPeriodMicroseconds = 1000;

    private readonly EmulatedJoint? _serial;
    private readonly EmulatedCanJoints? _can;
    private readonly CanFrame _frame = new();
    private readonly JointValues[] _shown;
    private long _shownMicroseconds;

    public EmulatedBoard(Spec spec, Spec plant, LoopSettings loop)
    {
        _shown = new JointValues[spec.Joints];
        if (spec.Hardware is SerialHardware serial)
        {
            DevicePlan plan = DevicePlan.For(spec, serial.Drive, null, plant.Hardware) with { EmulatesSensors = true };
            _serial = new EmulatedJoint(loop, plan, overTerminals: false);
        }
        else if (spec.Hardware is CanHardware can)
        {
            _can = new EmulatedCanJoints(loop, CanPlan.For(spec, plant, can.Drive) with { EmulatesSensors = true });
        }
        else
        {
            Amplifiers = new EmulatedAmplifiers((AmplifierHardware)plant.Hardware!).Joints;
        }
    }

    public IReadOnlyList<AmplifierEmulator> Amplifiers { get; } = [];

    public EmulatedCanBus? Bus => _can?.Bus;

    public Queue<byte> FromHost { get; } = [];

    public Queue<byte> ToHost { get; } = [];

    /// <summary>The next read of this channel claims a byte more than there was room for.</summary>
    public BoardChannel? BrokenChannel { get; set; }

    public int Feeds { get; private set; }

    public long LongestUnfedMicroseconds { get; private set; }

    public long Microseconds { get; private set; }

    public CanState CanState => _can!.Bus.State;

    /// <summary>What the motors really give, at the links.</summary>
    public double[] Torque =>
        _serial is null ? _can?.Torque ?? [.. Amplifiers.Select(joint => joint.Torque)] : [_serial.Torque];

    private long FedMicroseconds { get; set; }

    public EmulatedPort? Cable(BoardChannel channel, int joint = 0) =>
        channel switch
        {
            BoardChannel.Drive => _serial?.DrivePort ?? _can?.Adapter?.Cable,
            BoardChannel.JointSensor => _serial?.JointSensorPort ?? _can?.Joints[joint].JointSensor?.Port,
            BoardChannel.ExternalSensor => _serial?.ExternalSensorPort ?? _can?.Joints[joint].ExternalSensor?.Port,
            _ => null,
        };

    /// <summary>The first drive has a fault of its own.</summary>
    public void TripDrive(int code)
    {
        _serial?.Drive!.Trip(code);
        _can?.Joints[0].Drive.Trip(code);
        if (Amplifiers is [AmplifierEmulator first, ..])
        {
            first.HasFault = true;
        }
    }

    /// <summary>Ends the faults that arming does not clear.</summary>
    public void MendDrive()
    {
        (_serial?.Drive as VescEmulator)?.Trip(0);
        foreach (AmplifierEmulator amplifier in Amplifiers)
        {
            amplifier.HasFault = false;
            amplifier.Unplugged = null;
        }
    }

    public void Show(IEnumerable<JointValues> joints)
    {
        joints.ToArray().CopyTo(_shown, 0);
        ShowAgain();
    }

    /// <summary>The drives take their commands, and answer with the state that they were last shown.</summary>
    public void AdvanceTo(long microseconds)
    {
        _serial?.DrivePort!.Read([], 0, 0, 0);
        Microseconds = microseconds;
        _can?.Bus.AdvanceTo(microseconds / 1e6);
    }

    public void Idle(long untilMicroseconds)
    {
        long step = Math.Clamp(untilMicroseconds - Microseconds, ShortestIdleMicroseconds, LongestIdleMicroseconds);
        AdvanceTo(Microseconds + step);
        if (Microseconds - _shownMicroseconds >= SensorPeriodMicroseconds)
        {
            ShowAgain();
        }
    }

    public void FeedWatchdog()
    {
        Feeds++;
        LongestUnfedMicroseconds = Math.Max(LongestUnfedMicroseconds, Microseconds - FedMicroseconds);
        FedMicroseconds = Microseconds;
    }

    public int Read(BoardChannel channel, int joint, byte[] buffer, int offset, int count)
    {
        if (channel == BrokenChannel)
        {
            BrokenChannel = null;
            return count + 1;
        }

        if (channel != BoardChannel.Host)
        {
            return Cable(channel, joint)!.Read(buffer, offset, count, 0);
        }

        int taken = Math.Min(count, FromHost.Count);
        for (int i = 0; i < taken; i++)
        {
            buffer[offset + i] = FromHost.Dequeue();
        }

        return taken;
    }

    public bool Write(BoardChannel channel, int joint, byte[] buffer, int offset, int count)
    {
        if (channel != BoardChannel.Host)
        {
            return Cable(channel, joint)!.Write(buffer, offset, count);
        }

        Array.ForEach(buffer[offset..(offset + count)], ToHost.Enqueue);
        return true;
    }

    public bool SendCan(int id, CanFormat format, byte[] data, int length)
    {
        _frame.Id = id;
        _frame.IsExtended = format.HasFlag(CanFormat.Extended);
        _frame.IsRemote = format.HasFlag(CanFormat.Remote);
        _frame.IsFd = format.HasFlag(CanFormat.Fd);
        _frame.Length = length;
        Array.Copy(data, _frame.Data, length);
        return _can!.Bus.Send(_frame);
    }

    public bool ReceiveCan(int[] header, byte[] data)
    {
        bool hasFrame = _can!.Bus.Receive(_frame);
        if (hasFrame)
        {
            CanFormat format = _frame.IsExtended ? CanFormat.Extended : CanFormat.None;
            format |= _frame.IsRemote ? CanFormat.Remote : CanFormat.None;
            format |= _frame.IsFd ? CanFormat.Fd : CanFormat.None;
            new[] { _frame.Id, (int)format, _frame.Length }.CopyTo(header, 0);
            Array.Copy(_frame.Data, data, _frame.Length);
        }

        return hasFrame;
    }

    public int ReadCounts(CountInput input, int joint) => Amplifiers[joint].ReadCounts(input);

    public bool HasAmplifierFault(int joint) => Amplifiers[joint].HasFault;

    public void WriteAmplifier(int joint, bool isEnabled, int command) => Amplifiers[joint].Write(isEnabled, command);

    public int ExchangeSpi(int joint, int word) => ((ISpiChannel)Chip(joint)).Exchange(word);

    public bool ReadI2c(int joint, int address, int firstRegister, byte[] bytes, int count) =>
        ((II2cChannel)Chip(joint)).ReadRegisters(firstRegister, bytes, count);

    private ChipEmulator Chip(int joint) => _serial?.LinkChip ?? _can!.Joints[joint].LinkChip!;

    private void ShowAgain()
    {
        _shownMicroseconds = Microseconds;
        double time = Microseconds / 1e6;
        _serial?.AdvanceTo(time, _shown[0]);
        for (int joint = 0; joint < _shown.Length; joint++)
        {
            _can?.Joints[joint].Show(time, _shown[joint]);
        }

        for (int joint = 0; joint < Amplifiers.Count; joint++)
        {
            Amplifiers[joint].State = _shown[joint];
        }
    }
}
