using System.Reflection;

namespace ImpedanceCodegen.Hil.Native;

/// <summary>The firmware sources that this library carries.</summary>
internal static class EmbeddedFiles
{
    private static readonly Assembly Library = typeof(EmbeddedFiles).Assembly;

    /// <summary>In a fixed order, and named without the prefix.</summary>
    public static IEnumerable<(string Name, string Text)> Under(string prefix) =>
        Library
            .GetManifestResourceNames()
            .Where(name => name.StartsWith(prefix, StringComparison.Ordinal))
            .Order(StringComparer.Ordinal)
            .Select(name => (name[prefix.Length..], Read(name)));

    public static string Read(string name)
    {
        using var reader = new StreamReader(Library.GetManifestResourceStream(name)!);
        return reader.ReadToEnd();
    }
}
