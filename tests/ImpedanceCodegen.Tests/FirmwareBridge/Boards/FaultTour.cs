using ImpedanceCodegen.Bridge.Boards;
using ImpedanceCodegen.Bridge.Can;
using ImpedanceCodegen.Compiler.Mathematics;
using ImpedanceCodegen.Hil.Emulators;
using ImpedanceCodegen.Runtime;

namespace ImpedanceCodegen.Tests.FirmwareBridge.Boards;

/// <summary>Takes a board through one mishap after another, and notes the fault that ends each.</summary>
internal sealed class FaultTour(BoardBench bench)
{
    private const int LongestMishap = 2500;
    private const int DriveFaultCode = 9;

    private readonly SeededRandom _random = new(17);

    public List<string> Diary { get; } = [];

    public HashSet<Fault> Seen { get; } = [];

    /// <summary>An amplifier has no port to lose or to fall silent, and its counts cannot overflow a float.</summary>
    public IEnumerable<Fault> Expected
    {
        get
        {
            if (!HasEveryWatch)
            {
                return
                [
                    Fault.NonFiniteInput,
                    Fault.HostLost,
                    Fault.LostFrame,
                    Fault.Exception,
                    Fault.Overrun,
                    Fault.DriveFault,
                ];
            }

            Fault[] impossible =
                Port.Amplifiers.Count > 0 ? [Fault.DriveLost, Fault.StaleSensor, Fault.NonFiniteTorque] : [];
            return Enum.GetValues<Fault>().Except([Fault.None, .. impossible]);
        }
    }

    private bool HasEveryWatch => bench.Spec.Limits.Energy is not null;

    private SpringJoint Joint => bench.Joint;

    private EmulatedBoard Port => bench.Port;

    private int Joints => bench.Joints.Length;

    /// <summary>The mishaps of sensors and motion need a spec with both torque sensors and every limit.</summary>
    public void MeetMishaps()
    {
        MeetMishapsOfHost();
        Meet("a fault of the drive", _ => Port.TripDrive(DriveFaultCode));
        PushOpenLoop();
        if (HasEveryWatch)
        {
            MeetMishapsOfDevices();
            MeetMishapsOfSensors();
            MeetMishapsOfMotion();
        }
    }

    /// <summary>Random commands and pushes, while bytes and frames are spoilt now and then.</summary>
    public void RunOnNoisyWires(long closedLoopCycles)
    {
        const int CyclesPerCommand = 37;
        while (bench.ClosedLoopCycles < closedLoopCycles)
        {
            Restart();
            SpoilWires(shareOfReads: 0.001);
            long before = bench.ClosedLoopCycles;
            while (bench.IsEnabled && bench.ClosedLoopCycles < closedLoopCycles)
            {
                SendRandomCommand();
                Joint.Push = _random.Between(-2, 2);
                bench.Run(CyclesPerCommand);
            }

            Assert.That(bench.ClosedLoopCycles, Is.GreaterThan(before));
        }
    }

    private static double Ramp(int cycle, double perCycle, double most) => Math.Min(cycle * perCycle, most);

    private void MeetMishapsOfHost()
    {
        Meet("NaN from the host", _ => bench.Host.SetPosition(All(double.NaN)));
        Meet("a silent host", _ => bench.Polls = false);
        Meet("an abandoned board", _ => bench.Abandon());
        Meet("noise from the host", _ => Array.ForEach([.. RandomBytes(40), (byte)0], Port.FromHost.Enqueue));
        Meet("a broken port to the host", _ => Break(BoardChannel.Host));
        Meet("late cycles", _ => bench.Step(ticks: 4));
    }

    private void MeetMishapsOfDevices()
    {
        if (Port.Amplifiers is [var amplifier, ..])
        {
            Meet("an unplugged load cell", _ => amplifier.Unplugged = CountInput.ExternalSensor);
            return;
        }

        Meet("corrupt replies", _ => SpoilDriveReplies(shareOfReads: 1));
        Meet("an unplugged drive", _ => PlugDrive(isPlugged: false));
        Meet("a broken port to a sensor", _ => Break(BoardChannel.JointSensor));
        Meet("a silent sensor", _ => Port.Cable(BoardChannel.JointSensor)!.FromDevice = _ => []);
        Meet("NaN from a sensor", _ => bench.Sensed = values => values with { JointTorque = double.NaN });
        Meet("a huge reading", _ => bench.Sensed = values => values with { JointTorque = float.MaxValue });
    }

