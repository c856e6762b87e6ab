using ImpedanceCodegen.Compiler.Loops;
using ImpedanceCodegen.Compiler.Mathematics;
using ImpedanceCodegen.Compiler.Robots;
using ImpedanceCodegen.Compiler.Specs;

namespace ImpedanceCodegen.Compiler.Certificates;

/// <summary>A quick test of gains, on the few plants that have failed at some. It can only rule gains out.</summary>
internal sealed class GainScreen(LoopModel model, List<PlantCase> plants)
{
    public const int MostPlantsAtOnce = 3;

    // A little more than the margin below which the certificate warns.
    private const double DelayMargin = 1.1 * Certifier.ThinDelayMargin;

    private readonly GapStudy _gaps = new(model);
    private readonly Dictionary<(PlantCase, GainSetting, bool WithMargin), bool> _known = [];

    /// <summary>The newest are tried first, as they are the likeliest to fail.</summary>
    public void Add(IEnumerable<PlantCase> failed) => plants.InsertRange(0, failed);

    /// <summary>
    /// Whether each plant is stable at the corners of some ranges, and at the gains in them that are nearest to those
    /// at which it failed.
    /// </summary>
    public bool Passes(GainSetting least, GainSetting most, bool withMargin)
    {
        GainSetting[] corners = GainBox.CornersBetween(least, most);
        foreach (PlantCase plant in plants)
        {
            GainSetting failed = plant.Gains ?? model.Gains.First;
            var nearest = new GainSetting(
                Within(failed.Stiffness, least.Stiffness, most.Stiffness),
                Within(failed.Damping, least.Damping, most.Damping)
            );
            if (!corners.Prepend(nearest).All(gains => Holds(plant, gains, withMargin)))
            {
                return false;
            }
        }

        return IsPassive(least);
    }

    private static double[] Within(double[] gains, double[] least, double[] most) =>
        [.. gains.Select((gain, joint) => Bounds.Clamp(gain, least[joint], most[joint]))];

    private bool IsPassive(GainSetting gains)
    {
        ImpedanceSpec outer = gains.FixedIn(model.Spec).Impedance;
        string? problem = PhysicalMatrix.Problem(outer.Stiffness, allowZero: true)
            ?? PhysicalMatrix.Problem(outer.Damping, allowZero: true);
        return problem is null || model.Spec.Waived.Contains(Check.Passivity);
    }

    private bool Holds(PlantCase plant, GainSetting gains, bool withMargin)
    {
        if (!_known.TryGetValue((plant, gains, withMargin), out bool holds))
        {
            // The copies at other gains then share its matrices.
            plant.Plant(model.Spec.Robot, model.Lags);
            holds = Holds(plant.At(gains), withMargin);
            _known[(plant, gains, withMargin)] = holds;
        }

        return holds;
    }

    private bool Holds(PlantCase plant, bool withMargin)
    {
        SampledLoop loop = model.Around(plant);
        if (!SampledLoop.IsStable(loop.Radius()))
        {
            return false;
        }

        if (withMargin && !SampledLoop.IsStable(loop.Radius(DelayMargin)))
        {
            return false;
        }

        return !_gaps.HasGaps || !_gaps.IsUnstableOn(plant);
    }
}
