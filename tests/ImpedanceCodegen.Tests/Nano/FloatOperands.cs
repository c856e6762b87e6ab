using Mono.Cecil;
using Mono.Cecil.Cil;

namespace ImpedanceCodegen.Tests.Nano;

/// <summary>IL has one compare and one divide for all types, so the evaluation stack is followed to tell which ones meet floating point.</summary>
internal static class FloatOperands
{
    /// <summary>The instructions that run with a float or a double on top of the stack.</summary>
    public static List<Instruction> Of(MethodDefinition method)
    {
        var found = new List<Instruction>();
        var atTargets = method.Body.ExceptionHandlers.ToDictionary(handler => handler.HandlerStart, handler => handler.HandlerType == ExceptionHandlerType.Catch ? new List<bool> { false } : []);
        List<bool> stack = [];
        foreach (Instruction instruction in method.Body.Instructions)
        {
            stack = atTargets.TryGetValue(instruction, out List<bool>? known) ? [.. known] : stack;
            bool top = stack.LastOrDefault();
            found.AddRange(top ? [instruction] : []);
            int pops = Pops(instruction, stack.Count);
            stack.RemoveRange(stack.Count - pops, pops);
            stack.AddRange(Enumerable.Repeat(GivesFloat(instruction, method, top), Pushes(instruction)));
            foreach (Instruction target in instruction.Operand as Instruction[] ?? (instruction.Operand is Instruction single ? [single] : []))
            {
                atTargets[target] = [.. stack];
            }

            stack = instruction.OpCode.FlowControl is FlowControl.Branch or FlowControl.Return or FlowControl.Throw ? [] : stack;
        }

        return found;
    }

    private static int Pops(Instruction instruction, int depth) => instruction.OpCode.StackBehaviourPop switch
    {
        StackBehaviour.Pop0 => 0,
        StackBehaviour.Varpop when instruction.Operand is IMethodSignature call => Math.Min(depth, call.Parameters.Count + (call.HasThis && instruction.OpCode.Code != Code.Newobj ? 1 : 0)),
        StackBehaviour.Varpop or StackBehaviour.PopAll => depth,
        var behaviour => behaviour.ToString().Split('_').Length,
    };

    private static int Pushes(Instruction instruction) => instruction.OpCode.StackBehaviourPush switch
    {
        StackBehaviour.Push0 => 0,
        StackBehaviour.Push1_push1 => 2,
        StackBehaviour.Varpush => ((IMethodSignature)instruction.Operand).ReturnType.MetadataType == MetadataType.Void ? 0 : 1,
        _ => 1,
    };

    private static bool GivesFloat(Instruction instruction, MethodDefinition method, bool top)
    {
        OpCode code = instruction.OpCode;
        TypeReference? type = code.Code switch
        {
            Code.Ldloc or Code.Ldloc_S => ((VariableDefinition)instruction.Operand).VariableType,
            >= Code.Ldloc_0 and <= Code.Ldloc_3 => method.Body.Variables[code.Code - Code.Ldloc_0].VariableType,
            Code.Ldarg or Code.Ldarg_S => ((ParameterDefinition)instruction.Operand).ParameterType,
            >= Code.Ldarg_0 and <= Code.Ldarg_3 => method.Parameters.ElementAtOrDefault(code.Code - Code.Ldarg_0 - (method.HasThis ? 1 : 0))?.ParameterType,
            Code.Ldfld or Code.Ldsfld => ((FieldReference)instruction.Operand).FieldType,
            Code.Call or Code.Callvirt => ((MethodReference)instruction.Operand).ReturnType,
            _ => null,
        };
        return type?.MetadataType is MetadataType.Single or MetadataType.Double
            || code.StackBehaviourPush is StackBehaviour.Pushr4 or StackBehaviour.Pushr8
            || (top && code.Code is Code.Dup or Code.Add or Code.Sub or Code.Mul or Code.Div or Code.Rem or Code.Neg);
    }
}
