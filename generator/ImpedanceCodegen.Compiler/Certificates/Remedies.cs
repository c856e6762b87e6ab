using ImpedanceCodegen.Compiler.Input;
using ImpedanceCodegen.Compiler.Loops;
using ImpedanceCodegen.Compiler.Mathematics;
using ImpedanceCodegen.Compiler.Specs;
using static ImpedanceCodegen.Compiler.Diagnostics.Wording;

namespace ImpedanceCodegen.Compiler.Certificates;

/// <summary>
/// Finds changes to a spec that make its loop stable. Each is tried, as it is worded, by the search that the
/// certificate makes.
/// </summary>
internal sealed class Remedies(LoopModel model, PlantFamily family, IReadOnlyList<StabilityResult> results)
{
    // Plants that have failed, which reject most candidates at once.
    private readonly List<PlantCase> _hardPlants = [.. results.Select(result => result.Riskiest), family.Nominal];

    private Spec Spec => model.Spec;

    public List<string> Find(bool triesGains)
    {
        string? gain = triesGains ? Knobs().Select(GainRange).FirstOrDefault(range => range is not null) : null;
        string?[] found = [Rate(), OtherDiscretization(), SpeedsByDifference(), gain];
        return [.. found.OfType<string>()];
    }

    /// <summary>The slowest usual rate that has room to spare, and that the spec's devices can keep up with.</summary>
    private string? Rate()
    {
        const double Headroom = 1.2;
        const int MostRatesTried = 4;
        if (results.Any(result => result.LowestRateHz is null))
        {
            return null;
        }

        double lowest = results.Max(result => result.LowestRateHz!.Value);
        return PracticalRates
            .Usual.Where(rate => rate >= Headroom * lowest && PracticalRates.DevicesKeepUp(Spec, rate))
            .Take(MostRatesTried)
            .Where(rate => Works(Spec with { Loop = Spec.Loop with { RateHz = rate } }))
            .Select(rate => $"rate_hz = {Number(rate, 10)}")
            .FirstOrDefault();
    }

    private string? OtherDiscretization()
    {
        Discretization other =
            Spec.Loop.Discretization == Discretization.Direct ? Discretization.Predicted : Discretization.Direct;
        Spec changed = Spec with { Loop = Spec.Loop with { Discretization = other } };
        return Works(changed) ? $"discretization = \"{other.Keyword()}\"" : null;
    }

    private string? SpeedsByDifference()
    {
        bool readsLateSpeeds = model.Lags.Joints.Any(lags => lags.VelocitySeconds > 0 || lags.EncoderPll > 0);
        Spec changed = Spec with { Sensors = Spec.Sensors with { Velocity = VelocitySource.Difference } };
        bool helps = readsLateSpeeds && Spec.Sensors.Velocity == VelocitySource.Sensor && Works(changed);
        return helps ? "velocity = \"difference\"" : null;
    }

    private IEnumerable<Knob> Knobs()
    {
        if (Spec.Joints > 16)
        {
            yield break;
        }

        double[] factors = Matrices.LogSpaced(1 / 16.0, 16, Spec.Joints == 1 ? 65 : 9);
        ShapingSpec shaping = Spec.Shaping;
        if (shaping is GainShaping gains && Spec.Joints == 1)
        {
            // Scaling KH = KF + KG + 1 takes KG through zero, where a stiff joint is stable.
            double force = gains.ForceGain[0, 0];
            double torque = gains.TorqueGain[0, 0];
            double[] values =
            [
                .. factors
                    .Select(factor => Rounded(factor * (force + torque + 1) - force - 1, 3))
                    .Append(0)
                    .Distinct()
                    .OrderBy(value => value),
            ];
            yield return new Knob("torque_gain", torque, values, value =>
                Spec with
                {
                    Shaping = new GainShaping(gains.ForceGain, value * Matrices.Identity(1)),
                }
            );
        }
        else
        {
            yield return Scaling($"{shaping.InertiaKey} in [shaping]", shaping.ForInertia, factors, value =>
                Spec with
                {
                    Shaping = shaping.With(value, shaping.ForStiffness),
                }
            );
        }

        // Outer gains that have ranges are left to RangeRemedy.
        if (Spec.Impedance.Ranges is null)
        {
            yield return Scaling("damping in [impedance]", Spec.Impedance.Damping, factors, value =>
                Spec with
                {
                    Impedance = Spec.Impedance with { Damping = value },
                }
            );
        }

        yield return Scaling($"{shaping.StiffnessKey} in [shaping]", shaping.ForStiffness, factors, value =>
            Spec with
            {
                Shaping = shaping.With(shaping.ForInertia, value),
            }
        );
        if (Spec.Impedance.Ranges is null)
        {
            yield return Scaling("stiffness in [impedance]", Spec.Impedance.Stiffness, factors, value =>
                Spec with
                {
                    Impedance = Spec.Impedance with { Stiffness = value },
                }
            );
        }
    }

