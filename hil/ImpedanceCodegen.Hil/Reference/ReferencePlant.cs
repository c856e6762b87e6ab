using ImpedanceCodegen.Compiler.Specs;

namespace ImpedanceCodegen.Hil.Reference;

/// <summary>What the links do at one instant.</summary>
internal readonly record struct LinkMotion(LinkTerms Terms, Vector JointTorque, Vector ExternalTorque, Vector Acceleration);

/// <summary>M q'' + C q' + g = τa + τe and J θ'' = τ − τa.</summary>
internal sealed class ReferencePlant(RobotSpec robot, HeldImpedance? held = null)
{
    private readonly Matrix _motorInverse = robot.MotorInertia.Inverse();
    private readonly Matrix? _constantMassInverse = robot.LinkInertia is { } mass ? WithHeld(mass, held).Inverse() : null;

    public ReferenceLinks Links { get; } = ReferenceLinks.Of(robot);

    public bool IsLinear => robot.LinkInertia is not null;

    public JointState RestingAt(Vector position) => new(position, robot.Stiffness.Solve(Links.Gravity(position)), 0 * position, 0 * position);

    public Vector SpringTorque(JointState state) => robot.Stiffness * state.Deflection + robot.Damping * state.DeflectionRate;

    public LinkMotion Move(JointState state, Vector push)
    {
        LinkTerms terms = Links.At(state.Position, state.Velocity);
        Vector spring = SpringTorque(state);
        Vector external = held is null ? push : push - held.Damping * state.Velocity - held.Stiffness * (state.Position - held.Anchor);
        Vector net = spring + external - terms.Bias;
        Vector acceleration = _constantMassInverse is null ? WithHeld(terms.Mass, held).Solve(net) : _constantMassInverse * net;
        return new LinkMotion(terms, spring, held is null ? external : external - held.Mass * acceleration, acceleration);
    }

    public JointState Rate(JointState state, LinkMotion links, Vector torque) =>
        new(state.Velocity, state.DeflectionRate, links.Acceleration, _motorInverse * (torque - links.JointTorque) - links.Acceleration);

    private static Matrix WithHeld(Matrix mass, HeldImpedance? held) => held is null ? mass : mass + held.Mass * Matrix.Build.DenseIdentity(mass.RowCount);
}