    private void MeetMishapsOfSensors()
    {
        Meet("a jump", _ => bench.Sensed = values => values with { LinkPosition = values.LinkPosition + 0.15 });
        Meet("a false torque", _ => bench.Sensed = values => values with { JointTorque = values.JointTorque + 30 });
        MeetFrozen("motor", (now, old) => now with { MotorPosition = old.MotorPosition, MotorVelocity = 0 });
        MeetFrozen("link", (now, old) => now with { LinkPosition = old.LinkPosition, LinkVelocity = 0 });
        Meet("a frozen joint sensor", cycle =>
        {
            bench.Sensed = values => values with { JointTorque = 0 };
            Joint.Push = -Ramp(cycle, 0.03, 8);
        });
        Meet("a humming sensor", cycle =>
        {
            double hum = cycle % 10 < 5 ? 5 : -5;
            Joint.IsGuided = true;
            bench.Sensed = values => values with { JointTorque = values.JointTorque + hum };
        });
        Meet("a wound spring at the start", cycle =>
        {
            bench.Stop();
            Guide(linkSpeed: 0, motorSpeed: 2);
            bench.Run(cycle == 0 ? 100 : 0);
            Guide(linkSpeed: 0, motorSpeed: 0);
            bench.Run(5);
            bench.Host.Enable();
        });
    }

    private void MeetMishapsOfMotion()
    {
        Meet("a blow", _ => Guide(linkSpeed: 4, motorSpeed: 4));
        Meet("a long push", cycle => Joint.Push = Ramp(cycle, 0.02, 11.5));
        Meet("a braked motor", _ => Guide(linkSpeed: -2, motorSpeed: -0.3));
        Meet("a stalled motor", cycle =>
        {
            Joint.Push = -Ramp(cycle, 0.1, 17);
            bench.Host.SetTorque(All(-Joint.Push));
        });
        Meet("a motor that drives itself", _ => Guide(linkSpeed: 0, motorSpeed: 1));
    }

    private void MeetFrozen(string what, Func<JointValues, JointValues, JointValues> freeze) =>
        Meet($"a frozen {what}", cycle =>
        {
            if (cycle == 0)
            {
                JointValues old = Joint.Values;
                bench.Sensed = now => freeze(now, old);
            }

            // Slowly, and only a little beyond the play, so that no other watch comes first.
            double speed = Math.Abs(Joint.Link) < 0.04 ? -0.1 : -0.01;
            Guide(speed, speed);
        });

    /// <summary>The strokes of the first-run check, until the host falls silent.</summary>
    private void PushOpenLoop()
    {
        Restart();
        bench.Host.Stop();
        var signals = new JointSignals(Joints);
        Assert.That(bench.Host.ArmOpenLoop(signals).IsArmed);
        bench.Host.PushOpenLoop(All(1), signals);
        bench.Run(10);
        Assert.That(bench.LargestTorque, Is.EqualTo(1).Within(0.05));
        bench.Run(50);
        Assert.That(bench.LargestTorque, Is.Zero);
    }

    private void Meet(string mishap, Action<int> inEachCycle)
    {
        const int CyclesInSafeState = 30;
        Restart();
        bench.Run(30);
        Assert.That(bench.IsEnabled, $"{bench.Cycle.Fault} came before {mishap}.");
        int cycle = 0;
        while (cycle < LongestMishap && bench.Cycle.Fault == Fault.None)
        {
            inEachCycle(cycle);
            bench.Step();
            cycle++;
        }

        Diary.Add($"{mishap}: {bench.Cycle.Fault} after {cycle} cycles. {bench.Host.Explain()}");
        Seen.Add(bench.Cycle.Fault);
        Fault fault = bench.Cycle.Fault;
        bench.Run(CyclesInSafeState);
        Assert.That(bench.Cycle.Fault, Is.EqualTo(fault), mishap);
    }

