namespace ImpedanceCodegen.Compiler.Printing;

internal enum Target
{
    Dotnet,
    Nano,
    Arduino,
    C,
    CortexM4,
    Stm32f405,
}

/// <summary>What the C# of a target may use, and how large a method may grow there.</summary>
/// <param name="Name">How the generated header names it.</param>
/// <param name="HasIntrinsics">Fused multiply-add and vector registers.</param>
/// <param name="IsInterpreted">nanoFramework's rules hold: locals are scarce, and dividing by zero throws.</param>
/// <param name="MostLocals">Locals in one method.</param>
/// <param name="MostOperations">Operations in one method.</param>
internal sealed record Dialect(string Name, bool HasIntrinsics, bool IsInterpreted, int MostLocals, int MostOperations)
{
    // RyuJIT keeps 1,024 locals in registers, some of them its own, and stops optimising at 8,000 references to locals.
    public static readonly Dialect Dotnet = new(".NET 9 or later", true, false, 800, 2200);

    public static readonly Dialect OlderDotnet = Dotnet with { Name = ".NET before 9", HasIntrinsics = false };

    // The interpreter crashes above 255 locals.
    public static readonly Dialect Nano = new(".NET nanoFramework", false, true, 200, 2200);

    public static Dialect For(Target target) => target == Target.Nano ? Nano : Dotnet;
}
