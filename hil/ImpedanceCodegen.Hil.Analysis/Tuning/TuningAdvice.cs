using System.Numerics;
using ImpedanceCodegen.Compiler.Mathematics;
using ImpedanceCodegen.Compiler.Specs;
using static ImpedanceCodegen.Compiler.Diagnostics.Wording;

namespace ImpedanceCodegen.Hil.Tuning;

/// <summary>What the user must know about a result: what was assumed, and why it is no better.</summary>
internal sealed class TuningAdvice(TuningResult result)
{
    // A spring whose damping ratio is below this counts as undamped.
    private const double LeastSpringDamping = 0.002;

    private Spec Spec => result.Given;

    private DesiredSpec Desired => Spec.Desired!;

    private string Drive => Spec.KnowsDrive ? "this drive" : "a stock drive";

    public IEnumerable<string> Notes()
    {
        if (result.After is null && result.KeepsSpring && DesignSpace.TargetRatio(Spec) >= 1)
        {
            return
            [
                "No design can be as stiff as [desired]: without the external torque, a joint cannot be stiffer than "
                    + "its spring. Use external_torque = \"sensor\" or \"observer\" in [sensors], "
                    + "or ask for less than the stiffness in [robot].",
            ];
        }

        return [.. Assumed(), .. result.After is { } after ? Outcome(after) : Failure()];
    }

    private static string Percent(double share) => Number(100 * share, 2) + "%";

    private string Name(Requirement requirement)
    {
        string gain = Number(result.Level.GainDb);
        string phase = Number(result.Level.PhaseDegrees);
        string push = Percent(result.Level.Push);
        string noise = Percent(Robustness.MostNoise(Spec));
        return requirement switch
        {
            Requirement.Stability => "stability",
            Requirement.Margins when Objective.IsZeroImpedance(Desired) =>
                $"margins of {gain} dB and a sample of delay",
            Requirement.Margins => $"margins of {gain} dB and {phase} degrees",
            Requirement.DelayMargin => "half a sample of delay margin",
            Requirement.Saturation => $"recovery from a push of {push} of the torque limit",
            _ => $"a torque from counts and noise within {noise} of its range",
        };
    }

    private IEnumerable<string> Assumed()
    {
        if (!Spec.KnowsDrive)
        {
            string current = Number(JointLags.Stock.CurrentSeconds);
            string tracking = Number(JointLags.Stock.EncoderPll);
            yield return $"The spec does not describe its drive, so a stock one is assumed: current_lag_s = {current} "
                + $"and encoder_pll_rad_s = {tracking}. If you know yours, state them and tune again.";
        }

        if (Assumptions.AssumesCounts(Spec))
        {
            yield return $"Encoders of {Assumptions.EncoderBits} bits are assumed. "
                + "If yours differ, give link_resolution and motor_resolution in [sensors].";
        }

        if (Spec.Limits.Torque.Any(double.IsInfinity))
        {
            yield return "A joint with no torque in [limits] is not checked for saturation, "
                + "and its noise is judged against a range of 100.";
        }
    }

    private IEnumerable<string> Failure()
    {
        if (result.Refused is not null)
        {
            return ["No design was found that passes the certificate. The errors are those of the best one."];
        }

        Requirement unmet = result.Obstacle ?? Requirement.Stability;
        return [$"No design was found that has {Name(unmet)} on {Drive}.", .. PlantCauses(), Cure(unmet)];
    }

    private IEnumerable<string> Outcome(Assessment after)
    {
        if (result.KeepsGivenGains)
        {
            yield return "The spec's own gains are robust, and no better ones were found, so they stay.";
        }
        else if (!result.Before.IsRobust)
        {
            yield return WhyGivenIsReplaced(after);
        }

        if (result.WithFullMargins is { } full)
        {
            yield return WhyMarginsAreReduced(full);
        }

        if (result.MeetsTarget)
        {
            yield break;
        }

        yield return Miss(after);
        foreach (string cause in PlantCauses().Concat(TargetCauses(after)))
        {
            yield return cause;
        }

        if (result.Obstacle is { } obstacle)
        {
            yield return $"Nearer designs lack {Name(obstacle)}. {Cure(obstacle)}";
        }
    }

