using ImpedanceCodegen.Compiler.Diagnostics;
using ImpedanceCodegen.Compiler.Specs;
using static ImpedanceCodegen.Compiler.Diagnostics.Wording;

namespace ImpedanceCodegen.Compiler.Certificates;

/// <summary>The finding on whether the devices of [hardware] can run the loop.</summary>
internal static class HardwareChecks
{
    public static void Judge(Certificate certificate, DiagnosticBag diagnostics)
    {
        Spec spec = certificate.Design.Spec;
        if (spec.Hardware is null)
        {
            return;
        }

        var problems = new DiagnosticBag(diagnostics.Path);
        BusTiming timing = spec.Hardware.CheckTiming(spec, problems);
        certificate.Add(
            "hardware",
            timing.Fits ? Outcome.Pass : Outcome.Fail,
            timing.Statement,
            Basis.Proof(timing.Method)
        );
        foreach (SpecDiagnostic problem in problems.Items)
        {
            string caveat = problem.Rule == Rule.BytesDoNotFit ? CaveatOnLowerRate(certificate) : "";
            diagnostics.Add(problem.Rule, problem.Place, problem.Message + caveat);
            if (problem.Rule.IsError)
            {
                certificate.Remedy ??= problem.Message + caveat;
            }
        }
    }

    /// <summary>A rate that the bus can carry may be one at which the loop is unstable.</summary>
    private static string CaveatOnLowerRate(Certificate certificate)
    {
        Spec spec = certificate.Design.Spec;
        if (certificate.RequiredRateHz is not { } required || required > spec.Loop.RateHz)
        {
            return "";
        }

        if (PracticalRates.DevicesKeepUp(spec, required))
        {
            return "";
        }

        return $" These gains are stable only from {Number(required)} Hz up. Below that, run `impedance tune` too.";
    }
}
