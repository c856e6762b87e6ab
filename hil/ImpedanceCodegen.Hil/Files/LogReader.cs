using System.Globalization;
using CsvHelper;
using CsvHelper.Configuration;
using ImpedanceCodegen.Compiler.Diagnostics;

namespace ImpedanceCodegen.Hil.Files;

/// <summary>Streams a CSV log as people save it: any of three separators, either decimal mark, title and blank rows, columns in any order and case.</summary>
internal sealed class LogReader : IDisposable
{
    private const int MostTitleRows = 50;
    private const int LongestLine = 1 << 20;

    private static readonly char[] Separators = [',', ';', '\t'];

    private readonly string _path;
    private readonly int _joints;
    private readonly CsvParser _parser;
    private readonly string[] _header;
    private readonly int _headerLine;
    private (char Mark, int Line)? _decimalMark;

    /// <summary>The header is the first row that has one of the <paramref name="landmarks"/>, by default one of a trace's columns.</summary>
    public LogReader(string path, int joints, params string[] landmarks)
    {
        (_path, _joints) = (path, joints);
        string[] names = landmarks.Length > 0 ? [.. landmarks.Select(name => name.ToLowerInvariant())] : LogColumns.Required;
        TextReader text = TextFile.Open(path);
        for (string? line; _headerLine++ < MostTitleRows && (line = ReadLine(text)) is not null;)
        {
            foreach (char separator in Separators)
            {
                using var candidate = new CsvParser(new StringReader(line), Configuration(separator));
                _header = candidate.Read() ? [.. candidate.Record!.Select(name => name.Trim().TrimStart('#').Trim().ToLowerInvariant())] : [];
                if (_header.Length > 1 && names.Any(name => _header.Contains(name + "1") || _header.Contains(name)))
                {
                    _parser = new CsvParser(text, Configuration(separator));
                    return;
                }
            }
        }

        text.Dispose();
        throw new BadInputException($"{path}(1): no header row was found. One of the first {MostTitleRows} rows must name the columns, such as {(landmarks.Length > 0 ? Wording.Quote(landmarks[0]) : "q1 and theta1")}, separated by commas, semicolons or tabs.");
    }

    public int Line => _headerLine + _parser.RawRow;

    /// <summary>Where the quantity stands for each joint, or null if the log does not have it.</summary>
    public int[]? Find(string name)
    {
        int[][] found = [.. Enumerable.Range(1, _joints + 1).Select(joint =>
            Enumerable.Range(0, _header.Length).Where(index => _header[index] == $"{name}{joint}" || (_joints == 1 && joint == 1 && _header[index] == name)).ToArray())];
        string? problem = found[_joints].Length > 0 ? $"there is a column {name}{_joints + 1}, but the spec has {Wording.Count(_joints, "joint")}. Check that the log belongs to this spec."
            : Array.FindIndex(found, places => places.Length > 1) is var twice and >= 0 ? $"there are two columns for {name}{twice + 1}. Remove one."
            : found.Any(places => places.Length > 0) && Array.FindIndex(found, places => places.Length == 0) is var gap && gap < _joints ? $"the column {name}{gap + 1} is missing. Give {name} for every joint."
            : null;
        return problem is not null ? throw Bad(_headerLine, problem) : found[0].Length == 0 ? null : [.. found.SkipLast(1).Select(places => places[0])];
    }

    public int[] Require(string name) => Find(name) ?? throw Bad(_headerLine, $"the column {name}1 is missing. The header has {Wording.Quote(string.Join(", ", _header))}.");

    /// <summary>Where a column stands that belongs to no joint, such as t.</summary>
    public int RequireColumn(string name) => Enumerable.Range(0, _header.Length).Where(index => _header[index].Equals(name, StringComparison.OrdinalIgnoreCase)).ToArray() switch
    {
        [int only] => only,
        [] => throw Bad(_headerLine, $"the column {Wording.Quote(name)} is missing. The header has {Wording.Quote(string.Join(", ", _header))}."),
        _ => throw Bad(_headerLine, $"there are two columns for {Wording.Quote(name)}. Remove one."),
    };

    /// <summary>An error in the row that was last read.</summary>
    public BadInputException BadRow(string message) => Bad(Line, message);

    public bool NextRow()
    {
        try
        {
            while (_parser.Read())
            {
                string[] cells = _parser.Record!;
                if (!cells.All(string.IsNullOrWhiteSpace))
                {
                    int needed = Array.FindLastIndex(_header, name => name.Length > 0) + 1;
                    return cells.Length >= needed && cells.Skip(_header.Length).All(string.IsNullOrWhiteSpace)
                        ? true
                        : throw Bad(Line, $"this row has {Wording.Count(cells.Length, "value")}, and the header has {needed}. Check for a cut-off row, or for decimal commas in a comma-separated file.");
                }
            }

            return false;
        }
        catch (CsvHelperException)
        {
            throw Bad(Line, "this row is not valid CSV. Check for a stray or unclosed quote.");
        }
    }

    public void Read(int[] columns, double[] values)
    {
        for (int joint = 0; joint < columns.Length; joint++)
        {
            values[joint] = Number(columns[joint]);
        }
    }

    public void Dispose() => _parser.Dispose();

    private static CsvConfiguration Configuration(char separator) =>
        new(CultureInfo.InvariantCulture) { Delimiter = separator.ToString(), BadDataFound = null, MaxFieldSize = LongestLine, IgnoreBlankLines = false };

    private static string? ReadLine(TextReader text)
    {
        var line = new System.Text.StringBuilder();
        int next;
        while ((next = text.Read()) is not (-1 or '\n' or '\r') && line.Length < LongestLine / 2)
        {
            line.Append((char)next);
        }

        _ = next == '\r' && text.Peek() == '\n' ? text.Read() : 0;
        return next < 0 && line.Length == 0 ? null : line.ToString();
    }

    public double Number(int column)
    {
        string cell = _parser[column].Trim();
        if (!double.TryParse(cell.Replace(',', '.').Replace('−', '-'), NumberStyles.Float, CultureInfo.InvariantCulture, out double value) || !double.IsFinite(value))
        {
            throw Bad(Line, $"{_header[column]} is {(cell.Length == 0 ? "empty" : Wording.Quote(cell))}, but needs a finite number, with no unit or thousands separator.");
        }

        // With both marks in one file, one of them would be a thousands separator.
        if (cell.AsSpan().IndexOfAny('.', ',') is var at and >= 0 && (_decimalMark ??= (cell[at], Line)).Mark != cell[at])
        {
            throw Bad(Line, $"{_header[column]} is {Wording.Quote(cell)}, but line {_decimalMark.Value.Line} has '{_decimalMark.Value.Mark}' as its decimal mark. Use one mark, and no thousands separators.");
        }

        return value;
    }

    private BadInputException Bad(int line, string message) => new($"{_path}({line}): {message}");
}
