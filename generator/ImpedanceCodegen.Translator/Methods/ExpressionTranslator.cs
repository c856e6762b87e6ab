using ImpedanceCodegen.Translator.Knowledge;
using ImpedanceCodegen.Translator.Naming;
using ImpedanceCodegen.Translator.Source;
using Microsoft.CodeAnalysis.CSharp;
using Microsoft.CodeAnalysis.CSharp.Syntax;
using Microsoft.CodeAnalysis.Operations;

namespace ImpedanceCodegen.Translator.Methods;

/// <summary>The list of the portable expressions, and the constants and conversions among them.</summary>
internal sealed class ExpressionTranslator(MethodTranslation method)
{
    private const string NoAllocation = "a cycle may not allocate; make it in a constructor";

    /// <summary>As the whole of a statement, which must then test for an exception.</summary>
    public CExpression Whole(IOperation operation)
    {
        CExpression value = Translate(operation);
        return IsVouchedFor(operation) ? NotNull(value) : value;
    }

    /// <summary>As a part of another expression.</summary>
    public CExpression Part(IOperation operation) => method.Body.Operand(Whole(operation));

    public CExpression Constant(object? value, ITypeSymbol type)
    {
        string text = method.Pass.Storage.ValueText(value, type, method.Method);
        bool isSigned = text[0] is '-' or '(';
        return new CExpression(text, type)
        {
            Binding = isSigned ? Binding.Unary : Binding.Primary,
            Bounds = IntegerBounds.OfValue(value).WrappedInto(type),
            Values = [value],
        };
    }

    public CExpression Flag(bool value) => Constant(value, method.BoolType);

    /// <summary>Throws, and gives a value for the code after that, which is never reached.</summary>
    public CExpression Thrown(ITypeSymbol type)
    {
        method.Body.AddThrow();
        return new CExpression(method.Types.DefaultOf(type), type) { Binding = Binding.Unary, Values = [] };
    }

    /// <summary>The same reference, as a pointer to another class. Its class has been tested.</summary>
    public CExpression AsType(CExpression reference, ITypeSymbol type)
    {
        bool needsCast =
            type.TypeKind == TypeKind.Class && type.SpecialType == SpecialType.None && !type.Is(reference.Type);
        return reference with
        {
            Text = needsCast ? $"({method.Types.InSource(type)}){reference.Within(Binding.Unary)}" : reference.Text,
            Binding = needsCast ? Binding.Unary : reference.Binding,
            Type = type,
            Values = reference.Values?.Where(value => PatternTranslator.Fits(value, type)).ToList(),
        };
    }

    public static CExpression AsNumber(CExpression value, ITypeSymbol type)
    {
        string from = CTypes.Scalar(value.Type)!;
        string to = CTypes.Scalar(type)!;
        if (from == to)
        {
            return value with { Type = type };
        }

        var converted = new CExpression($"({to}){value.Within(Binding.Unary)}", type)
        {
            Binding = Binding.Unary,
            Effects = value.Effects,
            Bounds = CTypes.IsReal(type) ? IntegerBounds.Unknown : value.Bounds.WrappedInto(type),
        };
        bool isPromotion = to == "int32_t" && IntegerBounds.Of(value.Type).IsWithin(IntegerBounds.Of(type));
        return isPromotion ? converted with { Text = value.Text, Binding = value.Binding } : converted;
    }

    /// <summary>Whether it is followed by "!", which turns the compiler's proof that it is not null off.</summary>
    private static bool IsVouchedFor(IOperation operation)
    {
        SyntaxNode? parent = operation
            .Syntax.Ancestors()
            .FirstOrDefault(node => node is not ParenthesizedExpressionSyntax);
        return !operation.IsImplicit && parent.IsKind(SyntaxKind.SuppressNullableWarningExpression);
    }

    private static bool IsWrittenInHexadecimal(IOperation literal) =>
        literal.ConstantValue.Value is int && literal.Syntax.ToString().StartsWith("0x", StringComparison.Ordinal);

    private CExpression NotNull(CExpression reference)
    {
        CExpression value = method.Body.Repeatable(reference);
        CExpression isNull = method.Patterns.IsNull(value);
        if (!isNull.IsAlwaysFalse)
        {
            method.Body.AddThrowIf(isNull.Text, isNull.Effects);
        }

        return value;
    }

