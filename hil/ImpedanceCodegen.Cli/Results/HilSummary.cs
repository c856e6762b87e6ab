using System.Text.Json.Nodes;
using ImpedanceCodegen.Compiler;
using ImpedanceCodegen.Hil.Baselines;
using ImpedanceCodegen.Hil.Harness;
using ImpedanceCodegen.Hil.Native;
using ImpedanceCodegen.Hil.Reports;
using ImpedanceCodegen.Hil.Scenarios;
using ImpedanceCodegen.Hil.Subjects;
using ImpedanceCodegen.Hil.Testing;
using static ImpedanceCodegen.Cli.Results.ResultJson;

namespace ImpedanceCodegen.Cli.Results;

/// <summary>
/// What `hil` prints. <paramref name="recordingInto"/> is the folder of baselines, if it was asked to replace them.
/// </summary>
internal sealed class HilSummary(HilOutcome outcome, Compilation compilation, IChipCost? cost, string? recordingInto)
{
    private const int LongestBar = 40;

    private HilReport Report => outcome.Report;

    public IEnumerable<string> Lines()
    {
        List<string> lines = [.. Invocation.Align(Report.Table)];
        if (cost is not null)
        {
            lines.AddRange(["", .. Invocation.Align(cost.Table), FirmwareCost.Caveat, ""]);
        }

        lines.AddRange(outcome.Results.Where(result => result.Timing is not null).SelectMany(TimingLines));
        lines.AddRange(MonteCarloLines());
        lines.AddRange(Report.Changes);
        lines.AddRange(Report.Notes);
        lines.AddRange(Report.Failures);
        if (recordingInto is not null)
        {
            lines.Add(
                Report.Passes
                    ? $"The baselines in {recordingInto} are recorded."
                    : $"A run that fails is not recorded: the baselines in {recordingInto} are as they were."
            );
        }

        lines.Add($"{VerdictText()}. Report: {outcome.ReportPath}");
        return lines;
    }

    public JsonObject Json()
    {
        JsonObject json = Verdict(Report.Passes, compilation.Diagnostics);
        json["certificate"] = compilation.Certificate!.Passes ? "pass" : "fail";
        json["report"] = outcome.ReportPath;
        json["fingerprint"] = Baseline.FingerprintOf(compilation.Spec!);
        json["recorded"] = recordingInto is not null && Report.Passes;
        json["notes"] = List(Report.Notes, note => note);
        json["scenarios"] = List(outcome.Results, result => Scenario(result, compilation.Spec!.Loop.RateHz));
        json["cortex_m4"] = cost is null ? null : Cost(cost);
        return json;
    }

    private string VerdictText()
    {
        if (!Report.Passes)
        {
            return "FAIL";
        }

        return compilation.Certificate!.Passes
            ? "PASS"
            : "PASS, but the design fails its certificate and must not run on hardware";
    }

    private IEnumerable<string> MonteCarloLines()
    {
        foreach (ScenarioResult result in outcome.Results.Where(result => result.MonteCarlo is { Failed: [] }))
        {
            yield return $"{result.Name}: all {result.MonteCarlo!.Runs.Count} drawn plants pass.";
        }

        string[] leftOut =
        [
            .. outcome.Results.Where(result => result.MonteCarlo is null).Select(result => result.Name),
        ];
        if (leftOut.Length > 0 && leftOut.Length < outcome.Results.Count)
        {
            string names = string.Join(", ", leftOut);
            yield return $"Not run on drawn plants, for a failure or a fault of the connection: {names}.";
        }
    }

    private static IEnumerable<string> TimingLines(ScenarioResult result)
    {
        (long From, long To, long Count)[] bins = [.. result.Timing!.Latency.Histogram()];
        List<string[]> histogram = [];
        foreach ((long from, long to, long count) in bins)
        {
            double fullest = bins.Max(bin => bin.Count);
            int barLength = (int)Math.Ceiling(LongestBar * count / fullest);
            histogram.Add([$"  {from} to {to} µs", $"{count}", new string('#', barLength)]);
        }

        string figures = string.Join("; ", HilReport.TimingRows(result.Timing).Select(row => $"{row[0]} {row[1]}"));
        return ["", $"{result.Name}: {figures}", .. Invocation.Align(histogram)];
    }

    private static JsonObject Scenario(ScenarioResult result, double rateHz) =>
        new()
        {
            ["name"] = result.Name,
            ["verdict"] = result.Verdict,
            ["cycles"] = result.Cycles,
            ["spectral_radius"] = Number(result.SpectralRadius),
            ["torque_difference"] = Number(result.TorqueDifference),
            ["position_difference"] = Number(result.PositionDifference),
            ["failures"] = List(result.Failures, failure => failure),
            ["figures"] = List(result.Measurements.Index(), each => new JsonObject
            {
                ["name"] = each.Item.Expectation.Measure.Key(),
                ["joint"] = each.Item.Expectation.Joint + 1,
                ["from_s"] = each.Item.Expectation.FirstCycle / rateHz,
                ["value"] = Number(each.Item.Value),
                ["allowed"] = each.Item.Expectation.Allowed is { } allowed
                    ? new JsonArray(allowed.Least, allowed.Most)
                    : null,
                ["monte_carlo"] = result.MonteCarlo?.RangeOf(each.Index) is { } range
                    ? new JsonArray(Number(range.Least), Number(range.Most))
                    : null,
            }),
            ["fault"] = result.Fault is { } fault
                ? new JsonObject
                {
                    ["name"] = fault.Name,
                    ["t"] = fault.Time,
                    ["cycles"] = fault.Cycles,
                }
                : null,
            ["baseline_fingerprint"] = result.Baseline?.Fingerprint,
            ["monte_carlo"] = result.MonteCarlo is { } drawn
                ? new JsonObject { ["runs"] = drawn.Runs.Count, ["failed"] = List(drawn.Failed, FailedRun) }
                : null,
            ["timing"] = result.Timing is { } timing ? Timing(timing) : null,
        };

    private static JsonObject FailedRun(DrawnRun run) =>
        new()
        {
            ["plant"] = run.Plant.Number,
            ["factors"] = new JsonObject(
                run.Plant.Factors.Select(entry =>
                    KeyValuePair.Create(entry.Key, (JsonNode?)List(entry.Factors, factor => factor))
                )
            ),
            ["failures"] = List(run.Failures, failure => failure),
        };

    private static JsonObject Timing(PacedSubject timing) =>
        new()
        {
            ["missed_deadlines"] = timing.MissedDeadlines,
            ["late_samples"] = timing.LateSamples,
            ["median_us"] = timing.Latency.Quantile(0.5),
            ["p99_us"] = timing.Latency.Quantile(0.99),
            ["worst_us"] = timing.Latency.Worst,
            ["histogram"] = List(timing.Latency.Histogram(), bin => new JsonObject
            {
                ["from_us"] = bin.From,
                ["to_us"] = bin.To,
                ["count"] = bin.Count,
            }),
        };
}
