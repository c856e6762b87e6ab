using ImpedanceCodegen.Translator.Knowledge;
using ImpedanceCodegen.Translator.Naming;
using ImpedanceCodegen.Translator.Objects;
using ImpedanceCodegen.Translator.Source;

namespace ImpedanceCodegen.Translator.Methods;

/// <summary>One printing of all the methods that a program reaches, by the facts that are known so far.</summary>
internal sealed class TranslationPass
{
    private readonly HashSet<IMethodSymbol> _reached = new(SymbolEqualityComparer.Default);
    private readonly Dictionary<ITypeSymbol, Instance[]> _instances = new(SymbolEqualityComparer.Default);

    /// <param name="source">The C#.</param>
    /// <param name="snapshot">Null to check the C# for every design: any class may then have any objects.</param>
    /// <param name="facts">It reads these, and adds to them.</param>
    /// <param name="program">What the names in the header start with.</param>
    public TranslationPass(PortableSource source, ObjectGraph? snapshot, Facts facts, string program)
    {
        Source = source;
        Snapshot = snapshot;
        Facts = facts;
        Types = new CTypes(program, Definitions);
        Layout = new ObjectLayout(Types, Definitions);
        Storage = new ObjectStorage(snapshot, facts, Types, Layout, Definitions);
    }

    public PortableSource Source { get; }

    public ObjectGraph? Snapshot { get; }

    public Facts Facts { get; }

    public Definitions Definitions { get; } = new();

    public CTypes Types { get; }

    public ObjectLayout Layout { get; }

    public ObjectStorage Storage { get; }

    /// <summary>For each port's interface, the C of a call from its member's name and its arguments.</summary>
    public Dictionary<ITypeSymbol, Func<string, IEnumerable<string>, string>> Ports { get; } =
        new(SymbolEqualityComparer.Default);

    /// <summary>The first thing in each method that has no translation.</summary>
    public List<NotPortableException> Problems { get; } = [];

    public Instance[] InstancesOf(ITypeSymbol type)
    {
        if (!_instances.TryGetValue(type, out Instance[]? instances))
        {
            instances = [.. Snapshot!.Instances.Where(instance => instance.IsA(type))];
            _instances.Add(type, instances);
        }

        return instances;
    }

    /// <summary>The only object of a type, if there is just one. Its methods need not be told which.</summary>
    public Instance? OnlyInstanceOf(ITypeSymbol type) =>
        Snapshot is not null && InstancesOf(type) is { Length: 1 } instances ? instances[0] : null;

    /// <summary>The classes of the objects that a reference can point to.</summary>
    public INamedTypeSymbol[] ClassesOf(CExpression reference)
    {
        if (Snapshot is null)
        {
            return [.. Source.ConcreteClasses.Where(type => type.IsA(reference.Type))];
        }

        IEnumerable<Instance> instances = reference.Values?.OfType<Instance>() ?? InstancesOf(reference.Type);
        return
        [
            .. instances.Select(instance => instance.Class).Distinct<INamedTypeSymbol>(SymbolEqualityComparer.Default),
        ];
    }

    /// <summary>Notes that a value goes into a variable, a field or a method's result.</summary>
    public void NoteFlow(CExpression value, ISymbol holder)
    {
        if (holder is not ILocalSymbol)
        {
            Facts.NoteBounds(holder, value.Bounds);
        }

        if (Facts.AreItemsWritten(holder))
        {
            Facts.NoteWrittenItems(value.Holders);
        }
    }

    /// <summary>Translates a method, unless this pass has begun to.</summary>
    public void Reach(IMethodSymbol method)
    {
        if (!_reached.Add(method))
        {
            return;
        }

        try
        {
            new MethodTranslation(this, method).Define();
        }
        catch (NotPortableException problem)
        {
            Problems.Add(problem);
        }
    }
}
