namespace ImpedanceCodegen.Translator.Programs;

/// <summary>An interface that the C# calls and hand-written C implements.</summary>
/// <param name="Interface">Its members take and return only numbers, bools, enums and arrays of numbers.</param>
/// <param name="StandIn">The object that the constructors were given for it.</param>
/// <param name="Name">
/// The member of the program's struct that points to its functions. For a port that is linked, it is what the names of
/// its functions start with.
/// </param>
internal sealed record PortPlan(Type Interface, object StandIn, string Name)
{
    /// <summary>Whether its functions are in the same file, and take the program's struct first.</summary>
    public bool IsLinked { get; init; }
}

/// <summary>What to translate.</summary>
/// <param name="Name">The name of the struct that holds all objects. Every name in the header starts with it.</param>
/// <param name="Root">The object whose methods are the entry points, with all that it holds.</param>
internal sealed record ProgramPlan(string Name, object Root)
{
    public IReadOnlyList<PortPlan> Ports { get; init; } = [];

    /// <summary>The root's members that become entry points. Null stands for all the public ones.</summary>
    public IReadOnlyCollection<string>? Entries { get; init; }

    /// <summary>
    /// If set, the entry points are for hand-written C in the same file: they are static, their names start with
    /// "NAME_call_", each array that they take has this length, and they leave an exception in "has_thrown".
    /// </summary>
    public int? WrappedArrayLength { get; init; }

    /// <summary>
    /// Given all the objects, it names the arrays whose items the hand-written C declares, each with its member of the
    /// struct.
    /// </summary>
    public Func<IEnumerable<object>, IEnumerable<(Array Array, string Member)>> Places { get; init; } = _ => [];

    /// <summary>Whether the law's C stands before it in the same file, and has the arithmetic on doubles.</summary>
    public bool FollowsLaw { get; init; }

    /// <summary>The enums whose constants another header declares.</summary>
    public IReadOnlyCollection<string> DeclaredEnums { get; init; } = [];
}

/// <summary>The C of a program, in the parts that a header and a source file are put together from.</summary>
internal sealed record ProgramText
{
    /// <summary>For the header: the constants of the API, and a struct of functions for each port.</summary>
    public required string Ports { get; init; }

    /// <summary>For the header: the struct of each class.</summary>
    public required string Types { get; init; }

    /// <summary>For the header: the members of the program's struct.</summary>
    public required string Members { get; init; }

    /// <summary>For the header: the declarations of the entry points.</summary>
    public required string Entries { get; init; }

    /// <summary>
    /// For the source, before any hand-written C: macros, constants and the declarations of all functions.
    /// </summary>
    public required string Declarations { get; init; }

    /// <summary>For the source: the functions, and NAME_init_objects, which first zeroes the whole struct.</summary>
    public required string Functions { get; init; }

    /// <summary>The offset of each pointer in the struct, as the items of a table.</summary>
    public required string Pointers { get; init; }
}
