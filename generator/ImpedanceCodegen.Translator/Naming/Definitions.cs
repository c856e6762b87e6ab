using System.Text.RegularExpressions;

namespace ImpedanceCodegen.Translator.Naming;

/// <summary>The parts of the C, in the order in which they are printed.</summary>
internal enum FilePart
{
    ClassName,
    ArrayType,
    ClassLayout,
    Member,
    ShortName,
    Constant,
    Table,
    Prototype,
    Function,
    Initialisation,
    Pointer,
}

/// <summary>
/// The pieces of C that a pass has made, each under the name that needs it. Only those are printed that the entry
/// points name, directly or through others.
/// </summary>
internal sealed class Definitions
{
    private static readonly Regex Token = new("""//.*|"(?:\\.|[^"\\])*"|'(?:\\.|[^'\\])'|(?:memory->)?\w+""");

    private readonly Dictionary<string, List<Piece>> _pieces = [];

    public bool Has(string name) => _pieces.ContainsKey(name);

    /// <param name="name">The name that needs it. A member of the struct of all objects starts with "memory->".</param>
    /// <param name="section">Where it stands.</param>
    /// <param name="order">Its place within the section.</param>
    /// <param name="text">It is asked for after the last pass, and only if it is needed.</param>
    public void Add(string name, FilePart section, string order, Func<string> text)
    {
        if (!_pieces.TryGetValue(name, out List<Piece>? pieces))
        {
            pieces = [];
            _pieces.Add(name, pieces);
        }

        pieces.Add(new Piece(section, order, new Lazy<string>(text)));
    }

    public ILookup<FilePart, string> NeededBy(string code)
    {
        List<Piece> needed = [];
        HashSet<string> seen = [];
        var unread = new Queue<string>([code]);
        while (unread.Count > 0)
        {
            foreach (Match token in Token.Matches(unread.Dequeue()))
            {
                if (!_pieces.TryGetValue(token.Value, out List<Piece>? pieces) || !seen.Add(token.Value))
                {
                    continue;
                }

                needed.AddRange(pieces);
                pieces.ForEach(piece => unread.Enqueue(piece.Text.Value));
            }
        }

        return needed
            .Where(piece => piece.Text.Value.Length > 0)
            .OrderBy(piece => piece.Order, StringComparer.Ordinal)
            .ToLookup(piece => piece.FilePart, piece => piece.Text.Value);
    }

    private sealed record Piece(FilePart FilePart, string Order, Lazy<string> Text);
}
