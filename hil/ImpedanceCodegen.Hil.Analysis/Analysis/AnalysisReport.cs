using System.Numerics;
using ImpedanceCodegen.Compiler.Certificates;
using ImpedanceCodegen.Compiler.Designs;
using ImpedanceCodegen.Compiler.Dynamics;
using ImpedanceCodegen.Compiler.Laws;
using ImpedanceCodegen.Compiler.Loops;
using ImpedanceCodegen.Compiler.Mathematics;
using ImpedanceCodegen.Compiler.Printing;
using ImpedanceCodegen.Compiler.Specs;
using ImpedanceCodegen.Hil.Files;
using ImpedanceCodegen.Hil.Plots;
using static ImpedanceCodegen.Compiler.Diagnostics.Wording;

namespace ImpedanceCodegen.Hil.Analysis;

/// <summary>
/// Writes the plots of an analysis, and each plot's numbers as CSV. Designs are numbered from 1, and 0 is [desired].
/// </summary>
internal sealed class AnalysisReport(
    Certificate certificate,
    ShapingPlane plane,
    IReadOnlyList<Candidate> candidates,
    int joint,
    Contact human,
    OutputFolder output
)
{
    private readonly HtmlPage _page = new($"{certificate.Design.Spec.Name}: analysis");

    private Design Design => certificate.Design;

    private Spec Spec => Design.Spec;

    /// <summary>Returns the table of designs.</summary>
    public List<string[]> Write()
    {
        List<string[]> table = Designs();
        string ofJoint = Spec.Joints > 1 ? $" of {Spec.JointLabel(joint)}" : "";
        string linearised = Spec.Robot.Bodies is null ? "" : ", linearised at position";
        string gains = Spec.Impedance.Ranges is null ? "" : " and the first gains";
        string rate = Number(Spec.Loop.RateHz, 7);
        _page
            .Heading($"{Spec.Name}: analysis{ofJoint}", 1, certificate.Passes)
            .Paragraph(
                "The verdict is the certificate's, for the spec as written. "
                    + $"The plots are of the nominal plant{gains}{linearised}. Solid lines are the continuous design. "
                    + $"Dashed lines are the loop as sampled at {rate} Hz, and are left out where that is unstable."
            )
            .Table(table)
            .Folded("Certificate", false, () => _page.Preformatted(CertificateText.Full(certificate)));
        new ImpedancePlots(candidates, joint, output).AddTo(_page);
        Bode();
        Roots();
        var units = Units.Of(Spec, joint);
        string mass = $"{Number(human.Mass)} {units.Inertia}";
        string damping = $"{Number(human.Damping)} {units.Damping}";
        string stiffness = $"{Number(human.Stiffness)} {units.Stiffness}";
        _page
            .Heading($"Response to a step of 1 {Spec.TorqueUnit(joint)}")
            .Paragraph($"The human holds every link with mass {mass}, damping {damping} and stiffness {stiffness}.")
            .Figures(Step("In free motion", "step.csv", default), Step("Held by a human", "contact.csv", human));
        new TorquePlots(candidates, joint, output).AddTo(_page);
        Map();
        GainMap.AddTo(_page, new LoopModel(LawBuilder.Build(Design)), joint, output);
        output.Write(HtmlPage.FileName, _page.ToString());
        return table;
    }

    private List<string[]> Designs()
    {
        using var csv = new CsvTable(
            output.Create("designs.csv"),
            [
                "design",
                .. plane.Keys,
                "J_e",
                "K_e",
                "D_e",
                "spectral_radius",
                "lowest_stable_rate_hz",
                "admittance_error_db",
            ]
        );
        var units = Units.Of(Spec, joint);
        List<string[]> table =
        [
            [
                "Design",
                $"Je ({units.Inertia})",
                $"Ke ({units.Stiffness})",
                "As sampled",
                "Spectral radius",
                "Stable from (Hz)",
                "From [desired] (dB)",
            ],
        ];
        foreach ((int index, Candidate candidate) in candidates.Index())
        {
            Design design = candidate.Model.Law.Design;
            double radius = candidate.Sampled.Radius();
            double lowest = new StabilityStudy(candidate.Model).LowestRate(candidate.Nominal) ?? double.NaN;
            double error = Spec.Desired is { } desired ? candidate.Continuous.AdmittanceErrorDb(desired) : double.NaN;
            double je = design.ShapedInertia[joint, joint];
            double ke = design.ShapedStiffness[joint, joint];
            csv.Add(
                index + 1,
                candidate.Shaping.X,
                candidate.Shaping.Y,
                je,
                ke,
                design.ShapedDamping[joint, joint],
                radius,
                lowest,
                error
            );
            table.Add([
                candidate.Label,
                Number(je),
                Number(ke),
                candidate.IsStable ? "stable" : "unstable",
                Number(radius, 7),
                double.IsNaN(lowest) ? "none" : Number(lowest),
                double.IsNaN(error) ? "-" : Number(error, 3),
            ]);
        }

        return table;
    }

    private void Bode()
    {
        Complex[] roots =
        [
            .. candidates.SelectMany(candidate => candidate.Continuous.Poles.Concat(candidate.Continuous.Zeros)),
        ];
        double top = Math.Max(10 * roots.Max(root => root.Magnitude), Spec.Desired?.Band.Most ?? 1);
        double bottom = Math.Min(Spec.Desired?.Band.Least ?? 0.1, 0.1);
        double[] frequencies =
        [
            .. Matrices
                .LogSpaced(bottom, top, 500)
                .Concat(roots.Select(root => root.Imaginary).Where(frequency => frequency > bottom))
                .Order(),
        ];
        using var csv = new CsvTable(
            output.Create("bode.csv"),
            ["design", "sampled", "omega_rad_s", "magnitude_db", "phase_deg"]
        );
        _page.Heading("Admittance from external torque to link velocity");

        // One pair of plots for each first gain, as the paper has them.
        foreach (var group in candidates.Index().GroupBy(entry => entry.Item.Shaping.X))
        {
            string of = candidates.Count > 1 ? $", {plane.Symbols[0]} = {Number(group.Key)}" : "";
            Figure magnitude = new("Magnitude" + of, "frequency (rad/s)", "dB") { LogX = true };
            Figure phase = new("Phase" + of, "frequency (rad/s)", "degrees") { LogX = true };
            if (Spec.Desired is { } desired)
            {
                Draw(0, "desired", false, frequencies, frequency =>
                    candidates[0].Continuous.DesiredAdmittance(desired, frequency)[joint, joint]
                );
            }

            foreach ((int index, Candidate candidate) in group)
            {
                Draw(index + 1, candidate.Label, false, frequencies, frequency =>
                    candidate.Continuous.Admittance(frequency)[joint, joint]
                );
                double[] sampled = candidate.IsStable
                    ? [.. frequencies.Where(frequency => frequency < candidate.Sampled.Nyquist)]
                    : [];
                Draw(index + 1, candidate.Label, true, sampled, frequency =>
                    candidate.Sampled.Admittance(frequency)[joint, joint]
                );
            }

            _page.Figures(magnitude, phase);

            void Draw(int design, string label, bool sampled, double[] at, Func<double, Complex> admittance)
            {
                List<(double, double)> magnitudes = [];
                List<(double, double)> phases = [];
                foreach (double frequency in at)
                {
                    Complex value = admittance(frequency);
                    double decibels = 20 * Math.Log10(value.Magnitude);
                    double degrees = double.RadiansToDegrees(value.Phase);
                    csv.Add(design, sampled ? 1 : 0, frequency, decibels, degrees);
                    magnitudes.Add((frequency, decibels));
                    phases.Add((frequency, degrees));
                }

                Plot(magnitude, design, label, sampled, [.. magnitudes]);
                Plot(phase, design, label, sampled, [.. phases]);
            }
        }
    }

    private void Roots()
    {
        using var csv = new CsvTable(output.Create("poles.csv"), ["design", "is_zero", "real", "imaginary"]);
        double slow = 1.01 * candidates.Max(candidate => candidate.Continuous.Poles[2 * Spec.Joints].Magnitude);
        Figure all = new("All poles (×) and zeros (○)", "real part (1/s)", "imaginary part (rad/s)");
        Figure near = new("The slow ones", "real part (1/s)", "imaginary part (rad/s)");
        if (Spec.Desired is { } desired)
        {
            Draw(0, "desired", candidates[0].Continuous.DesiredDynamics(desired).A.Eigenvalues(), isZero: false);
            Draw(0, null, new Complex[Spec.Joints], isZero: true);
        }

        foreach ((int index, Candidate candidate) in candidates.Index())
        {
            Draw(index + 1, candidate.Label, candidate.Continuous.Poles, isZero: false);
            Draw(index + 1, null, candidate.Continuous.Zeros, isZero: true);
        }

        _page.Heading("Poles and zeros of the continuous design").Figures(all, near);

        void Draw(int design, string? label, Complex[] roots, bool isZero)
        {
            Array.ForEach(roots, root => csv.Add(design, isZero ? 1 : 0, root.Real, root.Imaginary));
            string symbol = isZero ? "circle-open" : "x-thin-open";
            IEnumerable<Complex> slowRoots = roots.Where(root => design == 0 || root.Magnitude <= slow);
            all.Marks(label, roots.Select(root => (root.Real, root.Imaginary)), ColourOf(design), symbol);
            near.Marks(label, slowRoots.Select(root => (root.Real, root.Imaginary)), ColourOf(design), symbol);
        }
    }

    private Figure Step(string title, string file, Contact contact)
    {
        double decay = candidates.Max(candidate =>
            -new ContinuousLoop(candidate.Model.Law.Design, contact).Poles[^1].Real
        );
        var responses = new StepResponses(Spec.Loop, joint, Math.Clamp(5 / Math.Max(decay, 1e-9), 0.2, 10));
        var figure = new Figure(title, "time (s)", $"travel ({Spec.PositionUnit(joint)})");
        using var csv = new CsvTable(output.Create(file), ["design", "sampled", "t", "travel"]);
        if (Spec.Desired is { } desired)
        {
            Draw(0, "desired", false, responses.Continuous(candidates[0].Continuous.DesiredDynamics(desired, contact)));
        }

        foreach ((int index, Candidate candidate) in candidates.Index())
        {
            var ideal = new ContinuousLoop(candidate.Model.Law.Design, contact);
            SampledLoop sampled = candidate.Model.Around(new PlantCase(candidate.Nominal.Pose, contact: contact));
            Draw(index + 1, candidate.Label, false, responses.Continuous((ideal.Dynamics, ideal.Shaped.E)));
            Draw(
                index + 1,
                candidate.Label,
                true,
                SampledLoop.IsStable(sampled.Radius()) ? responses.Sampled(sampled) : []
            );
        }

        return figure;

        void Draw(int design, string label, bool sampled, double[] travel)
        {
            (double Time, double Travel)[] points = [.. responses.Times.Zip(travel)];
            Array.ForEach(points, point => csv.Add(design, sampled ? 1 : 0, point.Time, point.Travel));
            Plot(figure, design, label, sampled, points);
        }
    }

    private void Map()
    {
        List<MapCell> cells = StabilityMap.Compute(Design, plane, candidates);
        using var csv = new CsvTable(output.Create("stability-map.csv"), [.. plane.Keys, "spectral_radius", "region"]);
        cells.ForEach(cell => csv.Add(cell.X, cell.Y, cell.Radius, (int)cell.Region));
        var figure = new Figure("Stability of the sampled loop", plane.Symbols[0], plane.Symbols[1])
        {
            LogX = !plane.ByGains,
            LogY = !plane.ByGains,
        };
        figure.Regions(cells.Select(cell => (cell.X, cell.Y, (int)cell.Region)), StabilityMap.Legend);
        figure.Marks("designs above", candidates.Select(candidate => candidate.Shaping), Figure.Ink, "circle");
        _page
            .Heading("Stability map")
            .Paragraph(
                "The outer gains, rate and sensors are the spec's. "
                    + (Spec.Impedance.Ranges is null ? "" : "Here, only the first gains count as nominal. ")
                    + "Beyond the nominal plant, the map tries only the first few of the certificate's poses, "
                    + "tolerances and contacts; `impedance check` tries all."
            )
            .Figures(figure);
    }

    private static string ColourOf(int design) => design == 0 ? Figure.Ink : Figure.Colour(design - 1);

    public static void Plot(Figure figure, int design, string? label, bool sampled, (double, double)[] points)
    {
        bool isDesired = design == 0;
        double width = isDesired ? 2.5 : 1.5;
        if (sampled)
        {
            figure.Line(null, points, ColourOf(design), "dash", width);
        }
        else
        {
            figure.Line(label, points, ColourOf(design), isDesired ? "dot" : "solid", width);
        }
    }
}
