using System.Globalization;
using ImpedanceCodegen.Compiler.Diagnostics;
using ImpedanceCodegen.Compiler.Specs;
using ImpedanceCodegen.Hil.Files;

namespace ImpedanceCodegen.Hil.Live;

/// <summary>Set positions by the time since the enable. The file is read and checked whole before anything moves.</summary>
internal sealed class PositionScript
{
    private readonly List<double> _times = [];
    private readonly List<double[]> _positions = [];

    public PositionScript(string path, Spec spec)
    {
        string[] wanted = ["t", .. CsvTable.PerJoint(spec.Joints, "q_d")];
        string[]? header = null;
        int[] columns = [];
        int line = 0;
        using TextReader file = TextFile.Open(path);
        for (string? text; (text = file.ReadLine()) is not null;)
        {
            line++;
            string[] cells = text.Split(',', StringSplitOptions.TrimEntries);
            if (cells is [""] || cells[0].StartsWith('#'))
            {
                continue;
            }

            if (header is null)
            {
                header = [.. cells.Select(cell => cell.Trim('"').ToLowerInvariant())];
                columns = [.. wanted.Select(name => header.Count(name.Equals) == 1 ? Array.IndexOf(header, name) : throw Bad($"the header needs one column {name}. Write it as {string.Join(',', wanted)}."))];
                _ = header.Contains($"q_d{spec.Joints + 1}") ? throw Bad($"there is a column q_d{spec.Joints + 1}, but the spec has {Wording.Count(spec.Joints, "joint")}.") : 0;
                continue;
            }

            double[] row = cells.Length == header.Length
                ? [.. columns.Select(column => Number(cells[column], header[column]))]
                : throw Bad($"this row has {Wording.Count(cells.Length, "value")}, and the header has {header.Length}. Use a point as the decimal mark.");
            _times.Add(row[0] >= 0 && (_times.Count == 0 || row[0] > _times[^1]) ? row[0] : throw Bad("t must be 0 or more, and grow from row to row."));
            _positions.Add([.. row.Skip(1).Select(WithinRange)]);
        }

        _ = _times.Count == 0 ? throw new BadInputException($"{path} has no positions. Write the header {string.Join(',', wanted)}, and a row for each.") : 0;

        BadInputException Bad(string message) => new($"{path}({line}): {message}");

        double Number(string cell, string name) => double.TryParse(cell, NumberStyles.Float, CultureInfo.InvariantCulture, out double value) && double.IsFinite(value)
            ? value
            : throw Bad($"{name} is {Wording.Quote(cell)}, but needs a finite number with no unit.");

        double WithinRange(double position, int joint) => position >= spec.Limits.PositionMin[joint] && position <= spec.Limits.PositionMax[joint]
            ? position
            : throw Bad($"q_d{joint + 1} is {Wording.Number(position)}, which is outside the joint's range in [limits]. Positions are in radians or metres.");
    }

    /// <summary>The positions of the last row that is due, or null before the first.</summary>
    public double[]? At(double seconds) => _times.BinarySearch(seconds) is var found && (found >= 0 ? found : ~found - 1) is var row and >= 0 ? _positions[row] : null;
}
