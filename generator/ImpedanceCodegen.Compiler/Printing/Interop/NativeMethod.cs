namespace ImpedanceCodegen.Compiler.Printing.Interop;

/// <summary>A type as C# spells it, and as nanoFramework's checksum does.</summary>
internal sealed record NativeType(string Keyword, string Code)
{
    public static readonly NativeType Void = new("void", "VOID");
    public static readonly NativeType Int = new("int", "I4");
    public static readonly NativeType Long = new("long", "I8");
    public static readonly NativeType Ulong = new("ulong", "U8");
    public static readonly NativeType Bytes = new("byte[]", "SZARRAY_U1");
    public static readonly NativeType Doubles = new("double[]", "SZARRAY_R8");
}

/// <summary>
/// An extern method. <see cref="All"/> are those of a law in the firmware.
/// </summary>
internal sealed record NativeMethod(
    NativeType Result,
    string Name,
    string Summary,
    (NativeType Type, string Name)[] Parameters
)
{
    /// <summary>The arrays of JointSignals, in the order in which the glue reads them.</summary>
    public static readonly string[] Signals =
    [
        "linkPosition",
        "motorPosition",
        "linkVelocity",
        "motorVelocity",
        "externalTorque",
        "jointTorque",
        "extraTorque",
    ];

    /// <summary>
    /// The interpreter finds a native method by its place in the assembly, which for static methods is the order of the
    /// source.
    /// </summary>
    public static readonly NativeMethod[] All =
    [
        new(
            NativeType.Int,
            "StateBytes",
            "The size of one controller's state, or 0 if the firmware holds another design.",
            [(NativeType.Ulong, "fingerprint")]
        ),
        new(
            NativeType.Void,
            "Initialize",
            "Prepares a state for the other methods. It throws if the firmware holds another design.",
            [(NativeType.Bytes, "state"), (NativeType.Ulong, "fingerprint")]
        ),
        Routine("SetPosition", "position"),
        Routine("Start", Signals),
        Routine("Step", [.. Signals, "torque"]),
        Routine("ReportApplied", "torque"),
        Routine("Monitor", [.. Signals, "torque", "readings"]),
    ];

    public string Declaration => $"public static extern {Result.Keyword} {Name}({ParameterList});";

    private string ParameterList =>
        string.Join(", ", Parameters.Select(parameter => $"{parameter.Type.Keyword} {parameter.Name}"));

    private static NativeMethod Routine(string name, params string[] arrays) =>
        new(
            NativeType.Void,
            name,
            $"ControlLaw.{name}, on this state.",
            [(NativeType.Bytes, "state"), .. arrays.Select(array => (NativeType.Doubles, array))]
        );
}
