using System.Text.Json.Nodes;
using ImpedanceCodegen.Compiler.Certificates;
using ImpedanceCodegen.Compiler.Designs;
using ImpedanceCodegen.Compiler.Diagnostics;
using ImpedanceCodegen.Compiler.Input;
using ImpedanceCodegen.Hil.Native;
using ImpedanceCodegen.Hil.Stm32;

namespace ImpedanceCodegen.Cli.Results;

/// <summary>The JSON that users' scripts read. A figure that does not exist is null.</summary>
internal static class ResultJson
{
    public static JsonObject Verdict(bool passes, IEnumerable<SpecDiagnostic> diagnostics) =>
        new() { ["verdict"] = passes ? "pass" : "fail", ["diagnostics"] = List(diagnostics, DiagnosticJson) };

    public static JsonObject Check(Certificate? certificate, IReadOnlyList<SpecDiagnostic> diagnostics)
    {
        JsonObject json = Verdict(!diagnostics.Any(diagnostic => diagnostic.Rule.IsError), diagnostics);
        Design? design = certificate?.Design;
        json["fingerprint"] = design is null ? null : Fingerprint.Text(Fingerprint.Of(design.Spec));
        json["joint_names"] = List(design?.Spec.Robot.JointNames, name => name);
        json["gains"] = design is null
            ? null
            : new JsonObject
            {
                ["K_F"] = Rows(design.ForceGain),
                ["K_G"] = Rows(design.TorqueGain),
                ["K_H"] = Rows(design.InputGain),
                ["J_e"] = Rows(design.ShapedInertia),
                ["K_e"] = Rows(design.ShapedStiffness),
                ["D_e"] = Rows(design.ShapedDamping),
            };
        json["felt_stiffness"] = design is null ? null : Rows(design.FeltStiffness);
        json["poles"] = List(certificate?.Poles, pole => new JsonArray(Number(pole.Real), Number(pole.Imaginary)));
        json["spectral_radius"] = Number(certificate?.SpectralRadius);
        json["lowest_stable_rate_hz"] = Number(certificate?.LowestStableRateHz);
        json["delay_margin_samples"] = Number(certificate?.DelayMarginSamples);
        json["non_passive_bands_rad_s"] = List(certificate?.NonPassiveBands, band => new JsonArray(
            band.Least,
            band.Most
        ));
        json["stiffest_wall"] = Number(certificate?.StiffestWall);
        json["lags"] = List(certificate?.Lags, lags => new JsonObject
        {
            ["current_lag_s"] = lags.CurrentSeconds,
            ["encoder_pll_rad_s"] = lags.EncoderPll,
            ["velocity_lag_s"] = lags.VelocitySeconds,
            ["joint_torque_lag_s"] = lags.JointTorqueSeconds,
            ["external_torque_lag_s"] = lags.ExternalTorqueSeconds,
            ["link_encoder_lag_s"] = lags.LinkSeconds,
        });
        json["stable_on_stock_drive"] = certificate?.IsStableOnStockDrive;
        json["recoverable_push"] = List(certificate?.RecoverablePush, push => Number(push));
        json["breakaway_torque"] = List(certificate?.BreakawayTorque, torque => Number(torque));
        json["rounding_error"] = Number(certificate?.RoundingError);
        json["resolution_error"] = Number(certificate?.ResolutionError);
        json["admittance_error_db"] = Number(certificate?.AdmittanceErrorDb);
        json["sampled_admittance_error_db"] = Number(certificate?.SampledAdmittanceErrorDb);
        GainResultJson.AddTo(json, certificate);
        json["operations"] = certificate?.Operations is { } count
            ? new JsonObject
            {
                ["multiply"] = count.Multiply,
                ["add"] = count.Add,
                ["divide"] = count.Divide,
                ["trig"] = count.Trig,
            }
            : null;
        json["checks"] = List(certificate?.Findings, finding => new JsonObject
        {
            ["name"] = finding.Name,
            ["outcome"] = finding.Outcome.Keyword(),
            ["proved"] = finding.IsProved,
            ["basis"] = finding.Basis,
            ["statement"] = finding.Statement,
        });
        return json;
    }

    public static JsonObject Cost(IChipCost cost) =>
        cost is Stm32Cost board ? BoardCost(board) : ControllerCost((FirmwareCost)cost);

    public static JsonObject BoardCost(Stm32Cost cost) =>
        new()
        {
            ["cycle_instructions"] = cost.CycleInstructions,
            ["cycle_instructions_without_transport"] = cost.CycleInstructionsWithoutTransport,
            ["link_instructions"] = cost.LinkInstructions,
            ["period_clocks"] = cost.PeriodClocks,
            ["cycle_stack_bytes"] = cost.StackBytes,
            ["firmware_flash_bytes"] = cost.FlashBytes,
            ["firmware_ram_bytes"] = cost.RamBytes,
        };

    public static JsonObject ControllerCost(FirmwareCost cost) =>
        new()
        {
            ["law_instructions"] = cost.Law.Instructions,
            ["law_stack_bytes"] = cost.Law.StackBytes,
            ["narrowing_instructions"] = cost.Narrowing.Instructions,
            ["cycle_instructions"] = cost.Cycle?.Instructions,
            ["cycle_stack_bytes"] = cost.Cycle?.StackBytes,
            ["worst_cycle_instructions"] = cost.WorstCycle?.Instructions,
            ["controller_flash_bytes"] = cost.ControllerFlashBytes,
            ["controller_ram_bytes"] = cost.ControllerRamBytes,
            ["firmware_flash_bytes"] = cost.FirmwareFlashBytes,
            ["firmware_ram_bytes"] = cost.FirmwareRamBytes,
        };

    /// <summary>Null for what is not finite. Adding zero turns −0 into 0.</summary>
    public static JsonNode? Number(double? value) =>
        value is { } number && double.IsFinite(number) ? number + 0.0 : null;

    public static JsonArray? List<T>(IEnumerable<T>? items, Func<T, JsonNode?> convert) =>
        items is null ? null : new JsonArray([.. items.Select(convert)]);

    public static JsonArray? Rows(Matrix matrix) =>
        List(matrix.EnumerateRows(), row => List(row, value => Number(value)));

    private static JsonObject DiagnosticJson(SpecDiagnostic diagnostic) =>
        new()
        {
            ["id"] = diagnostic.Rule.Id,
            ["severity"] = diagnostic.Severity,
            ["line"] = diagnostic.Place.Line,
            ["column"] = diagnostic.Place.Column,
            ["message"] = diagnostic.Message,
        };
}
