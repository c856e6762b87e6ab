using ImpedanceCodegen.Compiler.FromRuntime;
using ImpedanceCodegen.Compiler.Laws;
using ImpedanceCodegen.Compiler.Mathematics;
using ImpedanceCodegen.Compiler.Specs;

namespace ImpedanceCodegen.Compiler.Loops;

/// <summary>The gains that a spec allows, with a coordinate from 0 to 1 for each gain of each joint.</summary>
internal sealed class GainBox
{
    // Below this share of its most, a gain's scale is linear.
    private const double TellingShare = 0.03;

    private readonly double[] _firstStiffness;
    private readonly double[] _firstDamping;

    public GainBox(Spec spec)
    {
        GainRanges ranges = OuterGains.RangesOf(spec.Impedance);
        Stiffness = [.. ranges.StiffnessMin.Zip(ranges.StiffnessMax, Scale)];
        Damping = [.. ranges.DampingMin.Zip(ranges.DampingMax, Scale)];
        First = GainSetting.First(spec);
        Least = new GainSetting(ranges.StiffnessMin, ranges.DampingMin);
        Most = new GainSetting(ranges.StiffnessMax, ranges.DampingMax);
        _firstStiffness = [.. Stiffness.Zip(First.Stiffness, (scale, gain) => scale.CoordinateOf(gain))];
        _firstDamping = [.. Damping.Zip(First.Damping, (scale, gain) => scale.CoordinateOf(gain))];
        List<PlantAxis> axes = [];
        if (Stiffness.Any(scale => scale.HasWidth))
        {
            axes.Add(PlantAxis.OuterStiffness);
        }

        if (Damping.Any(scale => scale.HasWidth))
        {
            axes.Add(PlantAxis.OuterDamping);
        }

        Axes = [.. axes];
        SlewSeconds = spec.Supervisor.GainSlewSeconds ?? LoopDefaults.GainSlewSeconds;
    }

    /// <summary>The time that the supervisor takes to move a gain across its whole range.</summary>
    public double SlewSeconds { get; }

    /// <summary>Each joint's Kφ.</summary>
    public RangeScale[] Stiffness { get; }

    /// <summary>Each joint's Dφ.</summary>
    public RangeScale[] Damping { get; }

    public GainSetting First { get; }

    public GainSetting Least { get; }

    public GainSetting Most { get; }

    /// <summary>The gains that can change.</summary>
    public PlantAxis[] Axes { get; }

    public bool Varies => Axes.Length > 0;

    /// <summary>Those at which all joints are at the same ends. Fixed gains have one.</summary>
    public GainSetting[] Corners => CornersBetween(Least, Most);

    /// <summary>The first gains, and then the corners.</summary>
    public GainSetting[] Samples => [.. Corners.Prepend(First).Distinct()];

    public static GainSetting[] CornersBetween(GainSetting least, GainSetting most)
    {
        GainSetting[] corners =
        [
            least,
            least with
            {
                Stiffness = most.Stiffness,
            },
            least with
            {
                Damping = most.Damping,
            },
            most,
        ];
        return [.. corners.Distinct()];
    }

    public PlantPoint AtFirstGains(PlantPoint point) =>
        point
            .With(PlantAxis.OuterStiffness, (joint, _) => _firstStiffness[joint])
            .With(PlantAxis.OuterDamping, (joint, _) => _firstDamping[joint]);

    /// <summary>The gains at a point. Null is the first ones.</summary>
    public GainSetting? At(PlantPoint point)
    {
        double[] stiffness = point.Coordinates[(int)PlantAxis.OuterStiffness];
        double[] damping = point.Coordinates[(int)PlantAxis.OuterDamping];
        if (!Varies || (stiffness.SequenceEqual(_firstStiffness) && damping.SequenceEqual(_firstDamping)))
        {
            return null;
        }

        return new GainSetting(Values(Stiffness, stiffness), Values(Damping, damping));
    }

    private static RangeScale Scale(double least, double most) => new(new Interval(least, most), TellingShare * most);

    private static double[] Values(RangeScale[] scales, double[] coordinates)
    {
        var values = new double[scales.Length];
        for (int joint = 0; joint < values.Length; joint++)
        {
            values[joint] = scales[joint].At(coordinates[joint]);
        }

        return values;
    }
}
