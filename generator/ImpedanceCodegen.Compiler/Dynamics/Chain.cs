using ImpedanceCodegen.Compiler.Mathematics;
using ImpedanceCodegen.Compiler.Robots;

namespace ImpedanceCodegen.Compiler.Dynamics;

/// <summary>
/// All that one joint moves before the next. <paramref name="Origin"/> is its frame in the previous link's, at q = 0.
/// </summary>
internal sealed record ChainLink(Joint Joint, RigidTransform Origin, RigidInertia Inertia);

/// <summary>
/// An arm with its fixed links merged, in the frames of its description. Nothing is snapped or regrouped here.
/// </summary>
internal sealed class Chain : Links
{
    public Chain(IReadOnlyList<Body> bodies, Vector3 gravity)
    {
        var links = new List<ChainLink>();
        var carriers = new List<(int Link, RigidTransform Frame)>();
        foreach (Body body in bodies)
        {
            int link = -1;
            RigidTransform frame = RigidTransform.Identity;
            if (body.Parent >= 0)
            {
                link = carriers[body.Parent].Link;
                frame = carriers[body.Parent].Frame;
            }

            frame *= ToFrame(body.Origin);
            if (body.Joint is not null)
            {
                // Where the first joint stands has no effect, and far from the origin it would cost digits.
                links.Add(new ChainLink(body.Joint, link < 0 ? frame with { Origin = default } : frame, default));
                link = links.Count - 1;
                frame = RigidTransform.Identity;
            }

            if (link >= 0 && body.Inertial is { } inertial)
            {
                var aboutCentre = new RigidInertia(inertial.Mass, default, inertial.Tensor);
                RigidInertia own = aboutCentre.PlacedAt(frame * ToFrame(inertial.Centre));
                links[link] = links[link] with { Inertia = links[link].Inertia + own };
            }

            carriers.Add((link, frame));
        }

        Parts = links;
        GravityVector = gravity;
        Reduced = new ReducedChain(this);
    }

    public IReadOnlyList<ChainLink> Parts { get; }

    public Vector3 GravityVector { get; }

    public ReducedChain Reduced { get; }

    public static RigidTransform JointMotion(Joint joint, double position) =>
        joint.Slides
            ? new RigidTransform(Matrix3.Identity, position * joint.Axis)
            : new RigidTransform(Matrix3.Rotation(joint.Axis, position), default);

    /// <summary>Each link's frame in the base's.</summary>
    public RigidTransform[] Frames(Vector position)
    {
        var frames = new RigidTransform[Parts.Count];
        RigidTransform frame = RigidTransform.Identity;
        for (int i = 0; i < frames.Length; i++)
        {
            frame = frame * Parts[i].Origin * JointMotion(Parts[i].Joint, position[i]);
            frames[i] = frame;
        }

        return frames;
    }

    public override Matrix Mass(Vector position)
    {
        PlacedLink[] placed = Place(position);
        IEnumerable<Vector> unitAccelerations = Matrices.Identity(Parts.Count).EnumerateColumns();
        return Matrix.Build.DenseOfColumnVectors(
            unitAccelerations.Select(unit => InverseDynamics(placed, 0 * unit, unit, gravity: default))
        );
    }

    public override Vector Bias(Vector position, Vector velocity) =>
        InverseDynamics(Place(position), velocity, 0 * velocity, GravityVector);

    private static RigidTransform ToFrame(Placement placement) =>
        new(Matrix3.FromRollPitchYaw(placement.RollPitchYaw), placement.Position);

    private PlacedLink[] Place(Vector position)
    {
        RigidTransform[] frames = Frames(position);
        var placed = new PlacedLink[frames.Length];
        for (int i = 0; i < placed.Length; i++)
        {
            Vector3 axis = frames[i].Rotation * Parts[i].Joint.Axis;
            RigidInertia inertia = Parts[i].Inertia.PlacedAt(frames[i]);
            placed[i] = Parts[i].Joint.Slides
                ? new PlacedLink(Turn: default, Slide: axis, inertia)
                : new PlacedLink(Turn: axis, Slide: frames[i].Origin.Cross(axis), inertia);
        }

        return placed;
    }

    /// <summary>Newton and Euler's equations in spatial vectors, all in the base frame.</summary>
    private static Vector InverseDynamics(PlacedLink[] links, Vector velocity, Vector acceleration, Vector3 gravity)
    {
        Vector torque = 0 * velocity;
        Vector3 spin = default;
        Vector3 speed = default;
        Vector3 spinRate = default;
        Vector3 speedRate = -1 * gravity;
        var loads = new (Vector3 Moment, Vector3 Force)[links.Length];
        for (int i = 0; i < links.Length; i++)
        {
            Vector3 turn = links[i].Turn;
            Vector3 slide = links[i].Slide;
            double mass = links[i].Inertia.Mass;
            Vector3 moment = links[i].Inertia.Moment;
            Matrix3 tensor = links[i].Inertia.Tensor;
            spinRate += acceleration[i] * turn + velocity[i] * spin.Cross(turn);
            speedRate += acceleration[i] * slide + velocity[i] * (spin.Cross(slide) + speed.Cross(turn));
            spin += velocity[i] * turn;
            speed += velocity[i] * slide;
            Vector3 angular = tensor * spin + moment.Cross(speed);
            Vector3 linear = mass * speed - moment.Cross(spin);
            loads[i].Moment = tensor * spinRate + moment.Cross(speedRate) + spin.Cross(angular) + speed.Cross(linear);
            loads[i].Force = mass * speedRate - moment.Cross(spinRate) + spin.Cross(linear);
        }

        (Vector3 Moment, Vector3 Force) total = default;
        for (int i = links.Length - 1; i >= 0; i--)
        {
            total.Moment += loads[i].Moment;
            total.Force += loads[i].Force;
            torque[i] = links[i].Turn.Dot(total.Moment) + links[i].Slide.Dot(total.Force);
        }

        return torque;
    }

    /// <summary>A joint's screw axis and its link's inertia, about the base's origin.</summary>
    private readonly record struct PlacedLink(Vector3 Turn, Vector3 Slide, RigidInertia Inertia);
}
