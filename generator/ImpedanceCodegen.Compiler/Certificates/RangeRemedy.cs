using ImpedanceCodegen.Compiler.Designs;
using ImpedanceCodegen.Compiler.Diagnostics;
using ImpedanceCodegen.Compiler.Laws;
using ImpedanceCodegen.Compiler.Loops;
using ImpedanceCodegen.Compiler.Specs;

namespace ImpedanceCodegen.Compiler.Certificates;

/// <summary>
/// Finds narrower ranges of gains with which a spec passes. It grows them as far as the plants that have failed so far
/// allow, and puts them through the certificate's own searches. A plant that fails there joins the rest for another
/// round.
/// </summary>
internal sealed class RangeRemedy(Certificate certificate, LoopModel model, PlantFamily family)
{
    private const int RoundsForOneJoint = 10;
    private const int RoundsForSeveral = 4;

    // A band of unstable plants moves with the gains, so from the third round on each keeps further from the edge.
    private const double BackoffPerRound = 0.8;
    private const int RoundsWithoutBackoff = 2;

    // Of the way from the first stiffness to each end of its range. With none of it, there is nothing to switch.
    private static readonly double[] SwitchedShares = [0.7, 0.5, 0.35, 0.25, 0.15, 0.1, 0.05, 0];

    private bool _hasSearched;
    private bool _isKnownToPump;

    /// <summary>
    /// A sentence to end a message, with the space before it. It is empty with fixed gains, or if no ranges were found.
    /// </summary>
    /// <param name="failed">Plants that are known to fail.</param>
    public string Offer(IEnumerable<PlantCase> failed)
    {
        if (!_hasSearched && model.Gains.Varies)
        {
            _hasSearched = true;
            certificate.PassingRanges = Find(failed);
        }

        return certificate.PassingRanges is { } passing
            ? $" Checked to pass, together in [impedance]: {string.Join("; ", passing.Lines)}."
            : "";
    }

    /// <summary>The same, for a spec whose own ranges have just been seen to pump the joint up.</summary>
    public string OfferAgainstPumping()
    {
        _isKnownToPump = true;
        return Offer([]);
    }

    private PassingRanges? Find(IEnumerable<PlantCase> failed)
    {
        var screen = new GainScreen(model, [family.Nominal, .. failed.Take(GainScreen.MostPlantsAtOnce)]);
        int rounds = model.Spec.Joints == 1 ? RoundsForOneJoint : RoundsForSeveral;
        for (int round = 1; round <= rounds; round++)
        {
            double reach = Math.Pow(BackoffPerRound, Math.Max(0, round - RoundsWithoutBackoff));
            if (RangeGrowth.Widest(model, screen, reach) is not { } candidate || !IsPassive(candidate))
            {
                return null;
            }

            List<PlantCase> failures = Failures(candidate);
            if (failures.Count == 0)
            {
                // With nothing changed, there is nothing to offer.
                var passing = new PassingRanges(model.Spec, SafeToSwitch(candidate));
                return passing.Lines.Count == 0 ? null : passing;
            }

            screen.Add(failures.Take(GainScreen.MostPlantsAtOnce));
        }

        return null;
    }

    /// <summary>
    /// Narrows the stiffness until random switching no longer pumps. That adds no gains to be searched.
    /// </summary>
    private Spec SafeToSwitch(Spec stable)
    {
        if (certificate.Waives(Check.Switching))
        {
            return stable;
        }

        return SwitchedShares.Select(share => WithStiffnessNarrowed(stable, share)).Prepend(stable).First(IsCalm);

        bool IsCalm(Spec candidate)
        {
            bool isUnchanged = new PassingRanges(model.Spec, candidate).Lines.Count == 0;
            if (isUnchanged && _isKnownToPump)
            {
                return false;
            }

            var narrowed = new LoopModel(LawBuilder.Build(model.Law.Design with { Spec = candidate }));
            return !RandomSwitching.Pumps(narrowed, family.Nominal);
        }
    }

    private static Spec WithStiffnessNarrowed(Spec oneJoint, double share)
    {
        const int Digits = 3;
        GainRanges ranges = oneJoint.Impedance.Ranges!;
        double first = oneJoint.Impedance.Stiffness[0, 0];
        double least = share == 0 ? first : Math.Min(first, Moved(ranges.StiffnessMin[0]));
        double most = share == 0 ? first : Math.Max(first, Moved(ranges.StiffnessMax[0]));
        GainRanges narrowed = ranges with
        {
            StiffnessMin = [Math.Max(least, ranges.StiffnessMin[0])],
            StiffnessMax = [Math.Min(most, ranges.StiffnessMax[0])],
        };
        return oneJoint with { Impedance = oneJoint.Impedance with { Ranges = narrowed } };

        double Moved(double end) => Wording.Rounded(first + share * (end - first), Digits);
    }

    private bool IsPassive(Spec candidate)
    {
        var problems = new DiagnosticBag("");
        Passivity.Report(model.Law.Design with { Spec = candidate }, problems);
        return problems.ErrorCount == 0 || certificate.Waives(Check.Passivity);
    }

    /// <summary>
    /// The plants on which the certificate would refuse a spec, each with the gains at which it fails.
    /// </summary>
    private List<PlantCase> Failures(Spec candidate)
    {
        Design design = model.Law.Design with { Spec = candidate };
        var narrowed = new LoopModel(LawBuilder.Build(design));
        StabilityResult[] required = FamilySearch.ForVerdict(narrowed, new PlantFamily(candidate, design.Links));
        IEnumerable<PlantCase> failures = required.Where(result => !result.IsStable).Select(result => result.Riskiest);
        var gaps = new GapStudy(narrowed);
        if (gaps.HasGaps && required.Length > 0 && required.All(result => result.IsStable))
        {
            failures = gaps.Plants(required).Where(gaps.IsUnstableOn);
        }

        return [.. failures.Select(plant => plant.At(plant.Gains ?? narrowed.Gains.First))];
    }
}
