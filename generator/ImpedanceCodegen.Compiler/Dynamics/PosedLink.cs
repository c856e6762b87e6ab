using ImpedanceCodegen.Compiler.Graphs;
using ImpedanceCodegen.Compiler.Mathematics;

namespace ImpedanceCodegen.Compiler.Dynamics;

/// <summary>A link at a joint position that is an expression: its frame in its parent's.</summary>
internal sealed record PosedLink(ReducedLink Link, Expr Sin, Expr Cos, ExprVector Origin)
{
    public RigidInertia Inertia => Link.Inertia;

    /// <summary>
    /// Takes the sines and cosines of several poses as one batch, which fills vector registers better. The graph then
    /// has them when <see cref="Pose"/> asks.
    /// </summary>
    public static void PrepareTogether(Graph graph, ReducedChain chain, params Expr[][] positions) =>
        graph.SinCos(positions.SelectMany(position => Angles(chain, position)));

    public static PosedLink[] Pose(Graph graph, ReducedChain chain, Expr[] position, string suffix)
    {
        (Expr Sin, Expr Cos)[] turns = graph.SinCos(Angles(chain, position));
        var links = new PosedLink[chain.Parts.Count];
        for (int i = 0; i < links.Length; i++)
        {
            ReducedLink link = chain.Parts[i];
            if (link.Slides)
            {
                links[i] = Prismatic(link, position[i]);
            }
            else
            {
                Expr sin = turns[i].Sin.Named($"sin{i + 1}{suffix}");
                Expr cos = turns[i].Cos.Named($"cos{i + 1}{suffix}");
                links[i] = Revolute(link, sin, cos);
            }
        }

        return links;
    }

    public PendingVector FromParent(ExprVector v)
    {
        Turn twist = Link.Twist;
        Expr y = twist.Cos * v.Y + twist.Sin * v.Z;
        return new([Cos * v.X, Sin * y], [Cos * y, -Sin * v.X], [twist.Cos * v.Z, -twist.Sin * v.Y]);
    }

    public PendingVector ToParent(ExprVector v)
    {
        Turn twist = Link.Twist;
        Expr[] y = [Sin * v.X, Cos * v.Y];
        if (!twist.IsRightAngles)
        {
            y = [Expr.SumEarliestFirst(y)];
        }

        return new(
            [Cos * v.X, -Sin * v.Y],
            [.. y.Select(term => twist.Cos * term), -twist.Sin * v.Z],
            [.. y.Select(term => twist.Sin * term), twist.Cos * v.Z]
        );
    }

    /// <summary>A force, and a moment about this link's origin, as the parent feels them about its own.</summary>
    public (ExprVector Force, PendingVector Moment) ToParent(ExprVector force, ExprVector moment)
    {
        ExprVector turned = ToParent(force).Sum();
        return (turned, ToParent(moment) + Origin.Cross(turned));
    }

    /// <summary>Lazily, so that each angle's nodes are made just before the graph takes it.</summary>
    private static IEnumerable<Expr> Angles(ReducedChain chain, Expr[] position) =>
        chain.Parts.Select((link, i) => Angle(link.Offset, position[i]));

    /// <summary>An offset of whole right angles only swaps sine and cosine; any other is added to the angle.</summary>
    private static Expr Angle(Turn offset, Expr position) =>
        offset.IsRightAngles ? position : position + Trigonometry.Angle(offset.Sin, offset.Cos);

    private static PosedLink Prismatic(ReducedLink link, Expr position)
    {
        Expr y = link.Origin.Y - link.Twist.Sin * position;
        Expr z = link.Origin.Z + link.Twist.Cos * position;
        return new PosedLink(link, link.Offset.Sin, link.Offset.Cos, new ExprVector(link.Origin.X, y, z));
    }

    private static PosedLink Revolute(ReducedLink link, Expr sin, Expr cos)
    {
        Turn offset = link.Offset;
        if (!offset.IsRightAngles)
        {
            return new PosedLink(link, sin, cos, link.Origin);
        }

        Expr offsetSin = offset.Cos * sin + offset.Sin * cos;
        Expr offsetCos = offset.Cos * cos - offset.Sin * sin;
        return new PosedLink(link, offsetSin, offsetCos, link.Origin);
    }
}
