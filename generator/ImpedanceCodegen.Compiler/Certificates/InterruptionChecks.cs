using ImpedanceCodegen.Compiler.Diagnostics;
using ImpedanceCodegen.Compiler.FromRuntime;
using ImpedanceCodegen.Compiler.Loops;
using ImpedanceCodegen.Compiler.Specs;
using static ImpedanceCodegen.Compiler.Diagnostics.Wording;

namespace ImpedanceCodegen.Compiler.Certificates;

/// <summary>The findings on the gaps that the runtime rides through: missed samples, and held readings.</summary>
internal sealed class InterruptionChecks(
    Certificate certificate,
    LoopModel model,
    IReadOnlyList<StabilityResult> required,
    DiagnosticBag diagnostics
)
{
    private readonly GapStudy _study = new(model);

    private Spec Spec => model.Spec;

    public void Judge(RangeRemedy passingRanges)
    {
        if (required.Count == 0 || !_study.HasGaps)
        {
            return;
        }

        PlantCase[] plants = _study.Plants(required);
        if (_study.HoldsReadings)
        {
            JudgeHeldReadings(plants, passingRanges);
        }

        if (Spec.Supervisor.MissedCycles > 0)
        {
            JudgeMissedCycles(plants, passingRanges);
        }
    }

    private static Basis EvenGaps(int plants) =>
        Basis.Samples($"gaps that repeat evenly, on {Count(plants, "plant")} of those above");

    private void JudgeHeldReadings(PlantCase[] plants, RangeRemedy passingRanges)
    {
        int allowed = model.Estimators.LongestHold;
        int borne = plants.Min(_study.LongestHoldBorne);
        string pattern =
            $"when each frame of a torque sensor stands in for {Count(allowed, "more cycle")}, as hold_cycles allows";
        string cure =
            borne > 0
                ? $"Checked to be stable: hold_cycles = {borne}."
                : "Lower the gains or rate_hz, or run `impedance tune`.";
        if (borne < allowed && !_study.RequiresHeldReadings)
        {
            string statement = $"The loop is unstable {pattern}, so the sensor must not be that slow. {cure}";
            certificate.Add("held readings", Outcome.Warning, statement, EvenGaps(plants.Length));
            return;
        }

        string offer = borne == allowed ? "" : passingRanges.Offer(plants.Where(_study.IsUnstableOn));
        Report("held readings", borne == allowed, pattern, cure + offer, plants.Length, "hardware");
    }

    private void JudgeMissedCycles(PlantCase[] plants, RangeRemedy passingRanges)
    {
        int allowed = Spec.Supervisor.MissedCycles;
        int borne = plants.Min(_study.LongestGapBorne);
        int oneIn = SupervisorConstants.GoodCyclesPerMiss + 1;
        string pattern = $"when up to {Count(allowed, "sample")} in a row are missed, and 1 in {oneIn} on average";
        string cure = $"Checked to be stable: missed_cycles = {borne}.";
        string offer = borne == allowed ? "" : passingRanges.Offer(plants.Where(_study.IsUnstableOn));
        Report("missed cycles", borne == allowed, pattern, cure + offer, plants.Length, "supervisor.missed_cycles");
    }

    private void Report(string name, bool isStable, string pattern, string cure, int plants, string key)
    {
        string statement = $"The loop is {(isStable ? "stable" : "unstable")} {pattern}.";
        certificate.Add(name, isStable ? Outcome.Pass : Outcome.Fail, statement, EvenGaps(plants));
        if (!isStable)
        {
            certificate.Remedy ??= cure;
            diagnostics.Add(Rule.UnstableWhenInterrupted, Spec.PlaceOf(key), $"{statement} {cure}");
        }
    }
}
