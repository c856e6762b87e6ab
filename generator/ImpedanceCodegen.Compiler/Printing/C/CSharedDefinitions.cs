using System.Reflection;
using ImpedanceCodegen.Compiler.FromRuntime;

namespace ImpedanceCodegen.Compiler.Printing.C;

/// <summary>Prints the runtime's faults, states and flags as C, so that each is written only once.</summary>
internal static class CSharedDefinitions
{
    private const string Indent = "    ";

    public static string Faults() => Enumerators(typeof(Fault), "FAULT_");

    public static string States() => Enumerators(typeof(LoopState), "");

    public static string LimitingBits() => Enumerators(typeof(Limiting), "LIMITING_", except: nameof(Limiting.None));

    public static string CommandLimitingBits() =>
        Enumerators(typeof(CommandLimiting), "COMMAND_", except: nameof(CommandLimiting.None));

    public static string Readings() => Enumerators(typeof(MonitorLayout), "READING_");

    private static IEnumerable<FieldInfo> Constants(Type type) =>
        type.GetFields(BindingFlags.Public | BindingFlags.Static).OrderBy(field => field.MetadataToken);

    private static string Enumerators(Type type, string group, string? except = null) =>
        string.Join(
            ",\n",
            Constants(type)
                .Where(field => field.Name != except)
                .Select(field => $"{Indent}{EnumeratorName(group, field)} = {IntegerText(field)}")
        );

    private static string EnumeratorName(string group, FieldInfo field) =>
        CPrinter.Prefix + group + CPrinter.SnakeCase(field.Name).ToUpperInvariant();

    private static string IntegerText(FieldInfo field) =>
        FormattableString.Invariant($"{(int)field.GetRawConstantValue()}");
}
