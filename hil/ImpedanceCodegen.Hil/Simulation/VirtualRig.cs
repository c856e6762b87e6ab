using ImpedanceCodegen.Compiler.Specs;
using ImpedanceCodegen.Hil.Scenarios;

namespace ImpedanceCodegen.Hil.Simulation;

/// <summary>A robot behind a sampler: each torque is delayed by the spec's delay_samples, and then held for a period.</summary>
internal sealed class VirtualRig
{
    private readonly Queue<Vector> _underWay;
    private readonly double _rateHz;
    private long _sample;

    public VirtualRig(Spec spec, RobotSpec robot, Scenario scenario)
    {
        _rateHz = spec.Loop.RateHz;
        Mechanism = new Mechanism(spec, robot, scenario, (_, _, torque) => torque);
        _underWay = new Queue<Vector>(Enumerable.Repeat(Mechanism.Plant.SpringTorque(Mechanism.State), spec.Loop.DelaySamples));
    }

    public Mechanism Mechanism { get; }

    /// <summary>Devices that delay the torque themselves give what is <paramref name="acting"/> now.</summary>
    public void Step(Vector torque, Vector? acting = null)
    {
        _underWay.Enqueue(torque);
        Vector due = _underWay.Dequeue();
        Mechanism.AdvanceTo(++_sample / _rateHz, _ => acting ?? due);
    }
}
