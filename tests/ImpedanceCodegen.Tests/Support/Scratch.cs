namespace ImpedanceCodegen.Tests.Support;

/// <summary>A folder that lasts as long as one test.</summary>
internal sealed class Scratch : IDisposable
{
    public string Folder { get; } = Directory.CreateTempSubdirectory("impedance-test-").FullName;

    public string PathOf(string name) => Path.Combine(Folder, name);

    public string Write(string name, string text)
    {
        File.WriteAllText(PathOf(name), text);
        return PathOf(name);
    }

    public string Write(string name, byte[] bytes)
    {
        // Some file systems go to the disk when a file is overwritten.
        File.Delete(PathOf(name));
        File.WriteAllBytes(PathOf(name), bytes);
        return PathOf(name);
    }

    public string Spec(string text) => Write("test.impedance.toml", text);

    public void Dispose() => Directory.Delete(Folder, recursive: true);
}
