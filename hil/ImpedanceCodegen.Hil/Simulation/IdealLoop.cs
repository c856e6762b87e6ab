using ImpedanceCodegen.Compiler.Specs;
using ImpedanceCodegen.Hil.Reference;
using ImpedanceCodegen.Hil.Scenarios;

namespace ImpedanceCodegen.Hil.Simulation;

/// <summary>The spec's robot under the reference law in continuous time, with ideal sensors and no limits.</summary>
internal sealed class IdealLoop
{
    private readonly ReferenceLaw _law;
    private readonly Func<double, Vector> _setPosition;

    public IdealLoop(Spec spec, Scenario scenario)
    {
        (_law, _setPosition) = (new ReferenceLaw(spec), time => scenario.SetPositionAt(time, spec));
        Mechanism = new Mechanism(spec, spec.Robot, scenario, (state, links, setPosition) =>
            _law.Torque(state, setPosition, links.JointTorque, links.ExternalTorque, links.Terms, _law.OuterGravity(state, setPosition)).Torque);
    }

    public Mechanism Mechanism { get; }

    public void AdvanceTo(double time) => Mechanism.AdvanceTo(time, _setPosition);

    public Vector TorqueFor(Reading reading)
    {
        JointState state = reading.State;
        return _law.Torque(
            state, reading.SetPosition, Mechanism.Plant.SpringTorque(state), reading.ExternalTorque, _law.Links.At(state.Position, state.Velocity), _law.OuterGravity(state, reading.SetPosition)).Torque;
    }
}
