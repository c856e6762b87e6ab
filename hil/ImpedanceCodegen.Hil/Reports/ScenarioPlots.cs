using System.Numerics;
using ImpedanceCodegen.Compiler.Specs;
using ImpedanceCodegen.Hil.Harness;
using ImpedanceCodegen.Hil.Plots;
using static ImpedanceCodegen.Compiler.Diagnostics.Wording;

namespace ImpedanceCodegen.Hil.Reports;

/// <summary>The plots of one run.</summary>
internal sealed class ScenarioPlots(Spec spec, ScenarioResult result)
{
    private const string Time = "time (s)";
    private const string Faint = "#b5b5b5";

    private static readonly string Generated = Figure.Colour(0);
    private static readonly string Reference = Figure.Colour(4);
    private static readonly string Recorded = Figure.Colour(3);
    private static readonly string Asked = Figure.Colour(2);

    public Figure[] Whole(int joint) =>
        [
            new Figure("Push on the link", Time, $"τe ({spec.TorqueUnit(joint)})") { Mark = Mark }.Line(
                "from outside",
                result.Curves.Whole(joint, Trace.Push),
                Asked
            ),
            .. Overlays(joint, result.Curves.Whole, ""),
            new Figure("Deflection of the spring", Time, $"θ − q ({spec.PositionUnit(joint)})") { Mark = Mark }.Line(
                "generated",
                result.Curves.Whole(joint, Trace.Deflection),
                Generated
            ),
            new Figure("Torque difference", Time, spec.TorqueUnit(joint)) { Mark = Mark }.Line(
                "generated − reference",
                result.Curves.Whole(joint, Trace.TorqueDifference),
                Figure.Colour(1),
                width: 1
            ),
            .. Commands(joint),
        ];

    /// <summary>Every sample around the first failure.</summary>
    public Figure[] CloseUp(int joint) =>
        result.Curves.FailureTime is { } time
            ? Overlays(joint, result.Curves.CloseUp, $" around t = {Number(time, 9)} s")
            : [];

    public Figure[] Admittance() =>
        result.Admittance.Count == 0
            ? []
            :
            [
                Bode("Admittance", "dB", value => 20 * Math.Log10(value.Magnitude)),
                Bode("Its phase", "degrees", value => value.Phase * 180 / Math.PI),
            ];

    public Figure[] Latency()
    {
        if (result.Timing is not { } timing)
        {
            return [];
        }

        var figure = new Figure("Time from a sample to its torque", "µs", "cycles")
        {
            LogX = true,
            LogY = true,
            Mark = (timing.DeadlineMicroseconds, "deadline"),
        };

        // A logarithmic axis has no 0 for the first bar to start at.
        IEnumerable<(double, double, double)> bars = timing
            .Latency.Histogram()
            .Select(bin => (Math.Max(bin.From, 0.5), (double)bin.To, (double)bin.Count));
        return [figure.Bars(bars, Generated)];
    }

    private (double, string)? Mark
    {
        get
        {
            if (result.Curves.FailureTime is { } failed)
            {
                return (failed, "first failure");
            }

            return result.Fault is { } fault ? (fault.Time, fault.Name) : null;
        }
    }

    private Figure[] Overlays(int joint, Func<int, Trace, IEnumerable<(double, double)>> points, string where)
    {
        var position = new Figure("Link position" + where, Time, $"q ({spec.PositionUnit(joint)})") { Mark = Mark };
        var torque = new Figure("Motor torque" + where, Time, $"τ ({spec.TorqueUnit(joint)})") { Mark = Mark };
        bool isWholeRun = where == "";
        IReadOnlyList<DrawnRun> drawnRuns = result.MonteCarlo?.Runs ?? [];
        foreach (DrawnRun run in drawnRuns.Where(run => isWholeRun && run.Curves is not null))
        {
            position.Line(
                run.Plant.Number == 1 ? "drawn plants" : null,
                run.Curves!.Whole(joint, Trace.Position),
                Faint,
                width: 1
            );
        }

        (Figure On, Trace Trace, string Name, string Colour, string Dash, double Width)[] lines =
        [
            (position, Trace.SetPosition, "set position", Asked, "dash", 1),
            (position, Trace.ReferencePosition, "reference", Reference, "solid", 4),
            (position, Trace.Position, "generated", Generated, "solid", 1.5),
            (position, Trace.BaselinePosition, "baseline", Recorded, "dash", 2),
            (position, Trace.IdealPosition, "continuous", Figure.Ink, "dot", 1),
            (torque, Trace.ReferenceTorque, "reference", Reference, "solid", 4),
            (torque, Trace.Torque, "generated", Generated, "solid", 1.5),
            (torque, Trace.BaselineTorque, "baseline", Recorded, "dash", 2),
        ];
        foreach (var line in lines.Where(line => points(joint, line.Trace).Any()))
        {
            line.On.Line(line.Name, points(joint, line.Trace), line.Colour, line.Dash, line.Width);
        }

        return [position, torque];
    }

    /// <summary>A figure for each command that the run has curves of.</summary>
    private IEnumerable<Figure> Commands(int joint)
    {
        string position = spec.PositionUnit(joint);
        string torque = spec.TorqueUnit(joint);
        if (Has(Trace.Velocity))
        {
            yield return New("Link speed", $"{position}/s")
                .Line("desired", Points(Trace.DesiredVelocity), Asked, "dash")
                .Line("generated", Points(Trace.Velocity), Generated);
        }

        if (Has(Trace.DeliveredTorque))
        {
            Figure figure = New("Joint torque", torque).Line("generated", Points(Trace.DeliveredTorque), Generated);
            if (Has(Trace.FeedForwardTorque))
            {
                figure.Line("feed-forward", Points(Trace.FeedForwardTorque), Asked, "dash");
            }

            yield return figure;
        }

        if (Has(Trace.Stiffness))
        {
            yield return New("Stiffness", $"{torque}/{position}").Line("Kφ", Points(Trace.Stiffness), Asked);
        }

        if (Has(Trace.Damping))
        {
            yield return New("Damping", $"{torque}·s/{position}").Line("Dφ", Points(Trace.Damping), Asked);
        }

        IEnumerable<(double, double)> Points(Trace trace) => result.Curves.Whole(joint, trace);

        bool Has(Trace trace) => Points(trace).Any();

        Figure New(string title, string unit) => new(title, Time, unit) { Mark = Mark };
    }

    private Figure Bode(string title, string unit, Func<Complex, double> part) =>
        new Figure(title, "rad/s", unit) { LogX = true }
            .Line(
                "predicted",
                result.Admittance.Select(point => (point.Frequency, part(point.Predicted))),
                Reference,
                width: 4
            )
            .Marks(
                "measured",
                result
                    .Admittance.Where(point => point.Measured is not null)
                    .Select(point => (point.Frequency, part(point.Measured!.Value))),
                Generated,
                "circle",
                6
            );
}
