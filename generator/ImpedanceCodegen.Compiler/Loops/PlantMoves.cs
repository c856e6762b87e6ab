using ImpedanceCodegen.Compiler.Designs;
using ImpedanceCodegen.Compiler.Mathematics;

namespace ImpedanceCodegen.Compiler.Loops;

/// <summary>The steps by which a search can go from one plant of its ranges to another.</summary>
internal sealed class PlantMoves(LoopModel model, PlantRanges ranges, Effort effort)
{
    private const int StepsPerDecade = 3;
    private const int LeastSweepSteps = 4;

    private readonly ResonanceLines _lines = new(model.Spec, ranges);
    private readonly Interval[] _jointRanges = model.Spec.Robot.Bodies is null ? [] : Poses.Ranges(model.Spec);

    /// <summary>The most that the coordinate of the contact's stiffness may be.</summary>
    public double StiffnessCeiling { get; set; } = 1;

    public bool FollowsResonance => model.Spec.Joints == 1 && ranges.Axes.Contains(PlantAxis.ContactStiffness);

    public PlantAxis SweptAxis =>
        ranges.Axes.Contains(PlantAxis.ContactStiffness) ? PlantAxis.ContactStiffness : ranges.Axes[0];

    public int SweepSteps =>
        SweptAxis == PlantAxis.ContactStiffness
            ? Math.Max(LeastSweepSteps, (int)Math.Ceiling(StepsPerDecade * ranges.StiffnessDecades))
            : LeastSweepSteps;

    public bool AreEqual(PlantPoint a, PlantPoint b)
    {
        if (a.Pose != b.Pose || a.Condition != b.Condition)
        {
            return false;
        }

        foreach (PlantAxis axis in ranges.Axes)
        {
            if (!a.Coordinates[(int)axis].SequenceEqual(b.Coordinates[(int)axis]))
            {
                return false;
            }
        }

        return true;
    }

    /// <summary>The first of the points that lie on each line along an axis.</summary>
    public IEnumerable<PlantPoint> OnDistinctLines(IEnumerable<PlantPoint> points, PlantAxis axis)
    {
        var seen = new List<PlantPoint>();
        foreach (PlantPoint point in points.Select(point => point.With(axis, 0)))
        {
            if (!seen.Exists(other => AreEqual(point, other)))
            {
                seen.Add(point);
                yield return point;
            }
        }
    }

    /// <summary>Moves one joint along an axis, and keeps its resonance.</summary>
    public PlantPoint? ShiftAlongRidge(PlantPoint point, PlantAxis axis, double step) =>
        ranges.Axes.Contains(axis) && Shift(point, axis, null, step) is { } moved
            ? _lines.AtSameResonance(point, moved)
            : null;

    /// <summary>Each takes a point and a step, and gives null where a range ends.</summary>
    public IEnumerable<Func<PlantPoint, double, PlantPoint?>> All()
    {
        foreach (PlantAxis axis in ranges.Axes.OrderBy(axis => axis != SweptAxis))
        {
            yield return (point, step) => Shift(point, axis, null, step);
        }

        if (FollowsResonance)
        {
            foreach (PlantAxis axis in new[] { PlantAxis.LinkInertia, PlantAxis.ContactMass })
            {
                yield return (point, step) => UnderCeiling(ShiftAlongRidge(point, axis, step));
            }
        }

        // Joints may be at opposite ends of their gains, so these moves are made however little can be afforded.
        foreach (PlantAxis gain in model.Spec.Joints == 1 ? [] : ranges.Gains.Axes)
        {
            foreach (int joint in Enumerable.Range(0, model.Spec.Joints))
            {
                yield return (point, step) => Shift(point, gain, joint, step);
            }
        }

        foreach (int joint in Enumerable.Range(0, _jointRanges.Length))
        {
            yield return (point, step) => Turn(point, joint, step);
        }

        if (model.Spec.Joints == 1 || effort.IsSparing)
        {
            yield break;
        }

        foreach (PlantAxis axis in ranges.Axes.Where(axis => axis < PlantAxis.ContactMass))
        {
            foreach (int joint in Enumerable.Range(0, model.Spec.Joints))
            {
                yield return (point, step) => Shift(point, axis, joint, step);
            }
        }
    }

    private PlantPoint? UnderCeiling(PlantPoint? point) =>
        point?[PlantAxis.ContactStiffness] <= StiffnessCeiling ? point : null;

    /// <summary>Moves one joint along an axis, or all of them.</summary>
    private PlantPoint? Shift(PlantPoint point, PlantAxis axis, int? onlyJoint, double step)
    {
        bool isStiffness = axis == PlantAxis.ContactStiffness;
        double length = isStiffness ? step / SweepSteps : step;
        double most = isStiffness ? StiffnessCeiling : 1;
        PlantPoint moved = point.With(axis, (joint, at) =>
            joint == (onlyJoint ?? joint) ? Bounds.Clamp(at + length, 0, most) : at
        );
        return AreEqual(point, moved) ? null : moved;
    }

    private PlantPoint? Turn(PlantPoint point, int joint, double step)
    {
        Interval range = _jointRanges[joint];
        double reach = Math.Min(range.Most - range.Least, 2 * Math.PI) / 4;
        Vector position = point.Pose.Position.Clone();
        position[joint] = Bounds.Clamp(position[joint] + step * reach, range.Least, range.Most);
        if (position[joint] == point.Pose.Position[joint])
        {
            return null;
        }

        return point with
        {
            Pose = new RestPose(model.Law.Design.Links, position),
        };
    }
}
