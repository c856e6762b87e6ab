using System.Collections.Concurrent;
using ImpedanceCodegen.Bridge;
using ImpedanceCodegen.Bridge.Boards;
using ImpedanceCodegen.Bridge.Host.Link;
using ImpedanceCodegen.Compiler.Printing;
using ImpedanceCodegen.Compiler.Specs;
using ImpedanceCodegen.Hil.Controllers;
using ImpedanceCodegen.Hil.Emulators;
using ImpedanceCodegen.Hil.Native;
using ImpedanceCodegen.Runtime;

namespace ImpedanceCodegen.Tests.FirmwareBridge.Boards;

/// <summary>
/// A board's cycle on .NET, in a closed loop with emulated devices and `sea` joints. It is also the host's end of the
/// cable to that board.
/// </summary>
internal sealed class BoardBench : IByteChannel
{
    private const int CyclesPerPoll = 20;

    private static readonly ConcurrentDictionary<string, Type> Laws = [];

    private readonly long _periodMicroseconds;
    private readonly LoopSettings _loop;

    /// <summary>
    /// The board is generated from <paramref name="spec"/>, and wired as <paramref name="plant"/> says.
    /// </summary>
    public BoardBench(string spec, string? plant = null)
    {
        Spec = spec.AsFile().Parse();
        var law = (ControlLaw)Activator.CreateInstance(Laws.GetOrAdd(spec, _ => spec.Load(Target.Nano).GetType()))!;
        _loop = law.Settings;
        _periodMicroseconds = (long)(1e6 / _loop.RateHz);
        Joints = [.. Enumerable.Range(0, Spec.Joints).Select(_ => new SpringJoint())];
        Port = new EmulatedBoard(Spec, plant?.AsFile().Parse() ?? Spec, _loop);
        Record = new PortRecord(Port);
        Cycle = BoardSources.CreateCycle(Spec, law, Record, Options);
        Show();
        Call(BoardCall.Start, Cycle.Start);
    }

    public Spec Spec { get; }

    public BoardOptions Options =>
        new() { UsesSlcan = Spec.Hardware is CanHardware { Adapter: CanAdapter.Slcan }, HasCanFd = true };

    public BoardCycle Cycle { get; }

    public EmulatedBoard Port { get; }

    public PortRecord Record { get; }

    public SpringJoint[] Joints { get; }

    public SpringJoint Joint => Joints[0];

    /// <summary>It connects when it is first used.</summary>
    public BoardClient Host =>
        field ??= BoardClient.Connect(this, _loop.Fingerprint, _loop.JointCount, TimeSpan.FromSeconds(1));

    public bool Polls { get; set; } = true;

    /// <summary>What the first joint's sensors make of its true state.</summary>
    public Func<JointValues, JointValues> Sensed { get; set; } = values => values;

    public long Cycles { get; private set; }

    public long ClosedLoopCycles { get; private set; }

    public bool IsEnabled => Cycle.State is LoopState.Ramping or LoopState.Active;

    public double LargestTorque => Port.Torque.Max(Math.Abs);

    /// <summary>Enables the loop, and runs it until the motors hold a push.</summary>
    public BoardBench Running()
    {
        Host.Enable();
        Assert.That(IsEnabled, $"{Cycle.Fault}. {Host.Explain()}");
        Joint.Push = 2;
        Run(100);
        Assert.That(Cycle.State, Is.EqualTo(LoopState.Active), $"{Cycle.Fault}. {Host.Explain()}");
        Assert.That(LargestTorque, Is.GreaterThan(0));
        return this;
    }

    public void Run(int cycles)
    {
        for (int cycle = 0; cycle < cycles; cycle++)
        {
            Step();
        }
    }

    /// <summary>The joints move on by one period, however often the timer is said to have ticked.</summary>
    public void Step(int ticks = 1)
    {
        Port.AdvanceTo((Port.Microseconds / _periodMicroseconds + 1) * _periodMicroseconds);
        double[] torque = Port.Torque;
        for (int joint = 0; joint < Joints.Length; joint++)
        {
            Joints[joint].Advance(_periodMicroseconds / 1e6, torque[joint]);
        }

        Show();
        ClosedLoopCycles += IsEnabled ? 1 : 0;
        Cycles++;
        Call(BoardCall.RunCycle, () => Cycle.RunCycle(ticks), ticks);
        if (Polls && Cycles % CyclesPerPoll == 0)
        {
            Host.Poll();
        }
        else
        {
            Serve();
        }
    }

    public void Serve() => Call(BoardCall.ServeHost, Cycle.ServeHost);

    public void Stop() => Call(BoardCall.Stop, Cycle.Stop);

    public void Abandon() => Call(BoardCall.Abandon, Cycle.Abandon);

    public int Read(byte[] buffer, int offset, int count, int timeoutMilliseconds)
    {
        while (Port.ToHost.Count == 0 && Port.FromHost.Count > 0)
        {
            Serve();
        }

        return new QueueChannel(Port.ToHost, Port.FromHost).Read(buffer, offset, count, 0);
    }

    public bool Write(byte[] buffer, int offset, int count) =>
        new QueueChannel(Port.ToHost, Port.FromHost).Write(buffer, offset, count);

    private void Show() => Port.Show([Sensed(Joint.Values), .. Joints.Skip(1).Select(joint => joint.Values)]);

    private void Call(BoardCall call, Action action, params ReadOnlySpan<long> arguments)
    {
        Record.Add(call, arguments);
        action();
        Record.Add(BoardCall.Return, (long)Cycle.State, (long)Cycle.Fault);
    }
}
