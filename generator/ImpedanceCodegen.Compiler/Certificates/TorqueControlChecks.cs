using ImpedanceCodegen.Compiler.Loops;
using ImpedanceCodegen.Compiler.Specs;
using static ImpedanceCodegen.Compiler.Diagnostics.Wording;

namespace ImpedanceCodegen.Compiler.Certificates;

/// <summary>
/// The finding on torque control, which is what a joint with no stiffness makes of a feed-forward torque. A spec need
/// never be run with its output locked, so a warning is in the certificate only.
/// </summary>
/// <remarks>The family is that of the spec with its gains fixed.</remarks>
internal sealed class TorqueControlChecks(Certificate certificate, LoopModel model, PlantFamily family)
{
    private const double CoarseSteadyGain = 0.05;
    private const int MostPlantsOfOneJoint = 64;
    private const int MostPlantsOfSeveral = 6;

    private Spec Spec => model.Spec;

    public void Judge()
    {
        GainSetting[] settings = TorqueTracking.Settings(model.Gains);
        if (settings.Length == 0)
        {
            return;
        }

        TorqueTracking[] trackings = [.. settings.Select(gains => TorqueTracking.Of(model, family.Nominal, gains))];
        certificate.TorqueControl = trackings;
        List<string> sentences =
        [
            "With no stiffness and the output locked, the spring's torque is to follow the feed-forward torque.",
            .. trackings.Select(Describe),
        ];
        bool isCoarse = trackings
            .SelectMany(Responses)
            .Any(response => Math.Abs(response.SteadyGain - 1) > CoarseSteadyGain);
        if (isCoarse)
        {
            sentences.Add(
                $"The steady gain is more than {Number(100 * CoarseSteadyGain)}% from 1. {SteadyGainAdvice()}"
            );
        }

        PlantGroup free = family.Groups.Last(group => group.Check != Check.Contact);
        List<PlantCase> plants = Effort.Spread(
            free.Cases,
            Spec.Joints == 1 ? MostPlantsOfOneJoint : MostPlantsOfSeveral
        );
        PlantCase? unstable = trackings
            .Where(tracking => tracking.Joints is not null)
            .SelectMany(tracking => plants.Select(plant => plant.At(tracking.Gains)))
            .FirstOrDefault(plant => !new LockedLoop(model, plant).IsStable);
        if (unstable is not null)
        {
            sentences.Add($"Locked, the loop is UNSTABLE {unstable.Describe(Spec)}.");
        }

        bool warns = isCoarse || unstable is not null || trackings.Any(tracking => tracking.Joints is null);
        string at = Spec.Robot.Bodies is null ? "" : " at position";
        var basis = Basis.Samples(
            $"the sampled loop's frequency response on the nominal plant{at}, "
                + $"and its poles on {Count(plants.Count, "plant")}"
        );
        certificate.Add("torque", warns ? Outcome.Warning : Outcome.Note, string.Join(" ", sentences), basis);
    }

    private string SteadyGainAdvice() =>
        Spec.Loop.Discretization == Discretization.Predicted && Spec.Sensors.ExternalTorque == ExternalTorqueSource.None
            ? "With no external torque, the prediction expects the link to move. "
                + "A force sensor, or external_torque = \"observer\", cures that."
            : "Divide the feed-forward torque by it.";

    private static IEnumerable<TorqueResponse> Responses(TorqueTracking tracking) =>
        tracking.Joints?.OfType<TorqueResponse>() ?? [];

    private static string Describe(TorqueTracking tracking)
    {
        string at = $"At {tracking.Gains.Describe()}";
        if (tracking.Joints is not { } joints)
        {
            return $"{at}, the locked loop is UNSTABLE.";
        }

        IEnumerable<int> numbers = Enumerable.Range(1, joints.Length).Where(number => joints[number - 1] is not null);
        string which = joints.Contains(null) ? $" of joint {string.Join(", ", numbers)}" : "";
        string bandwidth = Show(response => response.BandwidthHz);
        string peak = Show(response => Math.Round(response.PeakDb, 1));
        string steady = Show(response => response.SteadyGain);
        return $"{at}, the bandwidth{which} is {bandwidth} Hz, the peak {peak} dB and the steady gain {steady}.";

        string Show(Func<TorqueResponse, double> figure)
        {
            double[] figures = [.. Responses(tracking).Select(figure)];
            return figures.Length == 1 ? Number(figures[0], 3) : List(figures, 3);
        }
    }
}
