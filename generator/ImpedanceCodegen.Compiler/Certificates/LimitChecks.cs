using ImpedanceCodegen.Compiler.Loops;
using ImpedanceCodegen.Compiler.Specs;
using static ImpedanceCodegen.Compiler.Diagnostics.Wording;

namespace ImpedanceCodegen.Compiler.Certificates;

/// <summary>The findings on the two ends of the linear range: saturation above it, and dry friction below it.</summary>
/// <remarks>The plants are stable ones with no contact, and the nominal one is the first.</remarks>
internal sealed class LimitChecks(Certificate certificate, LoopModel model, IReadOnlyList<PlantCase> plants)
{
    /// <summary>An ordinary push, as a share of the torque limit.</summary>
    public const double OrdinaryPush = 0.3;

    private static readonly double[] FewShares = [0.02, 0.1, OrdinaryPush, 0.9];

    private Spec Spec => model.Spec;

    public void Judge()
    {
        if (plants.Count == 0)
        {
            return;
        }

        if (!Spec.Limits.Torque.All(double.IsInfinity))
        {
            JudgeSaturation();
        }

        if (Spec.Robot.Friction.HasDry && Breakaway.Torques(model, plants[0].Pose) is { } torques)
        {
            DescribeFriction(torques);
        }
    }

    private string Show(double[] torques)
    {
        string values = torques.Length == 1 ? Number(torques[0], 3) : List(torques, 3);
        return $"{values} {Units.Of(Spec).Torque}";
    }

    /// <summary>Whether a plant is the nominal one, at whatever gains.</summary>
    private bool IsNominal(PlantCase plant) => ReferenceEquals(plant.Factors, plants[0].Factors);

    private void JudgeSaturation()
    {
        IReadOnlyList<double> shares = Spec.Joints == 1 ? SaturationStudy.Shares : FewShares;
        PlantCase[] pushed = [.. plants.Where(plant => Spec.Joints == 1 || IsNominal(plant))];
        SaturationStudy[] studies = [.. pushed.Select(plant => new SaturationStudy(model, plant))];
        if (studies.Any(study => study.Headroom.Contains(0)))
        {
            certificate.RecoverablePush = new double[Spec.Joints];
            string weak = "In some pose, gravity takes the whole of a torque limit, so none is left for a push.";
            certificate.Add("saturation", Outcome.Warning, weak, Basis.Samples(Count(studies.Length, "pose")));
            return;
        }

        double share = shares[shares.Count - 1];
        PlantCase weakest = pushed[0];
        for (int index = 0; index < studies.Length; index++)
        {
            double recovered = studies[index].LargestShare(shares.Where(tried => tried <= share));
            if (recovered < share)
            {
                share = recovered;
                weakest = pushed[index];
            }
        }

        double[] push = [.. studies[0].Headroom.Select(torque => double.IsInfinity(torque) ? 0 : share * torque)];
        certificate.RecoverablePush = push;
        string range = Spec.Robot.Bodies is null ? "the torque limit" : "the torque that gravity leaves";
        string statement =
            $"With its torque limited, the loop recovers from a sudden push of {Show(push)}, "
            + $"which is {Number(100 * share, 2)}% of {range}.";
        if (share < shares[shares.Count - 1])
        {
            double failing = shares.First(tried => tried > share);
            string gains = model.Gains.Varies ? $", at {(weakest.Gains ?? model.Gains.First).Describe()}" : "";
            statement += $" After one of {Number(100 * failing, 2)}% it keeps running into its limits{gains}.";
        }

        bool isWeak = share < OrdinaryPush;
        if (isWeak)
        {
            statement += " Raise inertia_ratio, or run `impedance tune`.";
        }

        string onPlants = Count(studies.Length, "plant");
        var basis = Basis.Samples(
            $"{shares.Count} sizes of long and short push, simulated on {onPlants} with no contact or friction"
                + GainWording.AtSamples(model)
        );
        certificate.Add("saturation", isWeak ? Outcome.Warning : Outcome.Note, statement, basis);
    }

    private void DescribeFriction(double[] torques)
    {
        certificate.BreakawayTorque = torques;
        string gains = GainWording.AtFirst(model);
        string statement =
            $"Against the stated friction, it takes a slow push of {Show(torques)} to move the motor{gains}.";
        bool feelsMore = torques
            .Where((torque, joint) => torque > Spec.Robot.Friction.Motor[joint] + Spec.Robot.Friction.Link[joint])
            .Any();
        if (Spec.FrictionObserverHz is not null)
        {
            statement += " That is once the observer has cancelled what it can, and a quick push meets more.";
        }
        else if (feelsMore)
        {
            statement += " That is more than with no controller. Lower inertia_ratio, or set friction_observer_hz.";
        }

        string at = Spec.Robot.Bodies is null ? "" : " at position";
        certificate.Add(
            "friction",
            Outcome.Note,
            statement,
            Basis.Samples($"the nominal plant{at}, by its steady state")
        );
    }
}
