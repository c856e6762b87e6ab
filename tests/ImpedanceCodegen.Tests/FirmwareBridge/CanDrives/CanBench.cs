using System.Collections.Concurrent;
using ImpedanceCodegen.Bridge.CanDrives;
using ImpedanceCodegen.Compiler.Specs;
using ImpedanceCodegen.Hil.Can;
using ImpedanceCodegen.Hil.Emulators;
using ImpedanceCodegen.Runtime;

namespace ImpedanceCodegen.Tests.FirmwareBridge.CanDrives;

/// <summary>`sea` joints with limits, under a real loop, on an emulated bus. A push keeps their torque on.</summary>
internal sealed class CanBench : IDisposable
{
    public const int WatchdogMilliseconds = 50;

    private static readonly ConcurrentDictionary<string, BuiltSpec> Built = [];
    private static readonly ConcurrentDictionary<string, CanPlan> Plans = [];

    private readonly SpringJoint[] _joints;
    private readonly double _period;
    private long _cycle;

    public CanBench(string drive, string? spec = null, Func<CanPlan, CanPlan>? change = null)
    {
        string text = spec ?? OneJoint;
        BuiltSpec built = Built.GetOrAdd(text, _ => new BuiltSpec(text.AsFile().Parse(), text.Load().GetType()));
        CanPlan plan = Plans.GetOrAdd(drive + text, _ =>
            CanPlan.For(built.Spec, built.Spec, DeviceList.Named<CanDriveDescriptor>(drive))
        );
        Plan = change?.Invoke(plan) ?? plan;
        Law = (ControlLaw)Activator.CreateInstance(built.Law)!;
        Devices = new EmulatedCanJoints(Law.Settings, Plan);
        Loop = new ControlLoop(Law, Master, Master);
        _period = built.Spec.Loop.Period;
        _joints = [.. Devices.Joints.Select(_ => new SpringJoint())];
        Show();
    }

    public static string[] Drives { get; } = [.. DeviceList.Of<CanDriveDescriptor>().Select(drive => drive.Keyword)];

    public static string OneJoint { get; } = Specs.Sea.With("limits.torque", 20).With("limits.speed", 3);

    public static string RidingThrough { get; } = OneJoint.With("supervisor.missed_cycles", 3);

    public static string ThreeJoints { get; } =
        RidingThrough
            .With("robot.link_inertia", "[0.12, 0.12, 0.12]")
            .With("robot.motor_inertia", "[0.25, 0.25, 0.25]")
            .With("loop.rate_hz", 500);

    public CanPlan Plan { get; }

    public ControlLaw Law { get; }

    public EmulatedCanJoints Devices { get; }

    public ControlLoop Loop { get; }

    public CanJoints Master => Devices.Master;

    public EmulatedCanBus Bus => Devices.Bus;

    public CanDriveEmulator Drive => Devices.Joints[0].Drive;

    /// <summary>On the first link. The second gets twice as much, and so on.</summary>
    public double Push { get; set; } = 1;

    public double LargestTorque => Devices.Torque.Max(Math.Abs);

    /// <summary>Enables the loop, and runs it until the ramp is over and the motors hold the push.</summary>
    public CanBench Running()
    {
        Assert.That(Loop.Enable(), Master.Problem);
        Run((int)(0.8 / _period));
        Assert.That(Loop.State, Is.EqualTo(LoopState.Active), Master.Problem);
        Assert.That(LargestTorque, Is.GreaterThan(0));
        return this;
    }

    public void Run(int cycles, bool isHostAlive = true)
    {
        for (int cycle = 0; cycle < cycles; cycle++)
        {
            Show();
            Devices.AdvanceBus();
            if (isHostAlive)
            {
                Loop.Step();
            }

            for (int joint = 0; joint < _joints.Length; joint++)
            {
                _joints[joint].Push = (joint + 1) * Push;
                _joints[joint].Advance(_period, Devices.Joints[joint].Torque);
            }

            _cycle++;
        }
    }

    /// <summary>Enabling must fail with these words, and leave every drive without torque.</summary>
    public void ExpectRefusal(string words)
    {
        Assert.That(Loop.Enable(), Is.False);
        Assert.That(CanRigDevices.ProblemOf(Master), Does.Contain(words));
        Run(50);
        Assert.That(LargestTorque, Is.Zero);
    }

    /// <summary>The loop must have this fault, and the motors no torque, after so many cycles; and stay so.</summary>
    public void ExpectSafe(int cycles, Fault fault, string words)
    {
        Run(cycles);
        Assert.That(Master.Problem, Does.Contain(words));
        for (int cycle = 0; cycle < 20; cycle++)
        {
            Assert.That(Loop.Fault, Is.EqualTo(fault), Master.Problem);
            Assert.That(LargestTorque, Is.Zero);
            Run(1);
        }
    }

    public JointValues State(int joint = 0) => _joints[joint].Values;

    public void Dispose() => Devices.Dispose();

    private void Show()
    {
        for (int joint = 0; joint < _joints.Length; joint++)
        {
            Devices.Joints[joint].Show(_cycle * _period, _joints[joint].Values);
        }
    }

    private sealed record BuiltSpec(Spec Spec, Type Law);
}
