using ImpedanceCodegen.Bridge.Can;
using ImpedanceCodegen.Bridge.CanDrives;
using ImpedanceCodegen.Compiler.Specs;
using ImpedanceCodegen.Hil.Emulators;
using ImpedanceCodegen.Hil.Reference;
using ImpedanceCodegen.Runtime;

namespace ImpedanceCodegen.Hil.Can;

/// <summary>
/// The real drivers at one end of an emulated bus, and the emulated joints at the other. The commands of one cycle
/// travel when the rig has moved on to the next, so that they act, and their samples are taken, a period later.
/// </summary>
internal sealed class EmulatedCanJoints : IDisposable
{
    private readonly double _period;
    private double _cycleStart;

    public EmulatedCanJoints(LoopSettings loop, CanPlan plan)
    {
        _period = 1 / loop.RateHz;
        Joints = [.. Enumerable.Range(0, loop.JointCount).Select(joint => new EmulatedCanJoint(plan, joint))];
        Bus = new EmulatedCanBus(plan.Built);
        Bus.Nodes.AddRange(Joints.Select(joint => joint.Drive));
        Adapter = plan.Built.Adapter == CanAdapter.Socketcan ? null : new EmulatedAdapter(plan.Built, Bus);
        ICanChannel channel = Adapter is null ? Bus : Adapter;
        Master = new CanJoints(loop, plan.Settings, channel, Bus, [.. Joints.Select(joint => joint.Inputs)]);
    }

    public IReadOnlyList<EmulatedCanJoint> Joints { get; }

    public EmulatedCanBus Bus { get; }

    /// <summary>Null for SocketCAN, which hands the frames on as they are.</summary>
    public EmulatedAdapter? Adapter { get; }

    public CanJoints Master { get; }

    /// <summary>What the motors really give, at the links.</summary>
    public double[] Torque => [.. Joints.Select(joint => joint.Torque)];

    /// <summary>The most that rounding can have changed each signal of each joint, and then the torques.</summary>
    public double[] Rounding =>
        [.. JointValues.BySignal(Joints.Select(joint => joint.Errors)), .. Joints.Select(joint => joint.TorqueError)];

    /// <summary>Moves the bus on to the next cycle, at which the rig is in this state.</summary>
    public void AdvanceTo(double time, Reading state)
    {
        for (int joint = 0; joint < Joints.Count; joint++)
        {
            Joints[joint].Show(time, JointValues.Of(state, joint));
        }

        AdvanceBus();
    }

    /// <summary>The same, once each joint has been shown its state.</summary>
    public void AdvanceBus()
    {
        // The controller read the links as its commands left, which for the rig is only now.
        Master.SampleLinks();
        _cycleStart = Math.Max(Bus.Time, _cycleStart + _period);
        Bus.AdvanceTo(_cycleStart);
    }

    public void Dispose()
    {
        Adapter?.Dispose();
        foreach (EmulatedCanJoint joint in Joints)
        {
            joint.Dispose();
        }
    }
}
