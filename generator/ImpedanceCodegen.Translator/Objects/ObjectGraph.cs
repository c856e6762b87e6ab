using System.Globalization;
using System.Reflection;
using System.Runtime.CompilerServices;
using ImpedanceCodegen.Translator.Source;

namespace ImpedanceCodegen.Translator.Objects;

/// <summary>
/// All the objects of a program, read from those that its constructors made on .NET. The C needs no heap, since a cycle
/// makes no more.
/// </summary>
internal sealed class ObjectGraph
{
    private const BindingFlags OwnFields =
        BindingFlags.Public | BindingFlags.NonPublic | BindingFlags.Instance | BindingFlags.DeclaredOnly;

    private const BindingFlags StaticFields = BindingFlags.Public | BindingFlags.NonPublic | BindingFlags.Static;

    private readonly PortableSource _source;
    private readonly IReadOnlyList<Assembly> _assemblies;
    private readonly Dictionary<object, object> _read = new(new SameObject());
    private readonly Dictionary<IFieldSymbol, object?> _statics = new(SymbolEqualityComparer.Default);

    /// <param name="source">The C# of the objects' classes.</param>
    /// <param name="assemblies">What that C# was compiled into.</param>
    public ObjectGraph(PortableSource source, IReadOnlyList<Assembly> assemblies)
    {
        _source = source;
        _assemblies = assemblies;
    }

    public List<Instance> Instances { get; } = [];

    public List<ArrayInstance> Arrays { get; } = [];

    /// <summary>The objects and arrays on .NET.</summary>
    public IEnumerable<object> Originals => _read.Keys;

    /// <summary>Call it before the object is met in a field.</summary>
    public void AddPort(object port, Type portInterface)
    {
        var instance = new Instance(_source.SymbolOf(portInterface)!);
        _read.Add(port, instance);
        Instances.Add(instance);
    }

    public Instance AddRoot(object root) => ReadObject(root, _source.SymbolOf(root.GetType())!);

    public ArrayInstance InstanceOf(Array array) => (ArrayInstance)_read[array];

    /// <summary>Reading a static field for the first time may add objects.</summary>
    public object? ValueOf(IFieldSymbol staticField)
    {
        if (!_statics.TryGetValue(staticField, out object? value))
        {
            FieldInfo field = TypeOf(staticField.ContainingType).GetField(staticField.MetadataName, StaticFields);
            value = Read(field.GetValue(null), staticField.Type, staticField, owner: null);
            _statics.Add(staticField, value);
        }

        return value;
    }

    private static void AddHolder(ArrayInstance array, IFieldSymbol holder)
    {
        array.Holders.Add(holder);
        foreach (ArrayInstance inner in array.Items.OfType<ArrayInstance>())
        {
            AddHolder(inner, holder);
        }
    }

    private Type TypeOf(INamedTypeSymbol symbol)
    {
        if (symbol.ContainingType is { } outer)
        {
            return TypeOf(outer).GetNestedType(symbol.MetadataName, BindingFlags.Public | BindingFlags.NonPublic);
        }

        string name = symbol.ToDisplayString(NullableFlowState.NotNull);
        return _assemblies.Select(assembly => assembly.GetType(name)).First(type => type is not null);
    }

    private object? Read(object? value, ITypeSymbol declared, IFieldSymbol holder, Instance? owner)
    {
        if (value is Enum)
        {
            return Convert.ChangeType(value, Enum.GetUnderlyingType(value.GetType()), CultureInfo.InvariantCulture);
        }

        if (value is null or string || value.GetType().IsPrimitive)
        {
            return value;
        }

        if (value is Array array && declared is IArrayTypeSymbol { IsSZArray: true } arrayType)
        {
            ArrayInstance instance = ReadArray(array, arrayType, holder, owner);
            AddHolder(instance, holder);
            return instance;
        }

        if (_read.TryGetValue(value, out object? known))
        {
            return known;
        }

        if (_source.SymbolOf(value.GetType()) is not { TypeKind: TypeKind.Class } type)
        {
            throw new NotPortableException(
                holder,
                $"{holder.Name} holds a {value.GetType().Name}, which C cannot hold"
            );
        }

        return ReadObject(value, type);
    }

    private ArrayInstance ReadArray(Array array, IArrayTypeSymbol type, IFieldSymbol holder, Instance? owner)
    {
        if (_read.TryGetValue(array, out object? known))
        {
            return (ArrayInstance)known;
        }

        var instance = new ArrayInstance(type, owner);
        _read.Add(array, instance);
        Arrays.Add(instance);
        foreach (object? item in array)
        {
            instance.Items.Add(Read(item, type.ElementType, holder, owner));
        }

        return instance;
    }

    private Instance ReadObject(object value, INamedTypeSymbol type)
    {
        var instance = new Instance(type);
        _read.Add(value, instance);
        Instances.Add(instance);
        Type compiled = value.GetType();
        foreach (INamedTypeSymbol owner in type.AndBases())
        {
            foreach (IFieldSymbol field in owner.GetMembers().OfType<IFieldSymbol>().Where(field => !field.IsStatic))
            {
                object? content = compiled.GetField(field.MetadataName, OwnFields).GetValue(value);
                instance.Fields.Add(field, Read(content, field.Type, field, instance));
            }

            compiled = compiled.BaseType;
        }

        return instance;
    }

    private sealed class SameObject : IEqualityComparer<object>
    {
        public new bool Equals(object? one, object? other) => ReferenceEquals(one, other);

        public int GetHashCode(object value) => RuntimeHelpers.GetHashCode(value);
    }
}
