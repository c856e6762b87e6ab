using ImpedanceCodegen.Translator.Knowledge;
using ImpedanceCodegen.Translator.Source;
using Microsoft.CodeAnalysis.Operations;

namespace ImpedanceCodegen.Translator.Methods;

/// <summary>
/// Reads and writes whatever can stand left of "=". In the C, an assignment is always a statement of its own.
/// </summary>
internal sealed class AssignmentTranslator(MethodTranslation method)
{
    private FunctionBody Body => method.Body;

    public CExpression Read(IOperation place) => Load(place, Body.InOrder(PartsOf(place)));

    public CExpression Assign(ISimpleAssignmentOperation assignment)
    {
        if (assignment.Target is IDiscardOperation)
        {
            return method.Expressions.Whole(assignment.Value);
        }

        Func<CExpression>[] parts = PartsOf(assignment.Target);
        CExpression[] operands = Body.InOrder([.. parts, () => method.Expressions.Whole(assignment.Value)]);
        CExpression value = KeptIfUsed(assignment, operands[parts.Length]);
        Store(assignment.Target, operands, value, isChecked: false);
        return value with { Effects = Effects.None };
    }

    public CExpression Update(ICompoundAssignmentOperation assignment)
    {
        OperatorTranslator.RequireBuiltIn(assignment, assignment.OperatorMethod, assignment.IsChecked);
        CExpression[] parts = FixedPartsOf(assignment.Target);
        CExpression[] operands = Body.InOrder(
            () => Load(assignment.Target, parts),
            () => method.Expressions.Whole(assignment.Value)
        );
        CExpression result = Combine(assignment, assignment.OperatorKind, operands[0], operands[1]);
        CExpression value = KeptIfUsed(assignment, result);
        Store(assignment.Target, parts, value, isChecked: true);
        return value with { Effects = Effects.None };
    }

    public CExpression Increment(IIncrementOrDecrementOperation increment)
    {
        OperatorTranslator.RequireBuiltIn(increment, increment.OperatorMethod, increment.IsChecked);
        CExpression[] parts = FixedPartsOf(increment.Target);
        CExpression before = Body.Operand(Load(increment.Target, parts));
        before = increment.IsPostfix ? KeptIfUsed(increment, before) : before;
        CExpression one = method.Expressions.Constant(1, method.Pass.Source.TypeOf(SpecialType.System_Int32));
        bool goesUp = increment.Kind == OperationKind.Increment;
        CExpression after = Combine(
            increment,
            goesUp ? BinaryOperatorKind.Add : BinaryOperatorKind.Subtract,
            before,
            one
        );
        after = increment.IsPostfix ? after : KeptIfUsed(increment, after);
        Store(increment.Target, parts, after, isChecked: true);
        return (increment.IsPostfix ? before : after) with { Effects = Effects.None };
    }

    private static bool IsTextItem(IPropertyReferenceOperation property) =>
        property.Property.IsIndexer && property.Property.ContainingType.SpecialType == SpecialType.System_String;

    private static bool IsLength(IPropertyReferenceOperation property) =>
        property.Property.Name == nameof(Array.Length)
        && property.Property.ContainingType.SpecialType is SpecialType.System_Array or SpecialType.System_String;

    private CExpression KeptIfUsed(IOperation assignment, CExpression value) =>
        assignment.Parent is IExpressionStatementOperation ? value : Body.Fix(value);

    /// <summary>A small integer is worked on as an int, and then cut to its type again.</summary>
    private CExpression Combine(IOperation assignment, BinaryOperatorKind kind, CExpression current, CExpression other)
    {
        ITypeSymbol type = current.Type;
        if (type.IsReferenceType)
        {
            throw NotPortableException.For(assignment);
        }

        ITypeSymbol intType = method.Pass.Source.TypeOf(SpecialType.System_Int32);
        bool isSmall = type.SpecialType != SpecialType.System_Boolean && IntegerBounds.Of(type).Most < int.MaxValue;
        ITypeSymbol working = isSmall ? intType : type;
        CExpression left = ExpressionTranslator.AsNumber(current, working);
        CExpression result = method.Operators.Combine(assignment, kind, left, other, working);
        return ExpressionTranslator.AsNumber(result, type);
    }

