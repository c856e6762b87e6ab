using System.Text;

namespace ImpedanceCodegen.Hil.Files;

/// <summary>A command's output files. They take their names only on <see cref="Commit"/>, so a command that fails leaves earlier output whole.</summary>
internal sealed class OutputFolder(string path) : IDisposable
{
    private readonly string _folder = Directory.CreateDirectory(path).FullName;
    private readonly Dictionary<string, string> _drafts = [];

    public string PathOf(string name) => Path.Combine(_folder, name);

    public IEnumerable<string> Paths => _drafts.Keys.Select(PathOf);

    public TextWriter Create(string name) => new StreamWriter(Draft(name), append: false, new UTF8Encoding(false), 1 << 16) { NewLine = "\n" };

    public void Copy(string name, string source) => File.Copy(source, Draft(name));

    public void Write(string name, string text)
    {
        using TextWriter writer = Create(name);
        writer.Write(text);
    }

    public void Commit()
    {
        if (Paths.FirstOrDefault(Directory.Exists) is { } folder)
        {
            throw new BadInputException($"{folder} is a folder, so it cannot be written as a file. Choose another --out.");
        }

        foreach ((string name, string draft) in _drafts)
        {
            Directory.CreateDirectory(Path.GetDirectoryName(PathOf(name))!);
            File.Move(draft, PathOf(name), overwrite: true);
        }
    }

    public void Dispose()
    {
        foreach (string draft in _drafts.Values)
        {
            File.Delete(draft);
        }
    }

    private string Draft(string name)
    {
        _drafts.Add(name, PathOf($".{Path.GetRandomFileName()}.tmp"));
        return _drafts[name];
    }
}
