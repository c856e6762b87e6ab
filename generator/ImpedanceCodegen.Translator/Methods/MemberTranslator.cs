using ImpedanceCodegen.Translator.Knowledge;
using ImpedanceCodegen.Translator.Naming;
using ImpedanceCodegen.Translator.Objects;
using ImpedanceCodegen.Translator.Source;

namespace ImpedanceCodegen.Translator.Methods;

/// <summary>
/// Fields and the items of arrays. A field that no cycle assigns, and that is the same in every object, is a constant.
/// </summary>
internal sealed class MemberTranslator(MethodTranslation method)
{
    private TranslationPass Pass => method.Pass;

    public CExpression Self()
    {
        INamedTypeSymbol type = method.Method.ContainingType;
        return new CExpression(CNames.Self, type) { Values = Pass.Snapshot is null ? null : Pass.InstancesOf(type) };
    }

    /// <summary>The object is null for a static field.</summary>
    public CExpression ReadField(IFieldSymbol field, CExpression? owner, Location location)
    {
        CTypes.RequirePortable(field.Type, location);
        if (owner is null)
        {
            return ReadStatic(field, location);
        }

        CTypes.RequirePortable(field.ContainingType, location);
        if (Pass.Snapshot is null)
        {
            return new CExpression(CNames.OfField(field), field.Type) { Effects = Effects.ReadsObjects };
        }

        if (Pass.ClassesOf(owner).Length == 0)
        {
            return method.Expressions.Thrown(field.Type);
        }

        Instance[] owners = Pass.InstancesOf(field.ContainingType);
        List<object?> values = Distinct(owners.Select(instance => instance.Fields[field]));
        bool isAssigned = Pass.Facts.IsAssigned(field);
        if (!isAssigned && values.Count == 1)
        {
            method.Body.Discard(owner);
            return Constant(field, values[0]);
        }

        CExpression member = MemberOf(field, owner);
        if (!isAssigned)
        {
            IEnumerable<Instance> possible = owner.Values?.OfType<Instance>() ?? owners;
            return WithValues(member, Distinct(possible.Select(instance => instance.Fields[field])));
        }

        // A number may be worked out from its own last value, so only lengths are followed.
        IntegerBounds bounds = IntegerBounds.Of(field.Type);
        if (CTypes.IsArray(field.Type))
        {
            IntegerBounds first = WithValues(member, values).Bounds;
            bounds = first.Or(Pass.Facts.BoundsOf(field) ?? first).WrappedInto(field.Type);
        }

        return member with
        {
            Effects = member.Effects | Effects.ReadsObjects,
            Bounds = bounds,
        };
    }

    /// <summary>The place of a field, to assign this value to. Null if the code is never reached.</summary>
    public CExpression? FieldToWrite(IFieldSymbol field, CExpression? owner, CExpression value, Location location)
    {
        if (owner is null)
        {
            throw new NotPortableException(location, $"a cycle may not write the static {CNames.OfField(field)}");
        }

        Pass.Facts.NoteAssignment(field);
        if (CTypes.IsArray(field.Type))
        {
            Pass.NoteFlow(value, field);
        }

        if (Pass.Snapshot is not null && Pass.ClassesOf(owner).Length == 0)
        {
            method.Body.AddThrow();
            return null;
        }

        return MemberOf(field, owner);
    }

    public CExpression LengthOf(CExpression array) =>
        new($"{array.Within(Binding.Primary)}.length", Pass.Source.TypeOf(SpecialType.System_Int32))
        {
            Effects = array.Effects,
            Bounds = array.Bounds,
            Array = array.Effects == Effects.None ? array.Text : null,
        };