    private Knob Scaling(string key, Matrix current, double[] factors, Func<Matrix, Spec> apply)
    {
        Matrix identity = Matrices.Identity(Spec.Joints);
        return current.Equals(current[0, 0] * identity)
            ? new Knob(
                key,
                current[0, 0],
                [.. factors.Select(factor => Rounded(factor * current[0, 0], 3)).Distinct().OrderBy(value => value)],
                value => apply(value * identity)
            )
            : new Knob($"{key} multiplied by a factor", 1, [.. factors.Select(factor => Rounded(factor, 3))], factor =>
                apply(factor * current)
            );
    }

    /// <summary>
    /// The run of working values nearest to the present one. Its ends and middle meet every plant, the rest the worst
    /// ones.
    /// </summary>
    private string? GainRange(Knob knob)
    {
        double[] values = knob.Values;
        var screened = new bool?[values.Length];
        var confirmed = new bool?[values.Length];
        int present = values.Count(value => value < knob.Current);
        int found = Enumerable
            .Range(0, values.Length)
            .OrderBy(index => Math.Abs(index - present))
            .Where(Screened)
            .Where(Confirmed)
            .DefaultIfEmpty(-1)
            .First();
        if (found < 0)
        {
            return null;
        }

        int direction = found < present ? -1 : 1;
        int far = found;
        while (far + direction >= 0 && far + direction < values.Length && Screened(far + direction))
        {
            far += direction;
        }

        while (!(Confirmed(far) && Confirmed((found + far) / 2)))
        {
            far = found + (far - found) / 2;
        }

        if (far == found)
        {
            return $"{knob.Key} of {Number(values[found])}";
        }

        return $"{knob.Key} from {Number(values[Math.Min(found, far)])} to {Number(values[Math.Max(found, far)])}";

        bool Screened(int index) => screened[index] ??= OnHardPlants(knob.Apply(values[index])) is not null;

        bool Confirmed(int index) => confirmed[index] ??= Works(knob.Apply(values[index]));
    }

    /// <summary>The model of a changed spec, if its gains are plausible and it is stable on the hard plants.</summary>
    private LoopModel? OnHardPlants(Spec changed)
    {
        var other = LoopModel.Of(changed, model.Law.Design.Links);
        if (other is null || !PlausibleGains.Allow(other.Law.Design, model.Law.Design))
        {
            return null;
        }

        return _hardPlants.All(plant => other.IsStable(plant)) ? other : null;
    }

    private bool Works(Spec changed)
    {
        if (OnHardPlants(changed) is not { } other)
        {
            return false;
        }

        // The widest group is the likeliest to fail.
        foreach (StabilityResult result in results.Reverse())
        {
            if (WorstPlantSearch.FindUnstable(other, result.Group) is { } unstable)
            {
                _hardPlants.Add(unstable.Case);
                return false;
            }
        }

        return true;
    }

    private sealed record Knob(string Key, double Current, double[] Values, Func<double, Spec> Apply);
}
