using ImpedanceCodegen.Bridge;
using ImpedanceCodegen.Compiler.Laws;
using ImpedanceCodegen.Compiler.Printing.C;
using ImpedanceCodegen.Hil.Translation.Adapters;
using ImpedanceCodegen.Runtime;
using ImpedanceCodegen.Translator.Programs;
using ImpedanceCodegen.Translator.Source;
using Microsoft.CodeAnalysis;

namespace ImpedanceCodegen.Hil.Translation;

/// <summary>
/// Objects that are built around one design's law, and then printed as C with the methods that they run.
/// </summary>
internal sealed class TranslatedProgram
{
    private const string SourceFolder = "translated/";
    private const string TemplateFolder = "translation/";

    private static readonly Lazy<CTranslator> Translator = new(CreateTranslator);

    private readonly ILawFunctions _lawFunctions;

    /// <param name="law">The design.</param>
    /// <param name="kind">What the name of the struct ends with, such as "loop".</param>
    public TranslatedProgram(Law law, string kind)
    {
        StructName = CPrinter.Prefix + kind;
        LoopSettings settings = SpecSettings.Of(law.Design);
        _lawFunctions = UnusablePort.For<ILawFunctions>(GivesSpecPosition);
        ControlLaw = new PrintedLaw(settings, _lawFunctions);

        // The law's C starts with that position too.
        bool GivesSpecPosition(string name, object?[] arguments) =>
            name == nameof(ILawFunctions.SetPosition) && settings.Position.SequenceEqual((double[])arguments[0]!);
    }

    public string StructName { get; }

    /// <summary>
    /// The law to build the objects around. It has the design's settings, and cannot be stepped on .NET.
    /// </summary>
    public ControlLaw ControlLaw { get; }

    /// <summary>A template of hand-written C, with the translation's parts in their places.</summary>
    public static string Fill(string template, ProgramText text) =>
        Read(TemplateFolder + template)
            .Replace("@LAW_FUNCTIONS@", Read(TemplateFolder + "LawFunctions.c.in").TrimEnd())
            .Replace("@PORTS@", text.Ports)
            .Replace("@TYPES@", text.Types)
            .Replace("@MEMBERS@", text.Members)
            .Replace("@ENTRIES@", text.Entries)
            .Replace("@DECLARATIONS@", text.Declarations)
            .Replace("@FUNCTIONS@", text.Functions)
            .Replace("@POINTERS@", text.Pointers);

    /// <summary>A plan that binds the law, and gives the loop's sample its place in the member "signals".</summary>
    public ProgramPlan Plan(object root, PortPlan port) =>
        new(StructName, root)
        {
            Ports = [new PortPlan(typeof(ILawFunctions), _lawFunctions, "printed_law") { IsLinked = true }, port],
            Places = objects => SamplePlaces(objects.OfType<ControlLoop>().Single().Signals),
            DeclaredEnums = [nameof(Fault), nameof(Limiting)],
        };

    public static ProgramText Translate(ProgramPlan plan) => Translator.Value.Translate(plan);

    public static IEnumerable<(Array Array, string Member)> SamplePlaces(JointSignals signals) =>
        [
            (signals.LinkPosition, "signals.link_position"),
            (signals.MotorPosition, "signals.motor_position"),
            (signals.LinkVelocity, "signals.link_velocity"),
            (signals.MotorVelocity, "signals.motor_velocity"),
            (signals.ExternalTorque, "signals.external_torque"),
            (signals.JointTorque, "signals.joint_torque"),
            (signals.ExtraTorque, "signals.extra_torque"),
        ];

    private static CTranslator CreateTranslator()
    {
        IEnumerable<(string, string)> files = typeof(TranslatedProgram)
            .Assembly.GetManifestResourceNames()
            .Where(name => name.StartsWith(SourceFolder, StringComparison.Ordinal))
            .Order(StringComparer.Ordinal)
            .Select(name => (name[SourceFolder.Length..], Read(name)));
        var source = PortableSource.Parse(files, MetadataReference.CreateFromFile(typeof(object).Assembly.Location));
        return new CTranslator(
            source,
            [typeof(ControlLoop).Assembly, typeof(IByteChannel).Assembly, typeof(PrintedLaw).Assembly]
        );
    }

    private static string Read(string resource)
    {
        using var reader = new StreamReader(typeof(TranslatedProgram).Assembly.GetManifestResourceStream(resource)!);
        return reader.ReadToEnd().Replace("\r", "");
    }
}
