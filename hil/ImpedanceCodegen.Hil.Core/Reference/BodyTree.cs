using System.Runtime.CompilerServices;
using ImpedanceCodegen.Compiler.Robots;
using ImpedanceCodegen.Compiler.Specs;
using static ImpedanceCodegen.Hil.Reference.Triple;

namespace ImpedanceCodegen.Hil.Reference;

/// <summary>
/// Arm dynamics by virtual power: each body's inertial force is projected on its Jacobian. It walks the tree as it was
/// described, and merges, regroups and snaps nothing. Use it from one thread.
/// </summary>
internal sealed class BodyTree : ReferenceLinks
{
    private readonly Part[] _parts;
    private readonly Part[] _movingMasses;
    private readonly JointColumn[] _columns;
    private readonly Triple _gravity;

    public BodyTree(RobotSpec robot)
    {
        _gravity = From(robot.Gravity);
        _parts = new Part[robot.Bodies!.Count];
        List<JointColumn> columns = [];
        foreach ((int index, Body body) in robot.Bodies.Index())
        {
            Part? parent = body.Parent < 0 ? null : _parts[body.Parent];
            int movers = parent?.Movers ?? 0;
            if (body.Joint is { } joint)
            {
                columns.Add(new JointColumn(joint));
                movers = columns.Count;
            }

            _parts[index] = new Part(body, parent?.Frame ?? new FrameMotion(), movers);
        }

        _columns = [.. columns];
        _movingMasses = [.. _parts.Where(part => part.Movers > 0 && part.Body.Inertial is not null)];
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override double Write(
        ReadOnlySpan<double> position,
        ReadOnlySpan<double> velocity,
        double[] mass,
        double[] bias
    )
    {
        Array.Clear(mass);
        Array.Clear(bias);
        MoveFrames(position, velocity);
        double potential = 0;
        foreach (Part part in _movingMasses)
        {
            AddBias(part, bias);
            AddMass(part, mass);
            potential -= part.Mass * Dot(_gravity, part.Centre.Point);
        }

        int n = _columns.Length;
        for (int i = 0; i < n; i++)
        {
            for (int j = 0; j < i; j++)
            {
                mass[j * n + i] = mass[i * n + j];
            }
        }

        return potential;
    }

    public override Vector Gravity(Vector position)
    {
        double[] weight = new double[_columns.Length];
        MoveFrames(position.AsArray(), stackalloc double[_columns.Length]);
        foreach (Part part in _movingMasses)
        {
            Project(part, part.Mass * (part.Centre.Acceleration - _gravity), default, weight);
        }

        return Vector.Build.Dense(weight);
    }

    private static Triple From(Compiler.Mathematics.Vector3 v) => new(v.X, v.Y, v.Z);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void MoveFrames(ReadOnlySpan<double> position, ReadOnlySpan<double> velocity)
    {
        for (int k = 0; k < _columns.Length; k++)
        {
            _columns[k].HalfAngle = Math.SinCos(position[k] / 2);
        }

        foreach (Part part in _parts)
        {
            FrameMotion frame = part.Frame;
            frame.FixTo(part.Carrier, part.Offset, part.Turn);
            if (part.Body.Joint is not null)
            {
                int k = part.Movers - 1;
                JointColumn joint = _columns[k];
                joint.Point = frame.Point;
                joint.Axis = joint.Slides
                    ? frame.Slide(joint.OwnAxis, position[k], velocity[k])
                    : frame.Turn(joint.OwnAxis, joint.HalfAngle, velocity[k]);
            }
        }

        foreach (Part part in _movingMasses)
        {
            part.Centre.FixTo(part.Frame, part.CentreOffset, part.CentreTurn);
        }
    }

    /// <summary>Newton's and Euler's equations for one body.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void AddBias(Part part, double[] bias)
    {
        FrameMotion centre = part.Centre;
        Triple force = part.Mass * (centre.Acceleration - _gravity);
        Triple moment = part.Momentum(centre.SpinRate) + Cross(centre.Spin, part.Momentum(centre.Spin));
        Project(part, force, moment, bias);
    }

    /// <summary>Forms the Jacobian of the body's centre, and adds Jᵀ (force, moment) to the torques.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Project(Part part, in Triple force, in Triple moment, double[] torques)
    {
        for (int i = 0; i < part.Movers; i++)
        {
            JointColumn joint = _columns[i];
            joint.Linear = joint.Slides ? joint.Axis : Cross(joint.Axis, part.Centre.Point - joint.Point);
            joint.Angular = joint.Slides ? default : joint.Axis;
            torques[i] += Dot(joint.Linear, force) + Dot(joint.Angular, moment);
        }
    }

    /// <summary>Adds one triangle of Jᵀ diag(m, I) J, with the Jacobian that was formed last.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void AddMass(Part part, double[] mass)
    {
        JointColumn[] columns = _columns;
        for (int i = 0; i < part.Movers; i++)
        {
            Triple linear = columns[i].Linear;
            Triple momentum = part.Momentum(columns[i].Angular);
            Span<double> row = mass.AsSpan(i * columns.Length, i + 1);
            for (int j = 0; j < row.Length; j++)
            {
                double translation = part.Mass * Dot(linear, columns[j].Linear);
                double rotation = Dot(momentum, columns[j].Angular);
                row[j] = row[j] + translation + rotation;
            }
        }
    }

    /// <summary>A joint as it now stands in the base frame, and its column of one body's Jacobian.</summary>
    private sealed class JointColumn(Joint joint)
    {
        public readonly bool Slides = joint.Slides;
        public readonly Triple OwnAxis = From(joint.Axis);
        public (double Sin, double Cos) HalfAngle;
        public Triple Axis;
        public Triple Point;
        public Triple Linear;
        public Triple Angular;
    }

    /// <summary>A body, the frame that carries it, and how many of the joints move it.</summary>
    private sealed class Part(Body body, FrameMotion carrier, int movers)
    {
        public readonly Body Body = body;
        public readonly FrameMotion Carrier = carrier;
        public readonly int Movers = movers;
        public readonly FrameMotion Frame = new();
        public readonly FrameMotion Centre = new();
        public readonly Triple Offset = From(body.Origin.Position);
        public readonly Attitude Turn = TurnOf(body.Origin);
        public readonly Triple CentreOffset = From(CentreOf(body).Position);
        public readonly Attitude CentreTurn = TurnOf(CentreOf(body));
        public readonly double Mass = body.Inertial?.Mass ?? 0;
        private readonly Triple _tensorX = From(body.Inertial?.Tensor.X ?? default);
        private readonly Triple _tensorY = From(body.Inertial?.Tensor.Y ?? default);
        private readonly Triple _tensorZ = From(body.Inertial?.Tensor.Z ?? default);

        /// <summary>I ω, in the base frame.</summary>
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public Triple Momentum(Triple spin)
        {
            Triple own = Centre.Attitude.Inverse() * spin;
            return Centre.Attitude * (own.X * _tensorX + own.Y * _tensorY + own.Z * _tensorZ);
        }

        private static Placement CentreOf(Body body) => body.Inertial?.Centre ?? default;

        private static Attitude TurnOf(Placement placement) => Attitude.FromRollPitchYaw(From(placement.RollPitchYaw));
    }
}
