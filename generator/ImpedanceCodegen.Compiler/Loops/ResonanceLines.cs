using ImpedanceCodegen.Compiler.Mathematics;
using ImpedanceCodegen.Compiler.Specs;

namespace ImpedanceCodegen.Compiler.Loops;

/// <summary>Ways through the ranges that follow the resonance of the links on their contact.</summary>
internal sealed class ResonanceLines(Spec spec, PlantRanges ranges)
{
    // In radians a sample. Above the Nyquist frequency, a resonance meets each of the loop's own again as an alias.
    private const double LongestAliasStep = 0.3;
    private const double ShortestAliasStep = 0.04;
    private const double HighestAlias = 8 * Math.PI;

    // Near a multiple of the rate the alias is slow and its bands are narrow, so a step is a share of the distance.
    private const double AliasStepShare = 0.25;

    /// <summary>Coordinates along an axis at which the fastest resonance moves on in short steps.</summary>
    public IEnumerable<double> ThroughAliases(PlantPoint point, PlantAxis axis)
    {
        // About the most that the phase's logarithm grows over the whole axis.
        double growth = axis == PlantAxis.ContactStiffness ? Math.Log(10) * ranges.StiffnessDecades / 2 : 1;
        double last = double.NaN;
        double coordinate = 0;
        while (coordinate <= 1)
        {
            double phase = Resonance(ranges.Case(point.With(axis, coordinate))) * spec.Loop.Period;
            if (phase > HighestAlias)
            {
                yield break;
            }

            double alias = Math.Abs(Math.IEEERemainder(phase, 2 * Math.PI));
            double step = Bounds.Clamp(AliasStepShare * alias, ShortestAliasStep, LongestAliasStep);
            bool isNearLast = Math.Abs(phase - last) < 0.75 * step;
            if (phase > 2 * LongestAliasStep && !isNearLast)
            {
                last = phase;
                yield return coordinate;
            }

            coordinate += step / (phase * growth);
        }
    }

    /// <summary>
    /// A moved point of one joint, with the contact's stiffness changed so that the link resonates as it did before.
    /// Unstable plants lie along such lines. Null if that stiffness is out of its range.
    /// </summary>
    public PlantPoint? AtSameResonance(PlantPoint before, PlantPoint moved)
    {
        PlantCase old = ranges.Case(before);
        PlantCase changed = ranges.Case(moved);
        double squared = (Spring(old, 0) + old.Contact.Stiffness) / LoadedLink(old, 0);
        return Against(moved, squared * LoadedLink(changed, 0) - Spring(changed, 0));
    }

    /// <summary>
    /// A point of one joint against the contact with which its undamped mechanism resonates at a multiple of the
    /// Nyquist frequency. Null if that stiffness is out of its range.
    /// </summary>
    public PlantPoint? AtNyquist(PlantPoint point, double multiple)
    {
        PlantCase plant = ranges.Case(point);
        double squared = Math.Pow(multiple * Math.PI * spec.Loop.RateHz, 2);
        double spring = Spring(plant, 0);
        double motor = plant.Factors!.MotorInertia(spec.Robot.MotorInertia)[0, 0];
        return Against(point, squared * LoadedLink(plant, 0) - spring + spring * spring / (spring - motor * squared));
    }

    private static double LoadedLink(PlantCase plant, int joint) =>
        plant.Factors!.LinkInertia(plant.Pose.Mass)[joint, joint] + plant.Contact.Mass;

    private PlantPoint? Against(PlantPoint point, double stiffness)
    {
        bool isInRange = ranges.Contact.Stiffness.Least <= stiffness && stiffness <= ranges.Contact.Stiffness.Most;
        return isInRange ? point.With(PlantAxis.ContactStiffness, ranges.CoordinateOfStiffness(stiffness)) : null;
    }

    private double Spring(PlantCase plant, int joint) => plant.Factors!.Stiffness(spec.Robot.Stiffness)[joint, joint];

    /// <summary>In rad/s, about the highest of the mechanism.</summary>
    private double Resonance(PlantCase plant)
    {
        Matrix motor = plant.Factors!.MotorInertia(spec.Robot.MotorInertia);
        return Math.Sqrt(Enumerable.Range(0, spec.Joints).Max(Squared));

        double Squared(int joint)
        {
            double spring = Spring(plant, joint);
            return (spring + plant.Contact.Stiffness) / LoadedLink(plant, joint) + spring / motor[joint, joint];
        }
    }
}