    private CExpression Translate(IOperation operation) =>
        operation switch
        {
            ILiteralOperation literal => Literal(literal),
            IDefaultValueOperation { ConstantValue.HasValue: true } => Literal(operation),
            ILocalReferenceOperation { Local.IsConst: true } => Literal(operation),
            ILocalReferenceOperation reference => method.Variables.Read(reference.Local),
            IParameterReferenceOperation reference => method.Variables.Read(reference.Parameter),
            IInstanceReferenceOperation reference => AsType(method.Members.Self(), reference.Type!),
            IFieldReferenceOperation or IPropertyReferenceOperation or IArrayElementReferenceOperation =>
                method.Assignments.Read(operation),
            IInvocationOperation invocation => method.Calls.Translate(invocation),
            IConversionOperation conversion => Convert(conversion),
            IUnaryOperation unary => method.Operators.Translate(unary),
            IBinaryOperation { Type.SpecialType: SpecialType.System_String, ConstantValue.HasValue: true } => Literal(
                operation
            ),
            IBinaryOperation binary => method.Operators.Translate(binary),
            ISimpleAssignmentOperation { IsRef: false } assignment => method.Assignments.Assign(assignment),
            ICompoundAssignmentOperation assignment => method.Assignments.Update(assignment),
            IIncrementOrDecrementOperation increment => method.Assignments.Increment(increment),
            IConditionalOperation { IsRef: false } choice => method.Choices.Translate(choice),
            ICoalesceOperation coalesce => method.Choices.Translate(coalesce),
            IConditionalAccessOperation access => method.Choices.Translate(access),
            IConditionalAccessInstanceOperation => method.Choices.AccessedReference,
            ISwitchExpressionOperation choice => method.Choices.Translate(choice),
            IIsPatternOperation test => method.Patterns.Matches(Subject(test.Value), test.Pattern),
            IIsTypeOperation test => method.Patterns.IsOfType(Subject(test.ValueOperand), test.TypeOperand),
            IObjectCreationOperation or IArrayCreationOperation or IInterpolatedStringOperation =>
                throw new NotPortableException(operation, NoAllocation),
            _ => throw NotPortableException.For(operation),
        };

    private CExpression Subject(IOperation operation) => method.Body.Repeatable(Whole(operation));

    private CExpression Literal(IOperation literal)
    {
        ITypeSymbol type = literal.Type ?? method.Pass.Source.TypeOf(SpecialType.System_Object);
        CTypes.RequirePortable(type, literal.Syntax.GetLocation());
        CExpression constant = Constant(literal.ConstantValue.Value, type);
        return IsWrittenInHexadecimal(literal)
            ? constant with
            {
                Text = literal.Syntax.ToString().Replace("_", ""),
            }
            : constant;
    }

    private CExpression Convert(IConversionOperation conversion)
    {
        ITypeSymbol type = conversion.Type!;
        CTypes.RequirePortable(type, conversion.Syntax.GetLocation());
        if (conversion.Operand is IThrowOperation thrown)
        {
            method.Statements.AddThrow(thrown);
            return new CExpression(method.Types.DefaultOf(type), type) { Binding = Binding.Unary, Values = [] };
        }

        bool hasNoName = conversion.Operand is not IFieldReferenceOperation and not IBinaryOperation;
        if (conversion.ConstantValue.HasValue && hasNoName)
        {
            return Constant(conversion.ConstantValue.Value, type);
        }

        CExpression value = Part(conversion.Operand);
        if (conversion.Conversion.IsIdentity || type.Is(value.Type))
        {
            return value;
        }

        bool areNumbers = CTypes.Scalar(type) is not null && CTypes.Scalar(value.Type) is not null;
        if (areNumbers && !conversion.IsChecked)
        {
            return AsNumber(value, type);
        }

        if (!conversion.Conversion.IsReference || CTypes.IsArray(type) || CTypes.IsArray(value.Type))
        {
            throw NotPortableException.For(conversion);
        }

        return conversion.Conversion.IsImplicit ? AsType(value, type) : Downcast(conversion, value);
    }

    private CExpression Downcast(IConversionOperation conversion, CExpression reference)
    {
        ITypeSymbol type = conversion.Type!;
        CExpression value = method.Body.Repeatable(reference);
        CExpression fits = method.Patterns.IsOfType(value, type);
        return method.Choices.Choose(fits, () => AsType(value, type), Otherwise, type);

        CExpression Otherwise()
        {
            if (!conversion.IsTryCast)
            {
                CExpression isObject = method.Operators.Not(method.Patterns.IsNull(value));
                method.Body.AddThrowIf(isObject.Text, isObject.Effects);
            }

            return Constant(null, type);
        }
    }
}
