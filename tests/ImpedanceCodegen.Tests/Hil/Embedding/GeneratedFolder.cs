using ImpedanceCodegen.Hil.Native;

namespace ImpedanceCodegen.Tests.Hil.Embedding;

/// <summary>What `generate` writes for a spec, under the name Knee.</summary>
internal sealed class GeneratedFolder : IDisposable
{
    public static readonly string[] Arduino = ["--target", "arduino"];
    public static readonly string[] NativeCycle = ["--target", "nano", "--native-cycle"];

    public static readonly string StandIn = Repository.PathOf(
        "tests",
        "ImpedanceCodegen.Tests",
        "Hil",
        "Embedding",
        "StandIn"
    );

    private static readonly string[] Warnings = ["-Wall", "-Wextra", "-Wshadow", "-Wundef", "-Werror"];

    private readonly Scratch _scratch = new();

    public GeneratedFolder(string spec, string[] options)
    {
        string path = _scratch.Spec(spec.With("name", "\"Knee\""));
        Impedance.Run(["generate", path, .. options, "--out", Folder]).Expect(0);
    }

    public string Folder => _scratch.PathOf("Knee");

    public IEnumerable<string> Names =>
        Directory
            .GetFiles(Folder, "*", SearchOption.AllDirectories)
            .Select(path => Path.GetRelativePath(Folder, path).Replace('\\', '/'));

    public string Read(string name) => File.ReadAllText(Path.Combine(Folder, name));

    public void Edit(string name, Func<string, string> change) =>
        File.WriteAllText(Path.Combine(Folder, name), change(Read(name)));

    public string Run(string tool, params IEnumerable<string> arguments) =>
        new Tool(Repository.Tool(tool), "").Run(Folder, arguments);

    /// <summary>A shared library of the C in <paramref name="sources"/> and of this C++.</summary>
    public byte[] Link(string sources, params string[] cpp)
    {
        string[] common = [.. Warnings, "-fPIC", "-fvisibility=hidden", "-I", sources];
        Run("gcc", [.. common, "-c", $"{sources}/Knee.c", $"{sources}/Knee_board.c"]);

        // Without the last option, two libraries in one process would share their inline variables.
        string[] options = ["-std=gnu++17", "-fno-exceptions", "-fno-rtti", "-fno-gnu-unique"];
        string[] inputs = [$"{sources}/Knee_cycle.cpp", .. cpp, "Knee.o", "Knee_board.o"];
        Run("g++", [.. common, .. options, "-I", StandIn, "-I.", .. inputs, "-shared", "-o", "firmware.so"]);
        return File.ReadAllBytes(Path.Combine(Folder, "firmware.so"));
    }

    public void Dispose() => _scratch.Dispose();
}
