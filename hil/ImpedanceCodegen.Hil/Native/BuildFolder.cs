namespace ImpedanceCodegen.Hil.Native;

/// <summary>A temporary folder in which sources have been built.</summary>
internal sealed class BuildFolder : IDisposable
{
    private BuildFolder() { }

    public string Path { get; } = Directory.CreateTempSubdirectory("impedance-").FullName;

    /// <summary>Writes the files, and gives <paramref name="build"/> their folder. A failure leaves nothing.</summary>
    public static BuildFolder Build(IEnumerable<(string Name, string Text)> files, Action<string> build)
    {
        var folder = new BuildFolder();
        try
        {
            foreach ((string name, string text) in files)
            {
                var file = new FileInfo(System.IO.Path.Combine(folder.Path, name));
                file.Directory!.Create();
                File.WriteAllText(file.FullName, text);
            }

            build(folder.Path);
            return folder;
        }
        catch
        {
            folder.Dispose();
            throw;
        }
    }

    public void Dispose() => Directory.Delete(Path, recursive: true);
}
