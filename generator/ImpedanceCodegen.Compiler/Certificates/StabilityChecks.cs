using ImpedanceCodegen.Compiler.Diagnostics;
using ImpedanceCodegen.Compiler.Loops;
using ImpedanceCodegen.Compiler.Specs;
using static ImpedanceCodegen.Compiler.Diagnostics.Wording;

namespace ImpedanceCodegen.Compiler.Certificates;

/// <summary>
/// The findings on the sampled loop's stability: on the nominal plant, over the ranges, and their margin.
/// </summary>
internal sealed class StabilityChecks(
    Certificate certificate,
    LoopModel model,
    PlantFamily family,
    StabilityStudy study,
    DiagnosticBag diagnostics
)
{
    private Spec Spec => model.Spec;

    public void Judge(IReadOnlyList<StabilityResult> results, RangeRemedy passingRanges)
    {
        StabilityResult[] required = [.. results.Where(result => !certificate.Waives(result.Group.Check))];
        bool floats = model.FloatsAt(model.Gains.First);
        certificate.SpectralRadius = Math.Max(model.Around(family.Nominal).Radius(), floats ? 1 : 0);
        certificate.LowestStableRateHz = study.LowestRate(family.Nominal);
        certificate.DelayMarginSamples = results[0].DelayMargin;
        if (required.Length > 0 && required.All(result => result.LowestRateHz is not null))
        {
            certificate.RequiredRateHz = required.Max(result => result.LowestRateHz);
        }

        bool passedSoFar = certificate.Passes;
        foreach (StabilityResult result in results)
        {
            Outcome outcome = result.IsStable ? Outcome.Pass : Outcome.Fail;
            certificate.Add(result.Group.Check, outcome, Describe(result), BasisOf(result));
        }

        // One cause is enough: the first error's remedies are checked against all the groups.
        StabilityResult? failure = required.FirstOrDefault(result => !result.IsStable);
        if (failure is not null && passedSoFar)
        {
            ReportUnstable(failure, required, passingRanges);
        }

        if (failure is null && required.Length > 0)
        {
            JudgeMargin(required);
        }
    }

    private Basis BasisOf(StabilityResult result)
    {
        bool isOnePlant = result.Group.Ranges.Axes.Length == 0 && Spec.Robot.Bodies is null;
        if (isOnePlant)
        {
            return Basis.Proof("by the poles of the exact discretisation; margin and rate by search");
        }

        string method = $"by ruling out a pole on the unit circle in each of {Count(result.Proof.Boxes, "part")}";
        if (result.IsStable && result.Proof.IsProved)
        {
            return Basis.Proof($"for the whole of the ranges, {method}; radius, margin and rate by search");
        }

        if (result.IsStable && result.Proof.ProvedFromStiffness is { } softest)
        {
            return Basis.Samples($"{DescribeSearch(result)}; proved from Kphi = {Number(softest)} up, {method}");
        }

        return Basis.Samples(DescribeSearch(result));
    }

    private string DescribeSearch(StabilityResult result)
    {
        List<string> samples = [];
        if (Spec.Robot.Bodies is not null)
        {
            samples.Add("poses across the joint ranges");
        }

        if (result.Group.Ranges.Axes.Length > 0)
        {
            string swept = model.Gains.Varies ? "sweeps" : "sweeps of stiffness";
            samples.Add($"corners of the ranges, {swept} between them");
        }

        if (model.Gains.Varies && Spec.Joints > 1)
        {
            samples.Add("joints at different ends of their gains");
        }

        return $"{result.Ranked.Count} plants: {string.Join(", ", samples)}, and a search for the worst from those";
    }

    private void JudgeMargin(StabilityResult[] required)
    {
        double margin = required.Min(result => result.DelayMargin!.Value);
        bool isThin = margin < Certifier.ThinDelayMargin;
        string statement = $"The loop stays stable with {Delay(margin)} more delay than delay_samples.";
        var basis = Basis.Samples(
            "the samples and the riskiest plants above, in steps of a quarter sample up to 2 and whole ones beyond"
        );
        certificate.Add(Check.Margins, isThin ? Outcome.Warning : Outcome.Pass, statement, basis);
        if (isThin && !certificate.Waives(Check.Margins) && MayWarnOfMargin(required))
        {
            string cure = PracticalRates.CanBeRaised(Spec) ? "Raise rate_hz, or run" : "Run";
            string advice =
                "Less than half a sample is thin: jitter or a drive's own lag can use it up. "
                + $"{cure} `impedance tune`.";
            diagnostics.Add(Rule.ThinMargin, Spec.PlaceOf("loop.rate_hz"), $"{statement} {advice}");
        }
    }

    /// <summary>
    /// A build may treat warnings as errors. So a spec with no key for a real drive is warned only if its margin is
    /// thin on an ideal one, at the fixed samples. Otherwise the warning is in its certificate alone.
    /// </summary>
    private bool MayWarnOfMargin(StabilityResult[] required)
    {
        if (Spec.StatedLags.HasAny || Spec.FrictionObserverHz is not null || model.Gains.Varies)
        {
            return true;
        }

        LoopModel ideal = LoopModel.Of(Spec with { Hardware = null }, model.Law.Design.Links) ?? model;
        IEnumerable<PlantCase> plants = required.SelectMany(result => result.Group.Cases).Where(IsFixedSample);
        return new StabilityStudy(ideal).DelayMargin(plants, Certifier.ThinDelayMargin) < Certifier.ThinDelayMargin;

        bool IsFixedSample(PlantCase plant) =>
            plant.Condition == LoopCondition.Usual
            && family.FixedPoses.Contains(plant.Pose)
            && plant.Point!.Coordinates.All(joints => joints.Distinct().Count() == 1);
    }

    private string Describe(StabilityResult result)
    {
        string radius = $"spectral radius {Number(result.Worst.Radius, 7)} {result.Worst.Case.Describe(Spec)}";
        string rates = DescribeRates(result);
        if (result.DelayMargin is not { } margin)
        {
            string timing = $"{Number(Spec.Loop.RateHz, 7)} Hz with {Count(Spec.Loop.DelaySamples, "sample")} of delay";
            return $"The loop is unstable as sampled at {timing}: {radius}. {rates}";
        }

        string floating = model.MayFloat ? " Poles at 1 are left out: with no outer stiffness, the joint floats." : "";
        string gains = model.Gains.Varies ? " at any fixed gains of the ranges" : "";
        return $"The sampled loop is stable{gains}, at worst with {radius}. "
            + $"Delay margin: {Delay(margin)}. {rates}{floating}";
    }

    private string DescribeRates(StabilityResult result)
    {
        if (result.LowestRateHz is not { } lowest)
        {
            return result.IsStable
                ? "It is not stable at every higher rate."
                : "It is unstable even at the highest rates.";
        }

        if (!result.IsStable && lowest > PracticalRates.HighestHz)
        {
            string highest = Number(PracticalRates.HighestHz / 1000);
            return $"No practical rate is a cure: it would take more than {highest} kHz.";
        }

        bool isOutOfReach = !result.IsStable && !PracticalRates.DevicesKeepUp(Spec, lowest);
        string devices = isOutOfReach ? ", which is too fast for the devices as [hardware] connects them" : "";
        return $"It is stable from {Number(lowest)} Hz up{devices}.";
    }

    private string Delay(double samples)
    {
        string atLeast = samples >= study.LongestDelayTried ? "at least " : "";
        return $"{atLeast}{Number(samples, 2)} samples ({Number(1000 * samples * Spec.Loop.Period, 2)} ms)";
    }

    private void ReportUnstable(StabilityResult result, StabilityResult[] required, RangeRemedy passingRanges)
    {
        string offer = passingRanges.Offer(required.Where(group => !group.IsStable).Select(group => group.Riskiest));
        List<string> remedies = new Remedies(model, family, required).Find(triesGains: offer == "");
        string cure = "";
        if (remedies.Count > 0)
        {
            cure = $" Checked to make it stable, each by itself: {string.Join("; ", remedies)}.";
        }
        else if (offer == "")
        {
            cure =
                " No practical change of the rate, the discretization or one gain was found to be enough. "
                + "Check the damping in [robot] and [impedance], or run `impedance tune`.";
        }

        if (offer == "" && model.Gains.Varies)
        {
            offer = " No narrower ranges of gains were found that pass.";
        }

        certificate.Remedy = (cure + offer).Trim();
        string drive = model.Lags.States > 0 ? $" {DriveChecks.DescribeLags(model)}" : "";
        string message = $"{Describe(result)}{drive}{cure}{offer}";
        switch (result.Group.Check)
        {
            case Check.Tolerances:
                diagnostics.Add(Rule.UnstableWithinTolerances, Spec.PlaceOf("tolerances"), message);
                break;
            case Check.Contact:
                diagnostics.Add(Rule.UnstableInContact, Spec.PlaceOf("contact"), message);
                break;
            default:
                string key = certificate.PassingRanges?.FirstChangedKey ?? "loop.rate_hz";
                diagnostics.Add(Rule.Unstable, Spec.PlaceOf(key, "loop.rate_hz"), message);
                break;
        }
    }
}
