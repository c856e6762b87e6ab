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

    public void Step(Vector torque)
    {
        _underWay.Enqueue(torque);
        Vector acting = _underWay.Dequeue();
        Mechanism.AdvanceTo(++_sample / _rateHz, _ => acting);
    }
}
