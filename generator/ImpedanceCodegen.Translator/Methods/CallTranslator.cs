using ImpedanceCodegen.Translator.Knowledge;
using ImpedanceCodegen.Translator.Naming;
using ImpedanceCodegen.Translator.Source;
using Microsoft.CodeAnalysis.Operations;

namespace ImpedanceCodegen.Translator.Methods;

/// <summary>
/// Calls. A virtual one goes straight to the only method that it can reach in this design, or through a switch on the
/// object's class.
/// </summary>
internal sealed class CallTranslator(MethodTranslation method)
{
    private static readonly Dictionary<string, string> BuiltIn = new()
    {
        ["System.BitConverter.DoubleToInt64Bits(double)"] = "bits_of_double",
        ["System.BitConverter.Int64BitsToDouble(long)"] = "double_from_bits",
        ["double.IsNaN(double)"] = "is_nan",
    };

    private TranslationPass Pass => method.Pass;

    public CExpression Translate(IInvocationOperation invocation)
    {
        List<Func<CExpression>> operands = [];
        if (invocation.Instance is { } instance)
        {
            operands.Add(() => method.Expressions.Whole(instance));
        }

        // Named arguments are evaluated as they are written, and passed in the order of the parameters.
        int first = operands.Count;
        operands.AddRange(invocation.Arguments.Select(argument => (Func<CExpression>)(() => Argument(argument))));
        CExpression[] asWritten = method.Body.InOrder([.. operands]);
        CExpression[] asPassed = [.. asWritten];
        for (int i = 0; i < invocation.Arguments.Length; i++)
        {
            asPassed[first + invocation.Arguments[i].Parameter!.Ordinal] = asWritten[first + i];
        }

        return Call(invocation, invocation.TargetMethod, asPassed, invocation.IsVirtual);
    }

    /// <summary>The first operand of an instance method is its object.</summary>
    public CExpression Call(IOperation operation, IMethodSymbol called, CExpression[] operands, bool isVirtual)
    {
        if (!called.Locations[0].IsInSource || called.IsGenericMethod || called.MethodKind == MethodKind.LocalFunction)
        {
            return CallBuiltIn(operation, called, operands);
        }

        if (called.IsStatic)
        {
            return CallExactly(operation, called, null, operands);
        }

        CExpression owner = operands[0];
        CExpression[] arguments = [.. operands.Skip(1)];
        IGrouping<IMethodSymbol, INamedTypeSymbol>[] targets =
        [
            .. Pass.ClassesOf(owner)
                .GroupBy<INamedTypeSymbol, IMethodSymbol>(
                    type => isVirtual ? type.ImplementationOf(called) : called,
                    SymbolEqualityComparer.Default
                ),
        ];
        return targets.Length switch
        {
            0 => method.Expressions.Thrown(called.ReturnType),
            1 => CallExactly(operation, targets[0].Key, owner, arguments),
            _ => CallByClass(operation, targets, method.Body.Repeatable(owner), arguments),
        };
    }

    private static Effects EffectsOf(IEnumerable<CExpression> operands) =>
        operands.Aggregate(Effects.None, (all, operand) => all | operand.Effects);

    private static CExpression CallBuiltIn(IOperation operation, IMethodSymbol called, CExpression[] operands)
    {
        if (!BuiltIn.TryGetValue(called.ToDisplayString(), out string? function))
        {
            throw new NotPortableException(operation, $"{called} has no translation into C");
        }

        return new CExpression($"{CNames.Prefix}{function}({operands[0].Text})", called.ReturnType)
        {
            Effects = EffectsOf(operands),
        };
    }

    private CExpression Argument(IArgumentOperation argument)
    {
        if (argument.Parameter!.RefKind == RefKind.None)
        {
            return method.Expressions.Whole(argument.Value);
        }

        ISymbol? variable = BoundMethod.VariableOf(argument.Value);
        if (variable is null || argument.Parameter.Type is IArrayTypeSymbol)
        {
            throw new NotPortableException(
                argument,
                "only a local or a parameter, and no array, can be passed by reference"
            );
        }

        bool isNew = argument.Value is IDeclarationExpressionOperation;
        CExpression place = isNew
            ? method.Variables.DeclareEarly((ILocalSymbol)variable)
            : method.Variables.Read(variable);
        return new CExpression("&" + place.Text, place.Type) { Binding = Binding.Unary };
    }

