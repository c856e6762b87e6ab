using System.Numerics;
using ImpedanceCodegen.Compiler.Certificates;
using ImpedanceCodegen.Compiler.Loops;
using ImpedanceCodegen.Compiler.Mathematics;
using ImpedanceCodegen.Compiler.Specs;

namespace ImpedanceCodegen.Hil.Tuning;

/// <summary>Measures one design on one plant against each <see cref="Requirement"/>.</summary>
internal sealed class Robustness(LoopModel model, RobustnessLevel level)
{
    // As shares of the torque range. The first is just under the certificate's warning on a resolution that it knows.
    // The second is under the supervisor's threshold for chatter.
    private const double MostNoiseWithoutWarning = 0.048;
    private const double MostNoiseAtAll = 0.2;

    private const double LeastDelayMargin = 1.05 * Certifier.ThinDelayMargin;
    private const int NoiseSamples = 500;

    private static readonly double[] Pushes = [0.1, RobustnessLevel.Reduced.Push, RobustnessLevel.Full.Push, 0.7, 0.9];

    private readonly Dictionary<PlantCase, Complex[]?> _poles = [];
    private readonly Dictionary<(Requirement, PlantCase), double> _lacks = [];

    public bool HasTorqueLimit => !model.Spec.Limits.Torque.All(double.IsInfinity);

    /// <summary>The bound on <see cref="Noise"/>.</summary>
    public static double MostNoise(Spec spec)
    {
        bool mayBeWarned = Assumptions.KnowsSomeCounts(spec) && !spec.Waived.Contains(Check.Resolution);
        return mayBeWarned ? MostNoiseWithoutWarning : MostNoiseAtAll;
    }

    /// <summary>From zero if the requirement is met, up to 1. All but stability need a stable loop.</summary>
    public double Lack(Requirement requirement, PlantCase plant)
    {
        if (_lacks.TryGetValue((requirement, plant), out double known))
        {
            return known;
        }

        double lack = requirement switch
        {
            Requirement.Stability => Instability(SampledLoop.RadiusOf(Poles(plant))),
            Requirement.Margins => 1 - Margin(plant).Size / level.MarginSize,
            Requirement.DelayMargin => Instability(DelayedRadius(plant)),
            Requirement.Saturation => HasTorqueLimit ? level.Push - RecoveredPush(plant, level.Push) : 0,
            _ => 1 - MostNoise(model.Spec) / Noise(plant),
        };
        lack = double.IsNaN(lack) ? 1 : Math.Max(0, lack);
        _lacks[(requirement, plant)] = lack;
        return lack;
    }

    /// <summary>
    /// With no impedance, nothing damps the spring's mode, so any design lighter than the bare motor has little phase
    /// margin there. Such a target is held to a margin of delay instead.
    /// </summary>
    public LoopMargin Margin(PlantCase plant) =>
        LoopMargin.Of(model.Around(plant), Poles(plant)!, byDelay: Objective.IsZeroImpedance(model.Spec.Desired!));

    /// <summary>The largest share up to <paramref name="most"/> from which the loop recovers.</summary>
    public double RecoveredPush(PlantCase plant, double most) =>
        new SaturationStudy(model, plant).LargestShare(Pushes.Where(share => share <= most));

    /// <summary>The larger of what counts and what sensor noise can do to a torque, as a share of its range.</summary>
    public double Noise(PlantCase plant)
    {
        Vector range = new Envelope(model.Law).Torque;
        Vector byCounts = CountNoise.Bound(
            model,
            plant,
            Assumptions.LinkCounts(model.Spec),
            Assumptions.MotorCounts(model.Spec)
        );
        StateSpace bySensors = model.Around(plant).FromSensorErrors(Assumptions.SensorErrors(range));
        Vector byNoise = PeakGain.OverSamples(bySensors, NoiseSamples);
        return byCounts.PointwiseMaximum(byNoise).PointwiseDivide(range).Maximum();
    }

    /// <summary>Zero for a stable loop, and otherwise up to 1.</summary>
    private static double Instability(double radius) =>
        SampledLoop.IsStable(radius) ? 0 : Math.Max(1e-12, 1 - 1 / radius);

    private double DelayedRadius(PlantCase plant)
    {
        SampledLoop loop = model.Around(plant);
        return Math.Max(loop.Radius(LeastDelayMargin / 2), loop.Radius(LeastDelayMargin));
    }

    private Complex[]? Poles(PlantCase plant)
    {
        if (!_poles.TryGetValue(plant, out Complex[]? poles))
        {
            poles = model.Around(plant).Poles();
            _poles[plant] = poles;
        }

        return poles;
    }
}
