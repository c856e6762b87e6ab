using ImpedanceCodegen.Translator.Knowledge;
using ImpedanceCodegen.Translator.Objects;
using ImpedanceCodegen.Translator.Source;

namespace ImpedanceCodegen.Translator.Naming;

/// <summary>
/// Where each value of a snapshot is in C, and the statements that give it its first contents. An array that is never
/// written is a constant table, and all else is a member of one struct.
/// </summary>
internal sealed class ObjectStorage(
    ObjectGraph? snapshot,
    Facts facts,
    CTypes types,
    ObjectLayout layout,
    Definitions definitions
)
{
    private const int ItemsInRow = 8;

    private readonly Dictionary<object, string> _places = [];

    /// <summary>The C trusts the nullable annotations, and tests no pointer that they vouch for.</summary>
    public static void RequireAllowed(object? value, ITypeSymbol type, IFieldSymbol holder)
    {
        if (value is null && type.NullableAnnotation != NullableAnnotation.Annotated)
        {
            throw new NotPortableException(holder, $"{holder.Name} is not declared nullable, but is left with a null");
        }
    }

    /// <summary>An expression of the type for a value. The holder is named in errors.</summary>
    public string ValueText(object? value, ITypeSymbol type, ISymbol holder)
    {
        switch (value)
        {
            case null:
                return types.DefaultOf(type);
            case string text when text.Any(letter => byte.MaxValue < letter):
                throw new NotPortableException(
                    holder,
                    $"{holder.Name} has text with a letter that does not fit a byte"
                );
            case string text:
                return $"({types.NameOf(type)}){{{CLiterals.OfText(text)}, {CLiterals.Of(text.Length)}}}";
            case ArrayInstance array:
                // The cast drops const from a table, which nothing writes.
                string cast = IsTable(array) ? $"({types.InSource(array.Type.ElementType)} *)" : "";
                return $"({types.NameOf(type)}){{{cast}{PlaceOf(array)}, {CLiterals.Of(array.Items.Count)}}}";
            case Instance instance:
                bool isBase = type.TypeKind == TypeKind.Class && !type.Is(instance.Class);
                return isBase ? $"({types.InSource(type)})&{PlaceOf(instance)}" : "&" + PlaceOf(instance);
            default:
                return EnumMemberOf(value, type) ?? CLiterals.Of(value);
        }
    }

    /// <summary>Names a value after the field that always holds it.</summary>
    public string ConstantFor(IFieldSymbol field, object? value)
    {
        string name = CNames.OfConstant(field);
        if (!definitions.Has(name))
        {
            definitions.Add(name, FilePart.Constant, CNames.OrderOf(field), Definition);
        }

        return name;

        string Definition()
        {
            bool isEnumMember = field.ContainingType.TypeKind == TypeKind.Enum;
            string text = isEnumMember ? CLiterals.Of(value!) : ValueText(value, field.Type, field);
            bool isOneWord = text.All(letter => char.IsLetterOrDigit(letter) || letter is '.' or '_');
            IEnumerable<string> comments = isEnumMember ? [] : SourceComments.Above(field);
            return string.Join("\n", comments.Append($"#define {name} {(isOneWord ? text : $"({text})")}"));
        }
    }

    public string PlaceOf(Instance instance)
    {
        if (!_places.TryGetValue(instance, out string? place))
        {
            string name = NameOf(instance);
            place = $"{CNames.Memory}->{name}";
            _places.Add(instance, place);
            string member = $"{types.LongNameOf(instance.Class)} {name};";
            AddMember(place, member, snapshot!.Instances.IndexOf(instance), () => SlotsOf(instance, place));
        }

        return place;
    }

    private static string ArrayText(string type, string name, ArrayInstance array) =>
        CNames.Declare(type, $"{name}[{CLiterals.Of(Math.Max(1, array.Items.Count))}]");

    private static bool IsZero(object? value) =>
        value switch
        {
            double number => BitConverter.DoubleToInt64Bits(number) == 0,
            float number => IsZero((double)number),
            string or ArrayInstance => false,
            _ => IntegerBounds.OfValue(value) == IntegerBounds.Exactly(0),
        };

    private string? EnumMemberOf(object value, ITypeSymbol type)
    {
        IEnumerable<IFieldSymbol> members =
            type.TypeKind == TypeKind.Enum ? type.GetMembers().OfType<IFieldSymbol>() : [];
        IFieldSymbol? member = members.FirstOrDefault(field => value.Equals(field.ConstantValue));
        return member is null ? null : ConstantFor(member, value);
    }

    public bool IsTable(ArrayInstance array) =>
        !facts.AreItemsWritten(array) && array.Items.All(CLiterals.IsPlain) && array.Type.ElementType.IsValueType;

    /// <summary>The objects of a class are numbered from 1, unless there is only one.</summary>
    private string NameOf(Instance instance)
    {
        List<Instance> ofClass = [.. snapshot!.Instances.Where(other => other.Class.Is(instance.Class))];
        string number = ofClass.Count == 1 ? "" : "_" + CLiterals.Of(ofClass.IndexOf(instance) + 1);
        return instance.Class.Name + number;
    }

    private string NameOf(ArrayInstance array)
    {
        IFieldSymbol holder = array.Holders[0];
        string owner = array.FirstOwner is null ? holder.ContainingType.Name : NameOf(array.FirstOwner);
        int earlier = snapshot!
            .Arrays.TakeWhile(other => other != array)
            .Count(other => other.FirstOwner == array.FirstOwner && other.Holders[0].Is(holder));
        return $"{owner}_{CNames.OfField(holder)}_items{(earlier == 0 ? "" : CLiterals.Of(earlier))}";
    }

    public string PlaceOf(ArrayInstance array)
    {
        if (_places.TryGetValue(array, out string? place))
        {
            return place;
        }

        string name = (IsTable(array) ? CNames.Prefix : "") + NameOf(array);
        place = IsTable(array) ? name : array.Place ?? $"{CNames.Memory}->{name}";
        _places.Add(array, place);
        if (IsTable(array))
        {
            definitions.Add(name, FilePart.Table, name, () => TableOf(array, name));
            return place;
        }

        string member = array.Place is null ? ArrayText(types.InHeader(array.Type.ElementType), name, array) + ";" : "";
        int order = snapshot!.Instances.Count + snapshot.Arrays.IndexOf(array);
        AddMember(place, member, order, () => SlotsOf(array, place));
        return place;
    }

    private string TableOf(ArrayInstance array, string name)
    {
        string type = "static const " + types.InSource(array.Type.ElementType);
        string[] rows =
        [
            .. array
                .Items.Select((item, index) => (Text: CLiterals.Of(item!), Row: index / ItemsInRow))
                .GroupBy(item => item.Row, item => item.Text)
                .Select(row => string.Join(", ", row))
                .DefaultIfEmpty("0"),
        ];
        string items = rows.Length == 1 ? rows[0] : $"\n    {string.Join(",\n    ", rows)}\n";
        return $"{ArrayText(type, name, array)} = {{{items}}};";
    }

    private void AddMember(string place, string member, int index, Func<IEnumerable<Slot>> slots)
    {
        // A place in the hand-written C is needed whenever the member that it is a part of is named.
        string name = place.Split('.')[0];
        string order = FormattableString.Invariant($"{index:D6}");
        definitions.Add(name, FilePart.Member, order, () => member);
        definitions.Add(name, FilePart.Initialisation, order, () => string.Join("\n", slots().SelectMany(Initialise)));
        definitions.Add(name, FilePart.Pointer, order, () => string.Join("\n", slots().SelectMany(OffsetIfPointer)));
    }

    private IEnumerable<Slot> SlotsOf(Instance instance, string place)
    {
        if (layout.HasClassId(instance.Class))
        {
            string id = layout.IdOf(instance.Class);
            yield return new Slot($"{place}.{ObjectLayout.PathToClassId(instance.Class)}", id, null);
        }

        foreach (KeyValuePair<IFieldSymbol, object?> field in instance.Fields.Where(pair => layout.IsStored(pair.Key)))
        {
            string member = $"{place}.{layout.Store(field.Key, instance.Class)}";
            yield return SlotOf(member, field.Value, field.Key.Type, field.Key);
        }
    }

    private IEnumerable<Slot> SlotsOf(ArrayInstance array, string place) =>
        array.Items.Select(
            (item, index) => SlotOf($"{place}[{CLiterals.Of(index)}]", item, array.Type.ElementType, array.Holders[0])
        );

    private Slot SlotOf(string place, object? value, ITypeSymbol type, IFieldSymbol holder)
    {
        RequireAllowed(value, type, holder);
        return new Slot(place, IsZero(value) ? null : ValueText(value, type, holder), type);
    }

    private static IEnumerable<string> Initialise(Slot slot) =>
        slot.Value is null ? [] : [$"{slot.Place} = {slot.Value};"];

    private static IEnumerable<string> OffsetIfPointer(Slot slot)
    {
        if (slot.Type is not { IsReferenceType: true } || slot.Type.SpecialType == SpecialType.System_String)
        {
            return [];
        }

        string member = slot.Place.Substring($"{CNames.Memory}->".Length);
        return [$"offsetof(Memory, {member}{(slot.Type is IArrayTypeSymbol ? ".items" : "")}),"];
    }

    /// <summary>A variable in the struct of all objects. Its value is null if it starts as zero.</summary>
    private sealed record Slot(string Place, string? Value, ITypeSymbol? Type);
}
