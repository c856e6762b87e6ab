using Mono.Cecil;
using Mono.Cecil.Cil;

namespace ImpedanceCodegen.Tests.Nano;

/// <summary>
/// Reads IL for what nanoFramework's interpreter compiles and then gets wrong, refuses, or allocates for.
/// </summary>
internal sealed class NanoAudit(IReadOnlyList<ModuleDefinition> modules)
{
    private const int MostEntries = 255;

    private static readonly Code[] Unsupported =
    [
        Code.Localloc,
        Code.Calli,
        Code.Ldftn,
        Code.Ldvirtftn,
        Code.Constrained,
        Code.Volatile,
        Code.Ckfinite,
    ];
    private static readonly Code[] Allocating = [Code.Newobj, Code.Newarr, Code.Box, Code.Ldstr];

    // With NaN these are true on the interpreter and false on the desktop. The forms with ".un" that follow from
    // "less than" and "at most" are true on both, and those that follow from "greater" are false where they should be
    // true.
    private static readonly Code[] WrongForNaN =
    [
        Code.Cgt,
        Code.Bgt,
        Code.Bgt_S,
        Code.Bge,
        Code.Bge_S,
        Code.Clt_Un,
        Code.Blt_Un,
        Code.Blt_Un_S,
        Code.Ble_Un,
        Code.Ble_Un_S,
    ];

    // Measured on the interpreter.
    private static readonly string[] FreeOfAllocation =
    [
        "DoubleToInt64Bits",
        "Int64BitsToDouble",
        "IsNaN",
        "Sleep",
        "get_Length",
        "get_Chars",
    ];

    private IEnumerable<TypeDefinition> Types => modules.SelectMany(module => module.GetTypes());

    private IEnumerable<MethodDefinition> Methods =>
        Types.SelectMany(type => type.Methods).Where(method => method.HasBody);

    /// <summary>
    /// What is wrong anywhere, and what allocates in or below a method for which <paramref name="runsEveryCycle"/>
    /// holds.
    /// </summary>
    public List<string> Findings(Func<MethodDefinition, bool> runsEveryCycle) =>
        [
            .. modules
                .Where(module => CodeBytes(module) > 64 * 1024)
                .Select(module => $"{module.Name}: more than 64 KB of bytecode"),
            .. Types.SelectMany(type => Judge(type).Select(problem => $"{type.Name}: {problem}")),
            .. Methods.SelectMany(method => Judge(method).Select(problem => $"{Name(method)}: {problem}")),
            .. Reachable(Methods.Where(runsEveryCycle))
                .SelectMany(method => Allocations(method).Select(problem => $"{Name(method)}: {problem}")),
        ];

    public static int CodeBytes(ModuleDefinition module) =>
        module
            .GetTypes()
            .SelectMany(type => type.Methods)
            .Where(method => method.HasBody)
            .Sum(method => method.Body.CodeSize);

    private static string Name(MethodDefinition method) => $"{method.DeclaringType.Name}.{method.Name}";

    private static bool IsUnsupported(TypeReference type) =>
        type.IsGenericInstance
        || type.IsGenericParameter
        || type.IsFunctionPointer
        || type is ArrayType { Rank: > 1 }
        || (type is TypeSpecification wrapped && IsUnsupported(wrapped.ElementType));

    private static IEnumerable<string> Judge(TypeDefinition type) =>
        Found(
            (
                type.HasGenericParameters || type.Fields.Any(field => IsUnsupported(field.FieldType)),
                "generics or a rectangular array"
            ),
            (type.Fields.Count > MostEntries, "more than 255 fields"),
            (type.Methods.Count > MostEntries, "more than 255 methods"),
            (type.IsInterface && type.Methods.Any(method => method.HasBody), "a default interface method")
        );

