using ImpedanceCodegen.Compiler.Certificates;
using ImpedanceCodegen.Compiler.Designs;
using ImpedanceCodegen.Compiler.Diagnostics;
using ImpedanceCodegen.Compiler.Dynamics;
using ImpedanceCodegen.Compiler.Graphs;
using ImpedanceCodegen.Compiler.Input;
using ImpedanceCodegen.Compiler.Laws;
using ImpedanceCodegen.Compiler.Mathematics;
using ImpedanceCodegen.Compiler.Printing;
using ImpedanceCodegen.Compiler.Specs;

namespace ImpedanceCodegen.Compiler;

/// <param name="Dialect">The C# to print.</param>
/// <param name="Certify">
/// False only for code that will move no hardware: it is then printed even if it would fail.
/// </param>
/// <param name="JointTorque">Overrides the spec's source of joint torque, to suit a log.</param>
internal sealed record CompileOptions(Dialect Dialect, bool Certify = true, JointTorqueSource? JointTorque = null)
{
    /// <summary>A drive that stands in for the spec's own, and so decides whether there are speeds to read.</summary>
    public DriveDescriptor? EmulatedDrive { get; init; }
}

/// <summary>As far as a compilation got. There is <see cref="Source"/> exactly when there is no error.</summary>
internal sealed record Compilation(IReadOnlyList<SpecDiagnostic> Diagnostics)
{
    public Spec? Spec { get; set; }

    public Law? Law { get; set; }

    public Certificate? Certificate { get; set; }

    public string? Source { get; set; }
}

/// <summary>The pipeline: spec → design → graph → certificate → source.</summary>
internal static class ControllerCompiler
{
    private const string ReportAdvice =
        "Check for values many orders of magnitude apart; otherwise report this with the spec.";

    /// <summary>Throws for nothing but cancellation.</summary>
    public static Compilation Compile(
        string path,
        string text,
        FileSource files,
        CompileOptions options,
        CancellationToken cancellation = default
    )
    {
        var diagnostics = new DiagnosticBag(path);
        var compilation = new Compilation(diagnostics.Items);
        try
        {
            if (SpecReader.Read(text, files, diagnostics) is { } read)
            {
                cancellation.ThrowIfCancellationRequested();
                Spec spec = read with { Sensors = read.Sensors.Through(options.EmulatedDrive) };
                compilation.Spec = spec;
                SensorsSpec sensors = spec.Sensors with
                {
                    JointTorque = options.JointTorque ?? spec.Sensors.JointTorque,
                };
                compilation.Law = BuildLaw(spec with { Sensors = sensors }, diagnostics);
            }

            if (compilation.Law is { } law)
            {
                cancellation.ThrowIfCancellationRequested();
                Finish(compilation, law, options, diagnostics);
            }
        }
        catch (Exception exception) when (exception is not OperationCanceledException)
        {
            diagnostics.Add(
                Rule.InternalError,
                Place.Start,
                $"The compiler could not finish ({exception.GetType().Name}: {exception.Message}). {ReportAdvice}"
            );
        }

        return compilation;
    }

    /// <summary>Checks a law, which a test may have tampered with, and prints it.</summary>
    public static void Finish(Compilation compilation, Law law, CompileOptions options, DiagnosticBag diagnostics)
    {
        Spec spec = law.Design.Spec;
        EquivalenceResult equivalence = Equivalence.Check(law);
        if (!equivalence.Holds)
        {
            string residual = Wording.Number(equivalence.Residual, 2);
            diagnostics.Add(
                Rule.NotEquivalent,
                spec.PlaceOf("shaping"),
                $"The compiled law misses the designed closed loop by {residual} of its terms, so no code is given. "
                    + ReportAdvice
            );
            return;
        }

        if (options.Certify)
        {
            compilation.Certificate = Certifier.Certify(law, equivalence, diagnostics);
            HardwareChecks.Judge(compilation.Certificate, diagnostics);
            if (options.Dialect.IsInterpreted)
            {
                CheckNanoBudget(law, diagnostics);
            }
        }

        if (diagnostics.ErrorCount == 0)
        {
            compilation.Source = CSharpPrinter.Print(
                law,
                options.Dialect,
                CertificateText.Summary(law.Design, OperationCount.Of(law.Step), compilation.Certificate)
            );
        }
    }

    private static void CheckNanoBudget(Law law, DiagnosticBag diagnostics)
    {
        var bytes = NanoBudget.EstimateBytes(law);
        if (bytes > NanoBudget.MostBytes)
        {
            diagnostics.Add(
                Rule.TooLargeForNano,
                law.Design.Spec.PlaceOf("robot"),
                $"The controller needs about {bytes / 1024} KB of bytecode, "
                    + $"and a nanoFramework assembly holds {NanoBudget.MostBytes / 1024} KB. "
                    + "Control fewer joints, use precision = \"float\", or raise gravity_tolerance."
            );
        }

        int fields = NanoBudget.CountFields(law);
        if (fields > NanoBudget.MostFields)
        {
            diagnostics.Add(
                Rule.TooLargeForNano,
                law.Design.Spec.PlaceOf("robot"),
                $"The controller needs {fields} fields, and a nanoFramework class holds {NanoBudget.MostFields}. "
                    + "Control fewer joints, use a shorter delay, or use discretization = \"direct\"."
            );
        }
    }

    private static Law? BuildLaw(Spec spec, DiagnosticBag diagnostics)
    {
        if (spec.Loop.Discretization == Discretization.Predicted && Predictor.Obstacle(spec) is { } obstacle)
        {
            diagnostics.Add(
                Rule.PredictionUnavailable,
                spec.PlaceOf("loop.discretization"),
                $"discretization cannot be \"predicted\": {obstacle}."
            );
            return null;
        }

        Poses.WarnOfAssumedTravel(spec, diagnostics);
        Links links = Links.Of(spec.Robot);
        if (links is Chain chain && !MassCheck.Passes(spec, chain, diagnostics))
        {
            return null;
        }

        Design? design = Design.From(spec, links, diagnostics);
        if (design is null)
        {
            return null;
        }

        Law law = LawBuilder.Build(design);
        double largest = spec.Loop.Precision == Precision.Float ? float.MaxValue : double.MaxValue;
        Node? tooLarge = law.Routines.SelectMany(graph => graph.Live).FirstOrDefault(node => !(node.Value <= largest));
        if (tooLarge is not null)
        {
            string constant = Wording.Number(tooLarge.Value);
            string precision = spec.Loop.Precision.Keyword();
            diagnostics.Add(
                Rule.Overflow,
                spec.PlaceOf("loop.precision", "loop"),
                $"The law needs the constant {constant}, which a {precision} cannot hold. "
                    + "Check that the spec is in SI units."
            );
            return null;
        }

        return law;
    }
}