    private CExpression CallExactly(
        IOperation operation,
        IMethodSymbol target,
        CExpression? owner,
        CExpression[] arguments
    )
    {
        if (target.ContainingType.TypeKind == TypeKind.Interface)
        {
            return CallPort(target, owner!, arguments);
        }

        CExpression? self = owner;
        if (target.BackingField() is { } field)
        {
            // An object of a derived class reaches the field through its base.
            bool isOfClass =
                owner?.Type is INamedTypeSymbol { TypeKind: TypeKind.Class } type && type.IsA(field.ContainingType);
            self = owner is null || isOfClass ? owner : method.Expressions.AsType(owner, field.ContainingType);
            return Access(operation, field, self, arguments);
        }

        List<CExpression> passed = [];
        if (MethodTranslation.TakesSelf(Pass, target))
        {
            passed.Add(method.Expressions.AsType(self!, target.ContainingType));
        }
        else if (self is not null)
        {
            method.Body.Discard(self);
        }

        passed.AddRange(arguments);
        return CallFunction(target, passed, arguments);
    }

    private CExpression Access(IOperation operation, IFieldSymbol field, CExpression? owner, CExpression[] arguments)
    {
        if (arguments.Length == 0)
        {
            return method.Members.ReadField(field, owner, operation.Syntax.GetLocation());
        }

        method.Assignments.StoreField(field, owner, arguments[0], operation);
        return method.Choices.Nothing;
    }

    private CExpression CallFunction(IMethodSymbol target, List<CExpression> passed, CExpression[] arguments)
    {
        for (int i = 0; i < arguments.Length; i++)
        {
            Pass.NoteFlow(arguments[i], target.Parameters[i]);
        }

        Pass.Reach(target);
        List<string> texts = [.. passed.Select(operand => operand.Text)];
        if (MethodTranslation.TakesMemory(Pass, target))
        {
            method.NeedMemory();
            texts.Insert(0, CNames.Memory);
        }

        bool takesReference = target.Parameters.Any(parameter => parameter.RefKind != RefKind.None);
        Effects onLocals = takesReference ? Effects.ReadsLocals | Effects.WritesLocals : Effects.None;
        IntegerBounds returned = Pass.Facts.BoundsOf(target) ?? IntegerBounds.Unknown;
        return new CExpression($"{CNames.OfFunction(target)}({string.Join(", ", texts)})", target.ReturnType)
        {
            Effects = EffectsOf(passed) | Pass.Facts.EffectsOf(target) | onLocals,
            Bounds = returned.WrappedInto(target.ReturnType),
            Holders = [target],
        };
    }

    private CExpression CallPort(IMethodSymbol member, CExpression port, CExpression[] arguments)
    {
        method.Body.Discard(port);
        method.NeedMemory();
        List<string> texts = [];
        foreach (CExpression argument in arguments)
        {
            Pass.Facts.NoteWrittenItems(CTypes.IsArray(argument.Type) ? argument.Holders : []);
            texts.Add(CTypes.IsArray(argument.Type) ? argument.Within(Binding.Primary) + ".items" : argument.Text);
        }

        Func<string, IEnumerable<string>, string> call = Pass.Ports[Pass.ClassesOf(port).First(IsPort)];
        return new CExpression(call(CNames.InApi(member), texts), member.ReturnType)
        {
            Effects = EffectsOf(arguments) | Effects.ReadsObjects | Effects.WritesObjects,
        };

        static bool IsPort(INamedTypeSymbol type) => type.TypeKind == TypeKind.Interface;
    }

    private CExpression CallByClass(
        IOperation operation,
        IGrouping<IMethodSymbol, INamedTypeSymbol>[] targets,
        CExpression owner,
        CExpression[] arguments
    )
    {
        FunctionBody body = method.Body;
        ITypeSymbol type = targets[0].Key.ReturnType;
        string? result = method.Choices.DeclareResult(type);
        List<CExpression> values = [];
        body.Add($"switch (CLASS_ID({owner.Text})) {{", owner.Effects);
        foreach (IGrouping<IMethodSymbol, INamedTypeSymbol> target in targets)
        {
            foreach (INamedTypeSymbol ofClass in target)
            {
                body.Add($"case {Pass.Layout.IdOf(ofClass)}:");
            }

            Fragment call = body.SetAside(() =>
            {
                CExpression value = CallExactly(operation, target.Key, owner, arguments);
                method.Choices.SetResult(result, value);
                values.Add(value);
                body.Add("break;");
            });
            body.AddIndented(call.Lines.Count == 2 ? call : body.SetAside(() => body.AddBlock("", call)));
        }

        body.Add("}");
        return method.Choices.OneOf(result, values, type);
    }
}
