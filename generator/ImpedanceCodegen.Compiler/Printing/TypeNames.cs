namespace ImpedanceCodegen.Compiler.Printing;

/// <summary>
/// The types that generated C# names. Each is written in full, because a user's own type of the same name, in the
/// controller's namespace, would win over one from a using directive.
/// </summary>
internal static class TypeNames
{
    public const string Runtime = "global::ImpedanceCodegen.Runtime.";
    public const string ControlLaw = Runtime + "ControlLaw";
    public const string JointSignals = Runtime + "JointSignals";
    public const string LoopSettings = Runtime + "LoopSettings";
    public const string X86Fma = "global::System.Runtime.Intrinsics.X86.Fma";
}