    /// <summary>Mends everything, carries the joints home, and enables the loop anew.</summary>
    private void Restart()
    {
        const int CyclesHome = 100;
        bench.Polls = true;
        bench.Sensed = values => values;
        bench.Host.Stop();
        MendDevices();
        double seconds = CyclesHome * bench.Spec.Loop.Period;
        foreach (SpringJoint joint in bench.Joints)
        {
            joint.Push = 0;
            joint.IsGuided = true;
            joint.LinkSpeed = -joint.Link / seconds;
            joint.MotorSpeed = -joint.Motor / seconds;
        }

        bench.Run(CyclesHome);
        foreach (SpringJoint joint in bench.Joints)
        {
            joint.IsGuided = false;
            joint.LinkSpeed = 0;
            joint.MotorSpeed = 0;
        }

        bench.Run(CyclesHome);
        bench.Host.ClearFault();
        bench.Host.Enable();
        Assert.That(bench.IsEnabled, $"{bench.Cycle.Fault}. {bench.Host.Explain()} After {Diary.LastOrDefault()}");
    }

    private void MendDevices()
    {
        PlugDrive(isPlugged: true);
        SpoilWires(shareOfReads: 0);
        Port.MendDrive();
    }

    private void Break(BoardChannel channel)
    {
        Port.BrokenChannel = channel;
        bench.Serve();
    }

    private void Guide(double linkSpeed, double motorSpeed)
    {
        Joint.IsGuided = true;
        Joint.LinkSpeed = linkSpeed;
        Joint.MotorSpeed = motorSpeed;
    }

    private void PlugDrive(bool isPlugged)
    {
        if (Port.Cable(BoardChannel.Drive) is { } cable)
        {
            cable.IsUnplugged = !isPlugged;
        }

        if (Port.Bus is { } bus)
        {
            bus.State = isPlugged ? CanState.Working : CanState.BusOff;
        }
    }

    private void SpoilWires(double shareOfReads)
    {
        SpoilDriveReplies(shareOfReads);
        SpoilCable(BoardChannel.JointSensor, shareOfReads);
        SpoilCable(BoardChannel.ExternalSensor, shareOfReads);
    }

    private void SpoilCable(BoardChannel channel, double shareOfReads)
    {
        if (Port.Cable(channel) is { } cable)
        {
            cable.FromDevice = bytes => Spoilt(bytes, shareOfReads);
        }
    }

    /// <summary>CAN sends a frame again after a wrong checksum, so there a frame is cut short.</summary>
    private void SpoilDriveReplies(double shareOfReads)
    {
        if (Port.Bus is null)
        {
            SpoilCable(BoardChannel.Drive, shareOfReads);
            return;
        }

        Port.Bus.ToController = frame =>
            _random.Between(0, 1) < shareOfReads ? frame with { Data = frame.Data[..(frame.Data.Length / 3)] } : frame;
    }

    private byte[] Spoilt(byte[] bytes, double share)
    {
        if (bytes.Length > 0 && _random.Between(0, 1) < share)
        {
            bytes[(int)_random.Between(0, bytes.Length)] ^= (byte)_random.Between(1, byte.MaxValue);
        }

        return bytes;
    }

    private void SendRandomCommand()
    {
        const int Kinds = 5;
        switch ((int)_random.Between(0, Kinds))
        {
            case 0:
                bench.Host.SetPosition(All(_random.Between(-0.1, 0.1)));
                break;
            case 1:
                bench.Host.SetTrajectory(All(_random.Between(-0.1, 0.1)), All(_random.Between(-0.3, 0.3)));
                break;
            case 2:
                bench.Host.SetVelocity(All(_random.Between(-0.3, 0.3)));
                break;
            case 3:
                bench.Host.SetTorque(All(_random.Between(-2, 2)));
                break;
            default:
                bench.Host.SetImpedance(All(_random.Between(20, 100)), All(2.5));
                break;
        }
    }

    private double[] All(double value) => [.. Enumerable.Repeat(value, Joints)];

    private IEnumerable<byte> RandomBytes(int count) =>
        Enumerable.Range(0, count).Select(_ => (byte)_random.Between(0, byte.MaxValue));
}
