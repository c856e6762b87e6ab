using ImpedanceCodegen.Compiler.Graphs;
using ImpedanceCodegen.Compiler.Mathematics;

namespace ImpedanceCodegen.Compiler.Dynamics;

/// <summary>Unrolls the recursive Newton–Euler equations with q'' = 0.</summary>
internal static class NewtonEuler
{
    /// <summary>C(q, q') q' + g(q).</summary>
    public static Expr[] Bias(Graph graph, PosedLink[] links, Vector3 gravity, Expr[] velocity)
    {
        var loads = new (PendingVector Force, PendingVector Moment)[links.Length];
        var motion = new Motion(default, default);
        ExprVector atJoint = -1 * gravity;
        for (int i = 0; i < links.Length; i++)
        {
            graph.Explain($"Newton-Euler, outwards: link {i + 1}'s motion at q'' = 0, and the load that this takes.");
            PosedLink link = links[i];
            Expr rate = velocity[i];
            ExprVector carried = link.FromParent(motion.Spin).Sum();
            PendingVector spin = carried;
            PendingVector spinRate = link.FromParent(motion.SpinRate);
            PendingVector linear = link.FromParent(atJoint);
            if (link.Link.Slides)
            {
                linear += carried.Cross(new ExprVector(0, 0, 2 * rate));
            }
            else
            {
                spin += new ExprVector(0, 0, rate);
                spinRate += carried.Cross(new ExprVector(0, 0, rate));
            }

            motion = new Motion(spin.Named($"omega{i + 1}"), spinRate.Named($"alpha{i + 1}"));
            ExprVector acceleration = linear.Named($"accel{i + 1}");
            ExprVector firstMoment = link.Inertia.Moment;
            loads[i].Force = (link.Inertia.Mass * acceleration + motion.AccelerationAt(firstMoment)).Sum();
            loads[i].Moment = (motion.MomentOf(link.Inertia.Tensor) + firstMoment.Cross(acceleration)).Sum();
            if (i + 1 < links.Length)
            {
                atJoint = (acceleration + motion.AccelerationAt(links[i + 1].Origin)).Sum();
            }
        }

        graph.Explain("Newton-Euler, inwards: the loads beyond each joint give bias = C q' + g.");
        var bias = new Expr[links.Length];
        for (int i = links.Length - 1; i >= 0; i--)
        {
            ExprVector force = loads[i].Force.Sum();
            ExprVector moment = loads[i].Moment.Sum();
            bias[i] = (links[i].Link.Slides ? force.Z : moment.Z).Named($"bias{i + 1}");
            if (i > 0)
            {
                var passed = links[i].ToParent(force.Named($"force{i + 1}"), moment.Named($"moment{i + 1}"));
                loads[i - 1].Force += passed.Force;
                loads[i - 1].Moment += passed.Moment;
            }
        }

        return bias;
    }

    /// <summary>g(q) alone, from the first moment of all that lies beyond each joint.</summary>
    public static Expr[] Gravity(PosedLink[] links, Vector3 gravity)
    {
        ExprVector carried = -1 * gravity;
        var up = new ExprVector[links.Length];
        for (int i = 0; i < links.Length; i++)
        {
            carried = links[i].FromParent(carried).Sum();
            up[i] = carried;
        }

        var torque = new Expr[links.Length];
        double mass = 0;
        PendingVector beyond = default(ExprVector);
        for (int i = links.Length - 1; i >= 0; i--)
        {
            mass += links[i].Inertia.Mass;
            ExprVector moment = (beyond + (ExprVector)links[i].Inertia.Moment).Sum();
            torque[i] = links[i].Link.Slides ? mass * up[i].Z : moment.X * up[i].Y - moment.Y * up[i].X;
            beyond = links[i].ToParent(moment) + mass * links[i].Origin;
        }

        return torque;
    }

    /// <summary>A link's rotation, with the products of its components that forces and moments share.</summary>
    private sealed record Motion(ExprVector Spin, ExprVector SpinRate)
    {
        private readonly Expr _xx = Spin.X * Spin.X;
        private readonly Expr _yy = Spin.Y * Spin.Y;
        private readonly Expr _zz = Spin.Z * Spin.Z;
        private readonly Expr _xy = Spin.X * Spin.Y;
        private readonly Expr _xz = Spin.X * Spin.Z;
        private readonly Expr _yz = Spin.Y * Spin.Z;

        /// <summary>α × r + ω × (ω × r).</summary>
        public PendingVector AccelerationAt(ExprVector r) =>
            new(
                [-(_yy + _zz) * r.X, (_xy - SpinRate.Z) * r.Y, (_xz + SpinRate.Y) * r.Z],
                [(_xy + SpinRate.Z) * r.X, -(_xx + _zz) * r.Y, (_yz - SpinRate.X) * r.Z],
                [(_xz - SpinRate.Y) * r.X, (_yz + SpinRate.X) * r.Y, -(_xx + _yy) * r.Z]
            );

        /// <summary>I α + ω × I ω.</summary>
        public PendingVector MomentOf(Matrix3 tensor)
        {
            double xx = tensor.X.X;
            double yy = tensor.Y.Y;
            double zz = tensor.Z.Z;
            double xy = tensor.X.Y;
            double xz = tensor.X.Z;
            double yz = tensor.Y.Z;
            return new(
                [xx * SpinRate.X, (zz - yy) * _yz, xy * (SpinRate.Y - _xz), xz * (SpinRate.Z + _xy), yz * (_yy - _zz)],
                [yy * SpinRate.Y, (xx - zz) * _xz, yz * (SpinRate.Z - _xy), xy * (SpinRate.X + _yz), xz * (_zz - _xx)],
                [zz * SpinRate.Z, (yy - xx) * _xy, xz * (SpinRate.X - _yz), yz * (SpinRate.Y + _xz), xy * (_xx - _yy)]
            );
        }
    }
}
