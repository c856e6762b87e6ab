using ImpedanceCodegen.Compiler.Diagnostics;

namespace ImpedanceCodegen.Compiler.Input;

/// <summary>A TOML value that remembers where it stands.</summary>
internal abstract record TomlValue(Place Place, string Description);

internal sealed record TomlNumber(Place Place, double Value) : TomlValue(Place, "a number");

internal sealed record TomlText(Place Place, string Value) : TomlValue(Place, "text");

internal sealed record TomlFlag(Place Place, bool Value) : TomlValue(Place, "true or false");

internal sealed record TomlDate(Place Place) : TomlValue(Place, "a date");

internal sealed record TomlList(Place Place, List<TomlValue> Items) : TomlValue(Place, "a list");

internal sealed record TomlTable(Place Place) : TomlValue(Place, "a table")
{
    public Dictionary<string, (Place Key, TomlValue Value)> Entries { get; } = new(StringComparer.Ordinal);
}
