namespace ImpedanceCodegen.Compiler.Diagnostics;

/// <summary>Collects what is wrong with one file, so that a user sees all mistakes at once.</summary>
internal sealed class DiagnosticBag(string path)
{
    private const int MostKept = 100;

    private readonly List<SpecDiagnostic> _items = [];

    public string Path => path;

    public IReadOnlyList<SpecDiagnostic> Items => _items;

    public int ErrorCount { get; private set; }

    /// <summary>No further diagnostic will be kept, so none need be worded.</summary>
    public bool IsFull => _items.Count >= MostKept && ErrorCount > 0;

    public void Add(Rule rule, Place place, string message)
    {
        if (_items.Count < MostKept || (rule.IsError && ErrorCount == 0))
        {
            _items.Add(new SpecDiagnostic(rule, path, place, message));
        }

        ErrorCount += rule.IsError ? 1 : 0;
    }
}