    /// <summary>What is evaluated to find a place: its object, or its array and its index.</summary>
    private Func<CExpression>[] PartsOf(IOperation place)
    {
        IOperation?[] parts = place switch
        {
            ILocalReferenceOperation or IParameterReferenceOperation => [],
            IFieldReferenceOperation field => [field.Instance],
            IPropertyReferenceOperation property =>
            [
                property.Instance,
                .. property.Arguments.Select(index => index.Value),
            ],
            IArrayElementReferenceOperation { Indices: [{ Type.SpecialType: not SpecialType.System_Int64 } index] } item
                when index.Type!.SpecialType != SpecialType.System_UInt64 => [item.ArrayReference, index],
            _ => throw NotPortableException.For(place),
        };
        return
        [
            .. parts.OfType<IOperation>().Select(part => (Func<CExpression>)(() => method.Expressions.Whole(part))),
        ];
    }

    private CExpression[] FixedPartsOf(IOperation place) => [.. Body.InOrder(PartsOf(place)).Select(Body.Fix)];

    private CExpression Load(IOperation place, CExpression[] parts) =>
        place switch
        {
            IFieldReferenceOperation field => method.Members.ReadField(
                field.Field,
                parts.FirstOrDefault(),
                place.Syntax.GetLocation()
            ),
            IArrayElementReferenceOperation => CheckedItem(parts[0], parts[1]),
            IPropertyReferenceOperation property when IsTextItem(property) => CheckedItem(parts[0], parts[1]),
            IPropertyReferenceOperation property when IsLength(property) => method.Members.LengthOf(parts[0]),
            IPropertyReferenceOperation property => CallAccessor(property, property.Property.GetMethod, parts),
            _ => method.Variables.Read(BoundMethod.VariableOf(place)!),
        };

    private CExpression CheckedItem(CExpression array, CExpression index)
    {
        CExpression items = Body.Repeatable(array);
        CExpression at = Body.Repeatable(index);
        method.Members.CheckIndex(items, at);
        return method.Members.Item(items, at);
    }

    private CExpression CallAccessor(
        IPropertyReferenceOperation property,
        IMethodSymbol? accessor,
        CExpression[] operands
    )
    {
        if (accessor is null)
        {
            throw NotPortableException.For(property);
        }

        // "base." is the only instance whose type is not the method's own class.
        bool isOfBase =
            property.Instance is IInstanceReferenceOperation self && !self.Type.Is(method.Method.ContainingType);
        return method.Calls.Call(property, accessor, operands, isVirtual: !isOfBase);
    }

    private void Store(IOperation place, CExpression[] parts, CExpression value, bool isChecked)
    {
        switch (place)
        {
            case IFieldReferenceOperation field:
                StoreField(field.Field, field.Instance is null ? null : parts[0], value, place);
                break;
            case IArrayElementReferenceOperation:
                StoreItem(parts[0], parts[1], value, isChecked);
                break;
            case IPropertyReferenceOperation property:
                int count = PartsOf(place).Length;
                Body.Discard(CallAccessor(property, property.Property.SetMethod, [.. parts.Take(count), value]));
                break;
            default:
                StoreVariable(BoundMethod.VariableOf(place)!, value);
                break;
        }
    }

    public void StoreField(IFieldSymbol field, CExpression? owner, CExpression value, IOperation operation)
    {
        CExpression? member = method.Members.FieldToWrite(field, owner, value, operation.Syntax.GetLocation());
        if (member is not null)
        {
            Body.Add($"{member.Text} = {value.Text};", member.Effects | value.Effects | Effects.WritesObjects);
        }
    }

    private void StoreItem(CExpression array, CExpression index, CExpression value, bool isChecked)
    {
        CExpression items = Body.Repeatable(array);
        CExpression at = Body.Repeatable(index);
        Fragment check = Body.SetAside(() => method.Members.CheckIndex(items, at));
        if (!isChecked && check.Lines.Count > 0)
        {
            // C# works the value out before it checks the index.
            value = Body.Repeatable(value);
            Body.Add(check);
        }

        // An array that becomes an item of another can be written through that.
        method.Pass.Facts.NoteWrittenItems(array.Holders.Concat(value.Type is IArrayTypeSymbol ? value.Holders : []));
        CExpression item = method.Members.Item(items, at);
        Body.Add($"{item.Text} = {value.Text};", items.Effects | at.Effects | value.Effects | Effects.WritesObjects);
    }

    private void StoreVariable(ISymbol variable, CExpression value)
    {
        if (method.Pass.Facts.AreItemsWritten(variable))
        {
            method.Pass.Facts.NoteWrittenItems(value.Holders);
        }

        Body.Add($"{method.Variables.Read(variable).Text} = {value.Text};", value.Effects | Effects.WritesLocals);
    }
}
