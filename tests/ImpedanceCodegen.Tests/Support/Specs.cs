using System.Text.RegularExpressions;
using ImpedanceCodegen.Compiler;
using ImpedanceCodegen.Compiler.Printing;
using ImpedanceCodegen.Hil.Controllers;
using ImpedanceCodegen.Hil.Files;
using ImpedanceCodegen.Runtime;

namespace ImpedanceCodegen.Tests.Support;

/// <summary>Specs as text, and the short ways from there to a compilation or a running law.</summary>
internal static class Specs
{
    public static string Sea => Reference("sea");

    public static string Stiff => Reference("stiff");

    /// <summary>The reference joint at 300 Hz, where sampling shows.</summary>
    public static string SlowSea(double forceGain, double torqueGain, double damping) =>
        Sea.With("loop.rate_hz", 300)
            .With("shaping.force_gain", forceGain)
            .With("shaping.torque_gain", torqueGain)
            .With("robot.damping", damping);

    /// <summary>A reference spec, with the path of its URDF made absolute.</summary>
    public static string Reference(string name) =>
        Regex.Replace(File.ReadAllText(Repository.Reference(name + ".impedance.toml")), "(?<=urdf = \")[^\"]+", match =>
            (
                match.Value.StartsWith("../", StringComparison.Ordinal)
                    ? Repository.Shared("robots", Path.GetFileName(match.Value))
                    : Repository.Reference(match.Value)
            ).Replace('\\', '/')
        );

    /// <summary>
    /// Sets a key such as "loop.rate_hz", adding it and its table if need be. A null value removes it.
    /// </summary>
    public static string With(this string spec, string dottedKey, object? value)
    {
        int dot = dottedKey.LastIndexOf('.');
        string table = dot < 0 ? "" : dottedKey[..dot];
        string key = dottedKey[(dot + 1)..];
        if (table != "" && !spec.Contains($"[{table}]"))
        {
            spec += $"\n[{table}]\n";
        }

        List<string> lines = [.. spec.Split('\n')];
        int position =
            table == "" ? 0 : lines.FindIndex(line => line.StartsWith($"[{table}]", StringComparison.Ordinal)) + 1;
        int found = lines.FindIndex(position, line =>
            line.StartsWith('[') || line.StartsWith(key + " =", StringComparison.Ordinal)
        );
        if (found >= 0 && !lines[found].StartsWith('['))
        {
            position = found;
            lines.RemoveAt(position);
        }

        if (value is not null)
        {
            lines.Insert(position, $"{key} = {Toml(value)}");
        }

        return string.Join('\n', lines);
    }

    /// <summary>A word in lower case is quoted; any other text is TOML already.</summary>
    public static string Toml(object value) =>
        value switch
        {
            string text => Regex.IsMatch(text, "^(?!(nan|inf|true|false)$)[a-z][a-z0-9_-]*$") ? $"\"{text}\"" : text,
            Matrix matrix => Toml(matrix.ToRowArrays()),
            System.Collections.IEnumerable items => $"[{string.Join(", ", items.Cast<object>().Select(Toml))}]",
            _ => FormattableString.Invariant($"{value}").ToLowerInvariant(),
        };

    public static SpecFile AsFile(this string spec) => new("test.impedance.toml", spec);

    public static Compilation Compile(this string spec, bool certify = true) =>
        spec.AsFile().Compile(new CompileOptions(Dialect.Dotnet, certify));

    public static ControlLaw Load(this string spec, Target target = Target.Dotnet) =>
        CompiledController.Build(spec.AsFile(), new CompileOptions(Dialect.For(target), Certify: false)).Load();
}
