namespace ImpedanceCodegen.Hil.Reference;

/// <summary>
/// A person or object held by one link, or by all: it adds −(Mass q'' + Damping q' + Stiffness (q − Anchor)) to τe.
/// </summary>
internal sealed record HeldImpedance(double Mass, double Damping, double Stiffness, Vector Anchor, int? Joint = null)
{
    /// <summary>The values of the joints that hold it, and 0 for the others.</summary>
    public Vector Of(Vector values) =>
        Joint is null ? values : values.MapIndexed((joint, value) => joint == Joint ? value : 0);

    public double MassOn(int joint) => IsOn(joint) ? Mass : 0;

    /// <summary>What its damper and spring take from one joint.</summary>
    public double Resistance(int joint, double position, double velocity) =>
        IsOn(joint) ? Damping * velocity + Stiffness * (position - Anchor[joint]) : 0;

    private bool IsOn(int joint) => Joint is null || Joint == joint;
}

/// <summary>
/// A spring and damper beyond <paramref name="Position"/>, above it if <paramref name="Side"/> is 1 and below if −1. It
/// never pulls.
/// </summary>
internal sealed record Wall(int Joint, double Position, int Side, double Stiffness, double Damping)
{
    public double Depth(double position) => Math.Max(0, Side * (position - Position));

    public double Torque(double position, double velocity)
    {
        double depth = Depth(position);
        return depth > 0 ? -Side * Math.Max(0, Stiffness * depth + Damping * Side * velocity) : 0;
    }
}

/// <summary>
/// What the links touch, all of which the force sensor feels, and the inertia that they carry, which it does not.
/// </summary>
internal sealed record Surroundings(HeldImpedance? Held, IReadOnlyList<Wall> Walls, double[]? Carried = null)
{
    public static Surroundings None { get; } = new(null, []);

    /// <summary>Every link is bolted to the ground. The force sensor feels what that takes.</summary>
    public bool LocksLinks { get; init; }

    /// <summary>τe but for the held mass.</summary>
    public void WriteTorque(StateView state, ReadOnlySpan<double> push, Span<double> torque)
    {
        for (int joint = 0; joint < torque.Length; joint++)
        {
            double resistance = Held?.Resistance(joint, state.Position[joint], state.Velocity[joint]) ?? 0;
            torque[joint] = push[joint] - resistance;
        }

        int walls = Walls.Count;
        for (int index = 0; index < walls; index++)
        {
            Wall wall = Walls[index];
            torque[wall.Joint] += wall.Torque(state.Position[wall.Joint], state.Velocity[wall.Joint]);
        }
    }

    public Matrix AddedTo(Matrix mass) =>
        mass.MapIndexed((row, column, value) => row == column ? AddedTo(row, value) : value);

    /// <summary>An entry of M's diagonal, with what its link carries and holds.</summary>
    public double AddedTo(int joint, double mass) => mass + (Carried?[joint] ?? 0) + (Held?.MassOn(joint) ?? 0);

    public double Energy(JointState state)
    {
        double walls = Walls.Sum(wall => wall.Stiffness * Math.Pow(wall.Depth(state.Position[wall.Joint]), 2)) / 2;
        double carried =
            (Carried ?? []).Select((inertia, joint) => inertia * Math.Pow(state.Velocity[joint], 2)).Sum() / 2;
        double held = 0;
        if (Held is not null)
        {
            double speed = Held.Of(state.Velocity).L2Norm();
            double stretch = Held.Of(state.Position - Held.Anchor).L2Norm();
            held = (Held.Mass * Math.Pow(speed, 2) + Held.Stiffness * Math.Pow(stretch, 2)) / 2;
        }

        return walls + carried + held;
    }
}
