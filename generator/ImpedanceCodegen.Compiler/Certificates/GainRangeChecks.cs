using ImpedanceCodegen.Compiler.Diagnostics;
using ImpedanceCodegen.Compiler.Loops;
using ImpedanceCodegen.Compiler.Specs;
using static ImpedanceCodegen.Compiler.Diagnostics.Wording;

namespace ImpedanceCodegen.Compiler.Certificates;

/// <summary>What the searches found over the ranges of gains.</summary>
/// <param name="Worst">The plant and gains with the largest spectral radius, over all groups.</param>
/// <param name="IsProved">Whether every group was proved stable.</param>
/// <param name="LowestRateHz">The rate from which all groups are stable. Null if there is none.</param>
/// <param name="Pumping">The slowest switching that was found to be unstable.</param>
internal sealed record GainRangeResult(RatedPlant Worst, bool IsProved, double? LowestRateHz, PumpingPattern? Pumping);

/// <summary>The finding on gains that change while the loop runs.</summary>
internal sealed class GainRangeChecks(Certificate certificate, LoopModel model, PlantCase nominal)
{
    private const string RandomName = "random gains";
    private const string OnlyFixed =
        "The other lines are for gains that stay fixed. "
        + "Raising Kphi puts energy in, so they do not cover switching.";

    private double SlewSeconds => model.Gains.SlewSeconds;

    public void Judge(IReadOnlyList<StabilityResult> results, RangeRemedy passingRanges, DiagnosticBag diagnostics)
    {
        if (model.Spec.Impedance.Ranges is null)
        {
            return;
        }

        bool canSwitch = model.Gains.Varies && results[0].IsStable;
        bool hasLowestRate = results.All(result => result.LowestRateHz is not null);
        certificate.OverGainRanges = new GainRangeResult(
            Worst: results.Select(result => result.Worst).OrderByDescending(plant => plant.Radius).First(),
            IsProved: results.All(result => result.IsStable && result.Proof.IsProved),
            LowestRateHz: hasLowestRate ? results.Max(result => result.LowestRateHz) : null,
            Pumping: canSwitch ? JudgeSwitching() : null
        );
        if (canSwitch && RandomSwitching.IsTried(model))
        {
            JudgeRandomSwitching(passingRanges, diagnostics);
        }
    }

    private static string Describe(HeldGains held) => $"{held.Gains.Describe()} for {Number(held.Seconds, 2)} s";

    private string Describe(PumpingPattern pumping)
    {
        string first = Describe(pumping.First);
        string second = Describe(pumping.Second);
        string text = $"Jumping back and forth between {first}, and {second}, makes the loop unstable.";
        if (pumping.ShorterHold < SwitchingStudy.LongestHoldSeconds)
        {
            text += $" No pattern that holds both for longer than {Number(pumping.ShorterHold, 2)} s was found to.";
        }

        return pumping.ShorterHold < SlewSeconds
            ? $"{text} The supervisor takes {Number(SlewSeconds)} s to cross a range, and so cannot jump that fast."
            : $"{text} Raise the least of damping_range, or do not switch in step with the joint's swing.";
    }

    private void JudgeRandomSwitching(RangeRemedy passingRanges, DiagnosticBag diagnostics)
    {
        int growing = RandomSwitching.GrowingRuns(model, nominal);
        string runs = $"{RandomSwitching.Runs} runs of {Number(RandomSwitching.RunSeconds)} s";
        string holds =
            $"{Number(RandomSwitching.ShortestHoldSeconds)} to {Number(RandomSwitching.LongestHoldSeconds)} s";
        var basis = Basis.Samples($"{runs} with holds of {holds}, through the slew, on the nominal plant");
        string statement =
            growing == 0
                ? "A kick dies away while the gains are switched at random."
                : $"Switching the gains at random pumps the joint up, in {growing} of {RandomSwitching.Runs} runs.";
        Outcome outcome = growing == 0 ? Outcome.Pass : Outcome.Fail;
        certificate.Add(RandomName, Check.Switching, outcome, statement, basis);
        if (growing > 0 && !certificate.Waives(Check.Switching))
        {
            const string Cure = "Raise the least of damping_range, narrow stiffness_range, or lengthen gain_slew_s.";
            Place place = model.Spec.PlaceOf("impedance.stiffness_range");
            string remedy = Cure + passingRanges.OfferAgainstPumping();
            certificate.Remedy ??= remedy;
            diagnostics.Add(Rule.UnstableWhenSwitched, place, $"{statement} {remedy}");
        }
    }

    private PumpingPattern? JudgeSwitching()
    {
        var study = new SwitchingStudy(model, nominal);
        PumpingPattern? pumping = study.SlowestPumping();
        string found = pumping is null
            ? "No even pattern of jumps between two corners of the ranges was found to be unstable."
            : Describe(pumping);
        string longest = Number(SwitchingStudy.LongestHoldSeconds);
        string at = model.Spec.Robot.Bodies is null ? "" : " at position";
        var basis = Basis.Samples(
            $"{Count(study.Patterns, "pattern")} with holds of up to {longest} s and no slew, on the nominal plant{at}"
        );
        bool isWithinSlew = pumping?.ShorterHold >= SlewSeconds;
        certificate.Add("switching", isWithinSlew ? Outcome.Warning : Outcome.Note, $"{OnlyFixed} {found}", basis);
        return pumping;
    }
}
