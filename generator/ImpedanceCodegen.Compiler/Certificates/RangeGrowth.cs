using ImpedanceCodegen.Compiler.Diagnostics;
using ImpedanceCodegen.Compiler.Loops;
using ImpedanceCodegen.Compiler.Mathematics;
using ImpedanceCodegen.Compiler.Specs;

namespace ImpedanceCodegen.Compiler.Certificates;

/// <summary>
/// Grows ranges of gains from one setting towards the spec's own, for as long as a <see cref="GainScreen"/> allows.
/// Each end of each joint has a share of that way, from 0 to 1.
/// </summary>
internal sealed class RangeGrowth
{
    private const int Digits = 3;
    private const int StepsForOneJoint = 16;
    private const int StepsForSeveral = 4;
    private const int MostJointsGrownSingly = 8;

    private readonly GainBox _box;
    private readonly GainScreen _screen;
    private readonly GainSetting _start;
    private readonly bool _withMargin;
    private readonly Dictionary<RangeEnd, double[]> _shares = [];

    private RangeGrowth(GainBox box, GainScreen screen, GainSetting start)
    {
        _box = box;
        _screen = screen;
        _start = start;

        // Ranges at the very edge of stability would only earn the warning of a thin margin.
        _withMargin = screen.Passes(start, start, withMargin: true);
        foreach (RangeEnd end in Enum.GetValues(typeof(RangeEnd)))
        {
            _shares[end] = new double[Joints];
        }
    }

    private enum RangeEnd
    {
        StiffnessMin,
        StiffnessMax,
        DampingMin,
        DampingMax,
    }

    private int Joints => _start.Stiffness.Length;

    private GainSetting Least => new(Gains(RangeEnd.StiffnessMin), Gains(RangeEnd.DampingMin));

    private GainSetting Most => new(Gains(RangeEnd.StiffnessMax), Gains(RangeEnd.DampingMax));

    /// <summary>
    /// The spec with the widest ranges that were found. It keeps its first gains if those pass the screen. Null if no
    /// gains do.
    /// </summary>
    /// <param name="model">The loop, with the spec's own ranges.</param>
    /// <param name="screen">The test.</param>
    /// <param name="reach">The share of its way that is left to an end that could not go all of it.</param>
    public static Spec? Widest(LoopModel model, GainScreen screen, double reach)
    {
        int steps = model.Spec.Joints == 1 ? StepsForOneJoint : StepsForSeveral;
        if (Start(model.Gains, screen, steps) is not { } start)
        {
            return null;
        }

        var growth = new RangeGrowth(model.Gains, screen, start);
        growth.Grow(steps);
        growth.PullBack(reach);
        GainSetting least = growth.Least;
        GainSetting most = growth.Most;
        Spec started = start.FixedIn(model.Spec);
        var ranges = new GainRanges(least.Stiffness, most.Stiffness, least.Damping, most.Damping);
        return started with { Impedance = started.Impedance with { Ranges = ranges } };
    }

    /// <summary>The first gains, or else the nearest on a grid that pass, with a margin if any do.</summary>
    private static GainSetting? Start(GainBox box, GainScreen screen, int steps)
    {
        if (screen.Passes(box.First, box.First, withMargin: false))
        {
            return box.First;
        }

        double[] ways = [.. Enumerable.Range(-steps / 2, steps + 1).Select(step => 2.0 * step / steps)];
        IEnumerable<GainSetting> grid =
            from stiffness in ways
            from damping in ways
            orderby Math.Abs(stiffness) + Math.Abs(damping)
            select new GainSetting(
                Moved(box.Stiffness, box.First.Stiffness, _ => stiffness),
                Moved(box.Damping, box.First.Damping, _ => damping)
            );
        GainSetting[] nearestFirst = [.. grid.Distinct()];
        return nearestFirst.FirstOrDefault(gains => screen.Passes(gains, gains, withMargin: true))
            ?? nearestFirst.FirstOrDefault(gains => screen.Passes(gains, gains, withMargin: false));
    }

    /// <summary>
    /// Moves each joint's gain a share of the way to its most, or with a negative share to its least.
    /// </summary>
    private static double[] Moved(RangeScale[] scales, double[] gains, Func<int, double> way) =>
        [.. gains.Select((gain, joint) => Moved(scales[joint], gain, way(joint)))];

    private static double Moved(RangeScale scale, double gain, double way)
    {
        double end = way < 0 ? scale.Range.Least : scale.Range.Most;
        double share = Math.Abs(way);
        if (share == 0 || share == 1)
        {
            return share == 0 ? gain : end;
        }

        double coordinate = (1 - share) * scale.CoordinateOf(gain) + share * scale.CoordinateOf(end);
        double rounded = Wording.Rounded(scale.At(coordinate), Digits);
        return Bounds.Clamp(rounded, Math.Min(gain, end), Math.Max(gain, end));
    }

    private double[] Gains(RangeEnd end)
    {
        double direction = end is RangeEnd.StiffnessMin or RangeEnd.DampingMin ? -1 : 1;
        return end is RangeEnd.StiffnessMin or RangeEnd.StiffnessMax
            ? Moved(_box.Stiffness, _start.Stiffness, joint => direction * _shares[end][joint])
            : Moved(_box.Damping, _start.Damping, joint => direction * _shares[end][joint]);
    }

    private void Grow(int steps)
    {
        // Stiffness is what a user switches for, so it keeps its ends if it can. The rest take steps in turn.
        TryShare(RangeEnd.StiffnessMin, _ => 1);
        TryShare(RangeEnd.StiffnessMax, _ => 1);
        List<RangeEnd> growing = [.. _shares.Keys.Where(end => _shares[end][0] < 1).OrderBy(end => end)];
        for (int step = 1; step <= steps; step++)
        {
            foreach (RangeEnd end in growing.ToArray())
            {
                if (!TryShare(end, _ => (double)step / steps))
                {
                    growing.Remove(end);
                }
            }
        }

        if (Joints is > 1 and <= MostJointsGrownSingly)
        {
            GrowEachJoint();
        }
    }

    /// <summary>Often one light joint is what stops an end, and the others can keep theirs.</summary>
    private void GrowEachJoint()
    {
        foreach (RangeEnd end in _shares.Keys.OrderBy(end => end).ToArray())
        {
            for (int grown = 0; grown < Joints; grown++)
            {
                TryShare(end, joint => joint == grown ? 1 : _shares[end][joint]);
            }
        }
    }

    /// <summary>Gives an end new shares, and takes them back if they do not pass.</summary>
    private bool TryShare(RangeEnd end, Func<int, double> shareOfJoint)
    {
        double[] before = _shares[end];
        _shares[end] = [.. Enumerable.Range(0, Joints).Select(shareOfJoint)];
        if (_screen.Passes(Least, Most, _withMargin))
        {
            return true;
        }

        _shares[end] = before;
        return false;
    }

    private void PullBack(double reach)
    {
        foreach (RangeEnd end in _shares.Keys.ToArray())
        {
            _shares[end] = [.. _shares[end].Select(share => share < 1 ? reach * share : 1)];
        }
    }
}
