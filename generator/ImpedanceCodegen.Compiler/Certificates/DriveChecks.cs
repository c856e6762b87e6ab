using ImpedanceCodegen.Compiler.Loops;
using ImpedanceCodegen.Compiler.Specs;
using static ImpedanceCodegen.Compiler.Diagnostics.Wording;

namespace ImpedanceCodegen.Compiler.Certificates;

/// <summary>The finding on which drive the certificate holds for.</summary>
internal sealed class DriveChecks(Certificate certificate, LoopModel model, PlantCase nominal)
{
    private const string StateLags =
        "State current_lag_s in [loop] and encoder_pll_rad_s in [sensors], or name the drive in [hardware].";

    private Spec Spec => model.Spec;

    /// <summary>The lags that are in the loop, by their keys, and where they come from.</summary>
    public static string DescribeLags(LoopModel model)
    {
        StatedLags stated = model.Spec.StatedLags;
        string?[] parts =
        [
            Describe("current_lag_s", stated.CurrentSeconds, lags => lags.CurrentSeconds),
            Describe("encoder_pll_rad_s", stated.EncoderPll, lags => lags.EncoderPll),
            Describe("velocity_lag_s", stated.VelocitySeconds, lags => lags.VelocitySeconds),
            Describe("the joint sensor's torque_lag_s", stated.TorqueSeconds, lags => lags.JointTorqueSeconds),
            Describe("the external sensor's torque_lag_s", stated.TorqueSeconds, lags => lags.ExternalTorqueSeconds),
            Describe("the link encoder's lag_s", statedValues: [], lags => lags.LinkSeconds),
        ];
        string list = string.Join(", ", parts.OfType<string>());
        return list == "" ? "The loop has no lags but its delay." : $"The loop has {list}.";

        string? Describe(string key, double[]? statedValues, Func<JointLags, double> pick)
        {
            double[] values = [.. model.Lags.Joints.Select(pick)];
            if (values.All(value => value == 0))
            {
                return null;
            }

            string shown = values.Distinct().Count() == 1 ? Number(values[0]) : List(values);
            return $"{key} = {shown}" + (statedValues is null ? " (the factory's)" : "");
        }
    }

    public void Judge(IReadOnlyList<StabilityResult> required)
    {
        certificate.Lags = model.Lags.Joints;
        if (!Spec.KnowsDrive)
        {
            JudgeStockDrive(required);
            return;
        }

        string statement = DescribeLags(model);
        if (Spec.SignalChains.Any(chain => chain.LinkEncoder is null))
        {
            statement += " With no link encoder, it also has the estimate of the link's position from the torque.";
        }

        var basis = Basis.Samples("these values alone, which have no tolerance but the delay margin");
        certificate.Add("drive", Outcome.Note, statement, basis);
    }

    private void JudgeStockDrive(IReadOnlyList<StabilityResult> required)
    {
        JointLags stock = JointLags.Stock;
        JointLags[] lags =
        [
            .. Spec.Lags.Select(own =>
                own with
                {
                    CurrentSeconds = stock.CurrentSeconds,
                    EncoderPll = stock.EncoderPll,
                }
            ),
        ];
        var onStock = new LoopModel(model.Law, lags);

        // Only one joint is searched anew, since the lags double an arm's states.
        IEnumerable<PlantCase> known = required.SelectMany(result => result.Ranked.Take(2)).Select(plant => plant.Case);
        IEnumerable<RatedPlant?> rated = model
            .AtGainSamples(nominal)
            .Concat(known)
            .Select(plant => RatedPlant.Of(onStock, plant));
        bool searches = Spec.Joints == 1;
        if (searches)
        {
            rated = rated.Concat(required.Select(result => WorstPlantSearch.FindUnstable(onStock, result.Group)));
        }

        RatedPlant? unstable = rated.FirstOrDefault(plant => plant is { IsStable: false });
        certificate.IsStableOnStockDrive = unstable is null;
        string assumption =
            "This certificate assumes an ideal drive, with no current lag and no tracking loop on its encoders.";
        string stockDrive =
            $"a stock drive, with a current lag of {Number(stock.CurrentSeconds)} s "
            + $"and a tracking loop of {Number(stock.EncoderPll)} rad/s";
        string verdict = $"The loop would also be stable on {stockDrive}.";
        if (unstable is not null)
        {
            string radius = $"spectral radius {Number(unstable.Radius, 5)} {unstable.Case.Describe(Spec)}";
            verdict = $"On {stockDrive}, it would be UNSTABLE: {radius}.";
        }

        var basis = Basis.Samples(
            searches ? "the ranges above, searched again with those lags" : "the nominal and the riskiest plants above"
        );
        Outcome outcome = unstable is null ? Outcome.Note : Outcome.Warning;
        certificate.Add("drive", outcome, $"{assumption} {verdict} {StateLags}", basis);
    }
}
