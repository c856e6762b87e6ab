using ImpedanceCodegen.Compiler.Diagnostics;
using ImpedanceCodegen.Compiler.Graphs;
using ImpedanceCodegen.Compiler.Laws;
using ImpedanceCodegen.Compiler.Loops;
using ImpedanceCodegen.Compiler.Specs;

namespace ImpedanceCodegen.Compiler.Certificates;

/// <summary>Runs every check on a compiled law, in the order in which the certificate lists them.</summary>
internal static class Certifier
{
    public const double ThinDelayMargin = 0.5;

    public static Certificate Certify(Law law, EquivalenceResult equivalence, DiagnosticBag diagnostics)
    {
        var model = new LoopModel(law);
        var family = new PlantFamily(law.Design.Spec, law.Design.Links);
        var study = new StabilityStudy(model);
        var certificate = new Certificate(law.Design, OperationCount.Of(law.Step))
        {
            Poles = new ContinuousLoop(law.Design).Poles,
        };
        var passingRanges = new RangeRemedy(certificate, model, family);
        DesignChecks.Judge(certificate, equivalence, passingRanges, diagnostics);
        var search = FamilySearch.Run(model, family);
        List<StabilityResult> results = [.. search.Results.Select(study.WithMargins)];
        new StabilityChecks(certificate, model, family, study, diagnostics).Judge(results, passingRanges);
        StabilityResult[] required = [.. results.Where(result => !certificate.Waives(result.Group.Check))];
        new DriveChecks(certificate, model, family.Nominal).Judge(required);
        if (required.All(result => result.IsStable))
        {
            new InterruptionChecks(certificate, model, required, diagnostics).Judge(passingRanges);
        }

        new GainRangeChecks(certificate, model, family.Nominal).Judge(results, passingRanges, diagnostics);

        // The safe state acts without the outer gains.
        PlantFamily atFixedGains = model.Gains.Varies ? family.For(model.Spec.WithFixedGains()) : family;
        certificate.Findings.AddRange(SupervisorChecks.Judge(certificate, model, atFixedGains, diagnostics));
        PlantCase[] freePlants = StableFreePlants(model, family, results);
        new LimitChecks(certificate, model, freePlants).Judge();
        new PortChecks(certificate, model, family.Nominal, search.Wall).Judge();
        new TorqueControlChecks(certificate, model, atFixedGains).Judge();
        new TorqueErrorChecks(certificate, model, freePlants, diagnostics).Judge();
        return certificate;
    }

    /// <summary>
    /// The nominal plant at the spec's gains and at the corners of their ranges, and the riskiest with no contact.
    /// There are none if the nominal one is unstable at any of those gains.
    /// </summary>
    private static PlantCase[] StableFreePlants(LoopModel model, PlantFamily family, List<StabilityResult> results)
    {
        PlantCase[] nominal = model.AtGainSamples(family.Nominal);
        if (!nominal.All(plant => model.IsStable(plant)))
        {
            return [];
        }

        StabilityResult? widest = results.LastOrDefault(result =>
            result.IsStable && result.Group.Check != Check.Contact
        );
        return [.. nominal.Append(widest?.Riskiest ?? family.Nominal).Distinct()];
    }
}
