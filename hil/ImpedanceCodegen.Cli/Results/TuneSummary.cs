using System.Text.Json.Nodes;
using ImpedanceCodegen.Compiler.Specs;
using ImpedanceCodegen.Hil.Tuning;
using static ImpedanceCodegen.Compiler.Diagnostics.Wording;

namespace ImpedanceCodegen.Cli.Results;

/// <summary>The figures of a design before and after tuning, both on the drive that was tuned for.</summary>
internal static class TuneSummary
{
    public static IEnumerable<string> Table(TuningResult result, Assessment after)
    {
        var units = Units.Of(result.Given, joint: 0);
        string joint = result.Given.Joints > 1 ? " of joint 1" : "";
        List<string[]> rows =
        [
            [result.Given.KnowsDrive ? "" : "on a stock drive", "before", "after"],
            Row("certificate", design => design.IsCertified ? "pass" : "fail"),
            Row("from [desired], as sampled (dB)", design =>
                design.ErrorDb is { } error ? Number(error, 3) : "unstable"
            ),
            Figure("from [desired], without lags (dB)", design => design.Certificate?.AdmittanceErrorDb, 3),
            Figure("spectral radius (stable below 1)", design => design.Certificate?.SpectralRadius, 7),
            Figure($"felt stiffness{joint} ({units.Stiffness})", design => design.Design.FeltStiffness[0, 0], 4),
            Figure("gain margin, each way (dB)", design => design.Margin?.GainDb, 2),
            Figure("phase margin (degrees)", design => design.Margin?.PhaseDegrees, 2),
            Figure("torque noise, at worst (% of its range)", design => 100 * design.Noise, 2),
        ];
        if (after.RecoveredPush is not null)
        {
            rows.Add(Figure("push that it recovers from (% of limit)", design => 100 * design.RecoveredPush, 2));
        }

        if (after.Certificate!.BreakawayTorque is not null)
        {
            string name = $"friction{joint} that a slow push meets ({units.Torque})";
            rows.Add(Figure(name, design => design.Certificate?.BreakawayTorque?[0], 3));
        }

        return Invocation.Align(rows).Select(row => "# " + row);

        string[] Row(string name, Func<Assessment, string> cell) => [name, cell(result.Before), cell(after)];

        string[] Figure(string name, Func<Assessment, double?> figure, int digits) =>
            Row(name, design => figure(design) is { } value ? Number(value, digits) : "-");
    }

    public static JsonObject Json(Assessment design) =>
        new()
        {
            ["robust"] = design.IsRobust,
            ["sampled_admittance_error_db"] = Finite(design.ErrorDb),
            ["gain_margin_db"] = Finite(design.Margin?.GainDb),
            ["phase_margin_deg"] = Finite(design.Margin?.PhaseDegrees),
            ["noise_share"] = Finite(design.Noise),
            ["recovered_push_share"] = design.RecoveredPush,
        };

    private static double? Finite(double? value) => double.IsFinite(value ?? 0) ? value : null;
}
