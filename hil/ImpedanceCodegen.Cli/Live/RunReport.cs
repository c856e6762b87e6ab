using System.Text.Json.Nodes;
using ImpedanceCodegen.Compiler.Diagnostics;
using ImpedanceCodegen.Hil.Live;
using ImpedanceCodegen.Hil.Timing;

namespace ImpedanceCodegen.Cli.Live;

/// <summary>What a run or a first-run check came to.</summary>
internal sealed record RunReport(
    Recorder Log,
    Conditions? Conditions,
    Session? Session,
    IReadOnlyList<FirstRunFinding>? Findings,
    string? Error
)
{
    /// <summary>Null if no devices were timed.</summary>
    public RoundTrip? RoundTrip { get; init; }

    public bool Passes => Problem is null && !HasFaults && CountFindings(FirstRunOutcome.Fail) == 0;

    private bool HasFaults => Session is { Faults.Count: > 0 };

    private IEnumerable<string> Warnings => Session?.Warnings ?? [];

    private string? Problem => Error ?? Log.Failure ?? Session?.Silence;

    public JsonObject Json(IEnumerable<SpecDiagnostic> diagnostics)
    {
        JsonObject json = ResultJson.Verdict(Passes, diagnostics);
        json["error"] = Problem;
        json["enabled"] = Session?.WasEverEnabled;
        json["cycles"] = Log.Cycles;
        json["missed_cycles"] = Log.MissedCycles;
        json["log"] = Log.Path;
        json["rows"] = Log.Rows;
        json["warnings"] = ResultJson.List(Warnings, warning => warning);
        json["refused_lines"] = Session?.RefusedLines ?? 0;
        json["dropped_samples"] = Session?.DroppedSamples ?? 0;
        json["fault_logs"] = ResultJson.List(Log.FaultPaths, path => path);
        json["faults"] = ResultJson.List(Session?.Faults ?? [], fault => new JsonObject
        {
            ["number"] = (int)fault.Fault,
            ["name"] = fault.Fault.ToString(),
            ["joint"] = fault.Joint,
            ["t"] = fault.Seconds,
            ["problem"] = fault.Problem,
            ["cure"] = fault.Advice.Cure,
        });
        json["checks"] = ResultJson.List(Findings, finding => new JsonObject
        {
            ["joint"] = finding.Joint,
            ["name"] = finding.Name,
            ["outcome"] = finding.Outcome.ToString().ToLowerInvariant(),
            ["statement"] = finding.Statement,
        });
        json["timing"] = new JsonObject
        {
            ["real_time_priority"] = Conditions?.HadRealTimePriority,
            ["collections"] = Conditions?.Collections,
            ["late_cycles"] = Log.LateCycles,
            ["round_trip_us"] = RoundTrip?.Microseconds,
            ["late_us"] = Spread(Log.Lateness),
            ["busy_us"] = Spread(Log.Busy),
        };
        return json;

        static JsonObject Spread(Durations times) =>
            new()
            {
                ["median"] = times.Quantile(0.5),
                ["p99"] = times.Quantile(0.99),
                ["worst"] = times.Worst,
            };
    }

    public IEnumerable<string> Lines()
    {
        List<string> lines = [.. Invocation.Align(FindingsTable())];
        if (Session is not null)
        {
            lines.AddRange(Session.Faults.Select(fault => fault.ToString()));
        }

        if (Problem is { } problem)
        {
            lines.Add(problem);
        }

        lines.AddRange(Warnings.Select(warning => $"Warning: {warning}"));
        if (Session is { RefusedLines: > 0 })
        {
            lines.Add($"Lines of the commands that were refused: {Session.RefusedLines}.");
        }

        if (Session is { DroppedSamples: > 0 })
        {
            lines.Add($"Samples dropped because they were not read in time: {Session.DroppedSamples}.");
        }

        lines.Add($"{Log.Cycles} cycles, {Log.LateCycles} of them a period late or more.{ConditionsText()}");
        if (Log.MissedCycles > 0)
        {
            lines.Add($"Lost or late cycles that the loop rode through: {Log.MissedCycles}.");
        }

        if (RoundTrip is not null)
        {
            lines.Add($"The devices' round trip took {RoundTrip.Microseconds} µs or less in nine trials of ten.");
        }

        string[][] timing =
        [
            ["Time in µs", "median", "99%", "worst"],
            Spread("late: by how much a cycle missed its start", Log.Lateness),
            Spread("busy: how long a cycle took", Log.Busy),
        ];
        lines.AddRange(Invocation.Align(timing));
        lines.AddRange(Log.FaultPaths.Select(path => $"Before the fault: {path}"));
        lines.Add(VerdictText());
        return lines;

        static string[] Spread(string name, Durations times) =>
            [name, $"{times.Quantile(0.5)}", $"{times.Quantile(0.99)}", $"{times.Worst}"];
    }

    private int CountFindings(FirstRunOutcome outcome) => Findings?.Count(finding => finding.Outcome == outcome) ?? 0;

    private List<string[]> FindingsTable()
    {
        IReadOnlyList<FirstRunFinding> findings = Findings ?? [];
        bool hasSeveralJoints = findings.Any(finding => finding.Joint > 1);
        List<string[]> table = [];
        foreach (FirstRunFinding finding in findings)
        {
            string joint = hasSeveralJoints && finding.Joint > 0 ? $"joint {finding.Joint} " : "";
            table.Add([finding.Label, joint + finding.Name, finding.Statement]);
        }

        return table;
    }

    private string ConditionsText()
    {
        if (Conditions is null)
        {
            return "";
        }

        string priority = Conditions.HadRealTimePriority ? "With real-time priority" : "Without real-time priority";
        string collections = Wording.Count(Conditions.Collections, "garbage collection");
        return $" {priority}; {collections}.";
    }

    private string VerdictText()
    {
        string verdict = Passes ? "PASS" : "FAIL";
        int notChecked = CountFindings(FirstRunOutcome.Unchecked);
        string gaps = notChecked > 0 ? $", with {notChecked} not checked" : "";
        string neverEnabled = Session is { WasEverEnabled: false } ? " The loop was never enabled." : "";
        string altered = Warnings.Any() ? " Commands were NOT followed as given: see the warnings." : "";
        return $"{verdict}{gaps}.{neverEnabled}{altered} Log: {Log.Path}";
    }
}
