using System.Numerics;
using ImpedanceCodegen.Compiler.Designs;
using ImpedanceCodegen.Compiler.Loops;
using ImpedanceCodegen.Compiler.Mathematics;
using ImpedanceCodegen.Compiler.Specs;
using ImpedanceCodegen.Hil.Files;
using ImpedanceCodegen.Hil.Plots;

namespace ImpedanceCodegen.Hil.Analysis;

/// <summary>The torque that a hand needs for each unit of the link's speed, with the controller and without.</summary>
internal sealed class ImpedancePlots(IReadOnlyList<Candidate> candidates, int joint, OutputFolder output)
{
    // The numbers in the CSV file of the curves that are no design.
    public const int UnpoweredNumber = -1;
    public const int DesiredNumber = 0;

    private const int Points = 400;
    private const double LowestHz = 0.05;
    private const double LeastTopHz = 30;

    // The plot ends this many times above the fastest swing of the unpowered joint.
    private const double BeyondResonance = 5;
    private const string Grey = "#8a8a8a";

    private Design Design => candidates[0].Model.Law.Design;

    public void AddTo(HtmlPage page)
    {
        Spec spec = Design.Spec;
        ContinuousLoop unpowered = Unpowered();
        double resonanceHz = unpowered.Poles.Max(pole => Math.Abs(pole.Imaginary)) / (2 * Math.PI);
        double[] hertz = Matrices.LogSpaced(LowestHz, Math.Max(BeyondResonance * resonanceHz, LeastTopHz), Points);
        List<Response> responses = [new(UnpoweredNumber, "unpowered", unpowered.Admittance)];
        if (spec.Desired is { } desired)
        {
            ContinuousLoop first = candidates[0].Continuous;
            responses.Add(new(DesiredNumber, "desired", frequency => first.DesiredAdmittance(desired, frequency)));
        }

        foreach ((int index, Candidate candidate) in candidates.Index())
        {
            responses.Add(new(index + 1, candidate.Label, candidate.Continuous.Admittance));
            if (candidate.IsStable)
            {
                responses.Add(new(index + 1, null, candidate.Sampled.Admittance) { IsSampled = true });
            }
        }

        string unit = Units.Of(spec, joint).Damping;
        Figure magnitude = new("Impedance", "frequency (Hz)", unit) { LogX = true, LogY = true };
        Figure phase = new("Phase of the impedance", "frequency (Hz)", "degrees") { LogX = true };
        using var csv = new CsvTable(
            output.Create("impedance.csv"),
            ["design", "sampled", "frequency_hz", "magnitude", "phase_deg"]
        );
        foreach (Response response in responses)
        {
            double top = response.IsSampled ? spec.Loop.RateHz / 2 : double.PositiveInfinity;
            Draw(response, hertz.Where(frequency => frequency < top), magnitude, phase, csv);
        }

        string others = spec.Joints > 1 ? " The other links are free to move." : "";
        page.Heading("Impedance: what a hand on the link feels")
            .Paragraph(
                "Impedance is the torque that it takes to shake the link, divided by the link's speed. "
                    + "A spring has a falling line and a phase of −90°, a damper a level one and 0°, "
                    + "and a mass a rising one and 90°. Below the grey line, the joint is easier to move than "
                    + $"with its motor off. Friction is left out of every line.{others}"
            )
            .Figures(magnitude, phase);
    }

    /// <summary>The real motor and spring, with no torque on the motor.</summary>
    private ContinuousLoop Unpowered()
    {
        Spec spec = Design.Spec;
        Matrix zero = Matrices.Zero(spec.Joints, spec.Joints);
        ImpedanceSpec noOuterLoop = spec.Impedance with
        {
            Stiffness = zero,
            Damping = zero,
            GravityCompensation = false,
        };
        Design mechanism = Design with
        {
            Spec = spec with { Impedance = noOuterLoop },
            ShapedInertia = spec.Robot.MotorInertia,
            ShapedStiffness = spec.Robot.Stiffness,
            ShapedDamping = spec.Robot.Damping,
        };
        return new ContinuousLoop(mechanism);
    }

    private void Draw(Response response, IEnumerable<double> hertz, Figure magnitude, Figure phase, CsvTable csv)
    {
        List<(double, double)> magnitudes = [];
        List<(double, double)> phases = [];
        foreach (double frequency in hertz)
        {
            Complex impedance = 1 / response.Admittance(2 * Math.PI * frequency)[joint, joint];
            double degrees = double.RadiansToDegrees(impedance.Phase);
            csv.Add(response.Number, response.IsSampled ? 1 : 0, frequency, impedance.Magnitude, degrees);
            magnitudes.Add((frequency, impedance.Magnitude));
            phases.Add((frequency, degrees));
        }

        Plot(magnitude, magnitudes);
        Plot(phase, phases);

        void Plot(Figure figure, List<(double, double)> points)
        {
            if (response.Number == UnpoweredNumber)
            {
                figure.Line(response.Label, points, Grey, width: 2.5);
            }
            else
            {
                AnalysisReport.Plot(figure, response.Number, response.Label, response.IsSampled, [.. points]);
            }
        }
    }

    private sealed record Response(int Number, string? Label, Func<double, ComplexMatrix> Admittance)
    {
        public bool IsSampled { get; init; }
    }
}
