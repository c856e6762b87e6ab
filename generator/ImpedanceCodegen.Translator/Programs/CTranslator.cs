using System.Reflection;
using ImpedanceCodegen.Translator.Knowledge;
using ImpedanceCodegen.Translator.Methods;
using ImpedanceCodegen.Translator.Naming;
using ImpedanceCodegen.Translator.Objects;
using ImpedanceCodegen.Translator.Source;

namespace ImpedanceCodegen.Translator.Programs;

/// <summary>
/// Prints as C the objects that a program's constructors made on .NET, and the methods that its entry points reach.
/// </summary>
/// <param name="source">The C# of the objects' classes.</param>
/// <param name="assemblies">What that C# was compiled into.</param>
internal sealed class CTranslator(PortableSource source, IReadOnlyList<Assembly> assemblies)
{
    private const string Indent = "    ";

    /// <exception cref="NotPortableException">The program reaches something that has no translation.</exception>
    public ProgramText Translate(ProgramPlan plan)
    {
        var snapshot = new ObjectGraph(source, assemblies);
        foreach (PortPlan port in plan.Ports)
        {
            snapshot.AddPort(port.StandIn, port.Interface);
        }

        Instance root = snapshot.AddRoot(plan.Root);
        foreach ((Array array, string member) in plan.Places(snapshot.Originals))
        {
            snapshot.InstanceOf(array).Place = $"{CNames.Memory}->{member}";
        }

        var facts = new Facts();
        while (true)
        {
            int known = facts.Count + snapshot.Instances.Count;
            var pass = new TranslationPass(source, snapshot, facts, plan.Name);
            var api = new ApiPrinter(pass, plan, root);
            List<string> entries = api.Translate();
            if (pass.Problems.Count > 0)
            {
                throw pass.Problems[0];
            }

            if (known == facts.Count + snapshot.Instances.Count)
            {
                return Print(plan, pass, api, entries);
            }
        }
    }

    private static ProgramText Print(ProgramPlan plan, TranslationPass pass, ApiPrinter api, List<string> entries)
    {
        // The hand-written C reads its own arrays, so they get their first values even if no method names them.
        IEnumerable<string> places = pass.Snapshot!.Arrays.Where(array => array.Place is not null)
            .Select(pass.Storage.PlaceOf);
        ILookup<FilePart, string> needed = pass.Definitions.NeededBy(Lines(entries.Concat(places)));
        bool isWrapped = plan.WrappedArrayLength is not null;
        return new ProgramText
        {
            Ports = Paragraphs(api.Ports),
            Types = Paragraphs([
                Lines(needed[FilePart.ClassName]),
                Lines(needed[FilePart.ArrayType]),
                .. needed[FilePart.ClassLayout],
            ]),
            Members = Indented([.. api.PortMembers, "bool has_thrown;", .. needed[FilePart.Member]]),
            Entries = isWrapped ? "" : Lines(api.Declarations),
            Declarations = Paragraphs([
                plan.FollowsLaw ? "" : Template("Doubles.c.in"),
                Template("Support.c.in"),
                Lines([$"typedef {plan.Name} Memory;", .. needed[FilePart.ShortName]]),
                Lines(needed[FilePart.Constant]),
                Lines(needed[FilePart.Table]),
                Lines(needed[FilePart.Prototype]),
                isWrapped ? Lines(api.Declarations) : "",
            ]),
            Functions = Paragraphs([
                .. needed[FilePart.Function].Select(LongLines.Wrap),
                .. entries,
                Initialiser(needed[FilePart.Initialisation]),
            ]),
            Pointers = Indented(needed[FilePart.Pointer]),
        };
    }

    private static string Initialiser(IEnumerable<string> statements) =>
        $$"""
            // Gives the objects the values that their constructors left them with.
            RUNS_ONCE static void NAME_init_objects(Memory *memory)
            {
                // Volatile, or the compiler would call memset, which a bare board may not have.
                volatile unsigned char *bytes = (volatile unsigned char *)memory;
                for (size_t i = 0; i < sizeof *memory; i++) {
                    bytes[i] = 0;
                }

            {{Indented(statements)}}
            }
            """.Replace("\r", "");

    private static string Template(string name)
    {
        using var reader = new StreamReader(typeof(CTranslator).Assembly.GetManifestResourceStream(name)!);
        return reader.ReadToEnd().Replace("\r", "").TrimEnd();
    }

    private static string Lines(IEnumerable<string> lines) => string.Join("\n", lines);

    private static string Paragraphs(IEnumerable<string> paragraphs) =>
        string.Join("\n\n", paragraphs.Where(paragraph => paragraph.Length > 0));

    private static string Indented(IEnumerable<string> lines) =>
        Lines(lines.SelectMany(text => text.Split('\n')).Select(line => Indent + line));
}