    /// <summary>Both operands must be repeatable.</summary>
    public void CheckIndex(CExpression array, CExpression index)
    {
        bool isBelowLength = index.Bounds.Most < array.Bounds.Least || (index.IsCounter && index.Array == array.Text);
        if (index.Bounds.Least < 0 || !isBelowLength)
        {
            string check = $"CHECK_INDEX({array.Text}, {index.Text}, {method.Body.Leave});";
            method.Body.Add(check, array.Effects | index.Effects | Effects.Throws);
        }
    }

    /// <summary>Its index has been checked.</summary>
    public CExpression Item(CExpression array, CExpression index)
    {
        string text = $"ITEM({array.Text}, {index.Text})";
        Effects effects = array.Effects | index.Effects;
        if (array.Type is not IArrayTypeSymbol type)
        {
            return new CExpression("(uint8_t)" + text, Pass.Source.TypeOf(SpecialType.System_Char))
            {
                Binding = Binding.Unary,
                Effects = effects,
                Bounds = new IntegerBounds(0, byte.MaxValue),
            };
        }

        var item = new CExpression(text, type.ElementType) { Effects = effects, Holders = array.Holders };
        List<ArrayInstance>? arrays = array.Values?.OfType<ArrayInstance>().ToList();
        if (arrays is null || arrays.Any(Pass.Facts.AreItemsWritten))
        {
            return item with { Effects = effects | Effects.ReadsObjects };
        }

        List<object?> values = Distinct(arrays.SelectMany(instance => instance.Items));
        return values.Count == 0 ? item : WithValues(item, values);
    }

    private static CExpression WithValues(CExpression expression, List<object?> values) =>
        expression with
        {
            Values = values,
            Bounds = values
                .Select(IntegerBounds.OfValue)
                .Aggregate((all, next) => all.Or(next))
                .WrappedInto(expression.Type),
        };

    /// <summary>Zero and minus zero are equal, and not the same.</summary>
    private static List<object?> Distinct(IEnumerable<object?> values) =>
        [.. values.GroupBy(BitsOf).Select(same => same.First())];

    private static object? BitsOf(object? value) =>
        value switch
        {
            double number => BitConverter.DoubleToInt64Bits(number),
            float number => BitConverter.DoubleToInt64Bits(number),
            _ => value,
        };

    private CExpression ReadStatic(IFieldSymbol field, Location location)
    {
        if (field.HasConstantValue)
        {
            bool isOurs = field.Locations[0].IsInSource;
            return isOurs
                ? Constant(field, field.ConstantValue)
                : method.Expressions.Constant(field.ConstantValue, field.Type);
        }

        if (!field.IsReadOnly || !field.Locations[0].IsInSource)
        {
            throw new NotPortableException(
                location,
                $"the static {CNames.OfField(field)} is not a read-only one of ours"
            );
        }

        if (Pass.Snapshot is null)
        {
            return new CExpression(CNames.OfConstant(field), field.Type);
        }

        return Constant(field, Pass.Snapshot.ValueOf(field));
    }

    private CExpression Constant(IFieldSymbol field, object? value)
    {
        ObjectStorage.RequireAllowed(value, field.Type, field);
        if (value is Instance || (value is ArrayInstance array && !Pass.Storage.IsTable(array)))
        {
            method.NeedMemory();
        }

        var constant = new CExpression(Pass.Storage.ConstantFor(field, value), field.Type) { Holders = [field] };
        return WithValues(constant, [value]);
    }

    private CExpression MemberOf(IFieldSymbol field, CExpression owner)
    {
        var member = new CExpression("", field.Type) { Holders = [field] };
        if (owner.Text != CNames.Self && Pass.OnlyInstanceOf(field.ContainingType) is { } only)
        {
            method.Body.Discard(owner);
            method.NeedMemory();
            return member with { Text = $"{Pass.Storage.PlaceOf(only)}.{Pass.Layout.Store(field, only.Class)}" };
        }

        string path = Pass.Layout.Store(field, (INamedTypeSymbol)owner.Type);
        return member with { Text = $"{owner.Within(Binding.Primary)}->{path}", Effects = owner.Effects };
    }
}