    private string WhyMarginsAreReduced(TuningResult full)
    {
        string reduced = $"The result is held only to {Name(Requirement.Margins)}";
        if (full.After is not { } safer)
        {
            return $"{reduced}, which is half of the usual, because no design was found that has more.";
        }

        string miss = Number(full.MissDb!.Value, 3);
        string felt = Number(safer.Design.FeltStiffness[0, 0]);
        return $"{reduced}, which is half of the usual, so as not to lose what the spec has. With the full margins, "
            + $"the best design misses by {miss} dB and gives joint 1 a stiffness of {felt}. "
            + "Give --full-margins to get that one.";
    }

    private string WhyGivenIsReplaced(Assessment after)
    {
        string flaw = result.Before.Unmet switch
        {
            null => "fail the certificate",
            Requirement.Stability => "are unstable",
            { } unmet => $"lack {Name(unmet)}",
        };
        string statement = $"On {Drive}, the spec's own gains {flaw}.";
        bool wasNearer = result.Before.Distance < after.Distance;
        return wasNearer
            ? statement + " They are nearer to [desired] than the result, which gives that up to be robust."
            : statement;
    }

    private string Miss(Assessment after)
    {
        string miss = $"The result misses [desired] by {Number(result.MissDb!.Value, 3)} dB";
        if (!Objective.IsZeroImpedance(Desired))
        {
            return $"{miss}, at {Number(after.WorstFrequency!.Value, 3)} rad/s.";
        }

        Complex felt = after.FeltImpedance![0];
        double frequency = Objective.HandFrequency(Desired);
        string inertia = Number(felt.Imaginary / frequency, 3);
        return $"{miss}. It is the lightest robust design that was found: at {Number(frequency, 3)} rad/s, "
            + $"joint 1 feels like an inertia of {inertia} with a damping of {Number(felt.Real, 3)}. "
            + "For less damping and more inertia, end band_rad_s in [desired] lower.";
    }

    private IEnumerable<string> PlantCauses()
    {
        RobotSpec robot = Spec.Robot;
        Matrix mass = result.Before.Design.Links.Mass(result.Before.Design.Position);
        int[] undamped = [.. Enumerable.Range(0, Spec.Joints).Where(joint => DampingRatio(joint) < LeastSpringDamping)];
        if (undamped.Length > 0)
        {
            string damping = Number(robot.Damping[undamped[0], undamped[0]]);
            string where = Spec.Joints == 1 ? "" : $" for {Spec.JointLabel(undamped[0])}";
            yield return $"In [robot], damping is {damping}{where}, so the least lag can make the spring ring. "
                + "Every real spring has some: `impedance identify` measures it.";
        }

        double DampingRatio(int joint)
        {
            double reduced = 1 / (1 / mass[joint, joint] + 1 / robot.MotorInertia[joint, joint]);
            return robot.Damping[joint, joint] / (2 * Math.Sqrt(robot.Stiffness[joint, joint] * reduced));
        }
    }

    private IEnumerable<string> TargetCauses(Assessment after)
    {
        Matrix links = after.Design.Links.Mass(after.Design.Position);
        if (Desired.Mass is { } mass && !(mass - links).IsPositiveSemidefinite())
        {
            yield return "The mass in [desired] is below the links' own, and no passive design is that light.";
        }

        if (Objective.IsZeroImpedance(Desired))
        {
            yield break;
        }

        if (Desired.Damping.IsZero())
        {
            yield return "With no damping, [desired] has a peak that no real joint matches.";
        }

        if (DesignSpace.TargetRatio(Spec) >= 1)
        {
            string felt = Number(after.Design.FeltStiffness[0, 0]);
            yield return "[desired] is stiffer than the spring, which takes high gains that lags and saturation upset. "
                + $"Joint 1 gets a stiffness of {felt}, of the {Number(Desired.Stiffness[0, 0])} asked for.";
        }

        if (after.WorstFrequency > 3 * Objective.FastHand)
        {
            yield return "If such fast motion does not matter, end band_rad_s in [desired] lower.";
        }
    }

    private string Cure(Requirement requirement)
    {
        string ranges = Spec is { Tolerances: null, Contact: null } ? "" : ", or narrow [tolerances] or [contact]";
        string rate = PracticalRates.CanBeRaised(Spec) ? " and raise rate_hz" : "";
        return requirement switch
        {
            Requirement.Saturation => "It takes a higher torque limit, or more mass in [desired].",
            Requirement.Noise => "It takes finer encoders, or less stiffness and damping in [desired].",
            _ => $"Shorten the drive's lags{rate}{ranges}.",
        };
    }
}