    private static IEnumerable<string> Judge(MethodDefinition method)
    {
        MethodBody body = method.Body;
        var steps = EvaluationStack.Follow(method);
        Instruction[] onFloats =
        [
            .. steps.Where(step => step.Takes.LastOrDefault() == StackKind.Float).Select(step => step.Instruction),
        ];
        return Found(
            (body.Variables.Count > MostEntries, "more than 255 locals"),
            (body.MaxStackSize > MostEntries, "an evaluation stack above 255"),
            (body.Variables.Any(local => local.VariableType.IsPointer), "a pointer local"),
            (
                method.HasGenericParameters
                    || body.Variables.Any(local => IsUnsupported(local.VariableType))
                    || method.Parameters.Any(parameter => IsUnsupported(parameter.ParameterType))
                    || body.Instructions.Any(i =>
                        i.Operand is MethodReference called
                        && (called.IsGenericInstance || IsUnsupported(called.DeclaringType))
                    ),
                "generics or a rectangular array"
            ),
            (
                body.Instructions.Any(i => Unsupported.Contains(i.OpCode.Code)),
                "an instruction that the interpreter lacks"
            ),
            (body.Instructions.Any(i => i.OpCode.Name.Contains(".ovf")), "checked arithmetic, which is ignored"),
            (
                body.Instructions.Any(i =>
                    i.Operand is Instruction target && Math.Abs(target.Offset - i.Offset) > short.MaxValue
                ),
                "a branch beyond 32 KB"
            ),
            (
                body.Instructions.Any(i =>
                    i.Operand
                        is double.PositiveInfinity
                            or double.NegativeInfinity
                            or float.PositiveInfinity
                            or float.NegativeInfinity
                ),
                "an infinity, and all of those are equal"
            ),
            (
                steps.Any(step => TakesUnsignedAsSigned(step.Instruction, step.Takes, method)),
                "an unsigned value taken as signed before it is stored, which keeps it unsigned"
            ),
            (onFloats.Any(i => WrongForNaN.Contains(i.OpCode.Code)), "a floating-point > or >=, which is true for NaN"),
            (
                onFloats.Any(i => i.OpCode.Code is Code.Div or Code.Rem && !IsNonZeroConstant(i.Previous))
                    && !GuardedArithmetic.Divisions.Contains(Name(method)),
                "a division whose divisor is not known to be guarded"
            ),
            (
                onFloats.Any(i =>
                    i.OpCode.Name.StartsWith("conv.", StringComparison.Ordinal) && i.OpCode.Name[5] != 'r'
                ) && !GuardedArithmetic.Conversions.Contains(Name(method)),
                "a conversion to an integer that is not known to be in range"
            )
        );
    }

    private static bool TakesUnsignedAsSigned(Instruction instruction, StackKind[] takes, MethodDefinition method) =>
        instruction.OpCode.Code switch
        {
            Code.Conv_R4 or Code.Conv_R8 or Code.Conv_I8 or Code.Shr => takes[0] == StackKind.Unsigned,
            Code.Ret => takes is [StackKind.Unsigned] && IsSigned(method.ReturnType),

            // That one takes the bytes as they are, whatever the sign.
            Code.Call or Code.Callvirt when instruction.Operand is MethodReference { Name: "PutInteger" } => false,
            Code.Call or Code.Callvirt => ((MethodReference)instruction.Operand)
                .Parameters.Reverse()
                .Zip(Enumerable.Reverse(takes))
                .Any(pair => pair.Second == StackKind.Unsigned && IsSigned(pair.First.ParameterType)),
            _ => false,
        };

    private static bool IsSigned(TypeReference type) => type.MetadataType is MetadataType.Int32 or MetadataType.Int64;

    private static bool IsNonZeroConstant(Instruction instruction) =>
        instruction.Operand is (double and not 0.0) or (float and not 0f);

    private static IEnumerable<string> Found(params (bool Holds, string Problem)[] checks) =>
        checks.Where(check => check.Holds).Select(check => check.Problem);

    private bool IsStruct(TypeReference type) =>
        type.IsValueType
        && !type.IsPrimitive
        && Types.FirstOrDefault(own => own.FullName == type.FullName) is not { IsEnum: true };

    private IEnumerable<string> Allocations(MethodDefinition method)
    {
        // Making an exception is the end of the cycle.
        Instruction[] code =
        [
            .. method.Body.Instructions.Where(i =>
                !new[] { i.Next, i.Next?.Next, i.Next?.Next?.Next }.Any(next => next?.OpCode.Code == Code.Throw)
            ),
        ];
        return Found(
            (code.Any(i => Allocating.Contains(i.OpCode.Code)), "allocates in the cycle"),
            (
                method.Body.Variables.Any(local => IsStruct(local.VariableType))
                    || method.Parameters.Any(parameter => IsStruct(parameter.ParameterType)),
                "a struct, which allocates"
            ),
            (
                code.Any(i =>
                    i.Operand is MethodReference called
                    && called.DeclaringType.Scope.Name == "mscorlib"
                    && !FreeOfAllocation.Contains(called.Name)
                ),
                "a library call that may allocate"
            )
        );
    }

    /// <summary>A virtual call may reach any method of that name.</summary>
    private HashSet<MethodDefinition> Reachable(IEnumerable<MethodDefinition> roots)
    {
        ILookup<string, MethodDefinition> byName = Methods.ToLookup(method => method.Name);
        var reached = new HashSet<MethodDefinition>();
        var waiting = new Stack<MethodDefinition>(roots);
        while (waiting.TryPop(out MethodDefinition? method))
        {
            IEnumerable<MethodReference> calls = reached.Add(method)
                ? method
                    .Body.Instructions.Where(i => i.OpCode.Code is Code.Call or Code.Callvirt)
                    .Select(i => (MethodReference)i.Operand)
                : [];
            calls
                .SelectMany(call => byName[call.Name].Where(own => own.IsVirtual || own.FullName == call.FullName))
                .ToList()
                .ForEach(waiting.Push);
        }

        return reached;
    }
}
