using System.Runtime.InteropServices;
using ImpedanceCodegen.Compiler.Diagnostics;
using ImpedanceCodegen.Compiler.Specs;
using ImpedanceCodegen.Hil.Files;

namespace ImpedanceCodegen.Hil.Live;

/// <summary>
/// Set positions by the time since the enable, and speeds, torques and gains if the file has them. The file is read and
/// checked whole before anything moves.
/// </summary>
internal sealed class PositionScript
{
    public const int MostValues = 10_000_000;
    public const int NoRow = -1;

    private readonly Spec _spec;
    private readonly List<double> _times = [];
    private readonly List<Track> _tracks = [];
    private readonly Track _positions;
    private readonly Track? _speeds;

    public PositionScript(string path, Spec spec)
    {
        _spec = spec;
        using var file = new LogReader(path, spec.Joints, LogColumns.Time, LogColumns.SetPosition)
        {
            EveryHashIsComment = true,
        };
        int timeColumn = file.RequireColumn(LogColumns.Time);
        _positions = new Track(Commanded.Position, LogColumns.SetPosition, file.Require(LogColumns.SetPosition));
        _tracks.Add(_positions);
        _speeds = AddTrackIfGiven(file, Commanded.Velocity, LogColumns.DesiredVelocity);
        HasTorque = AddTrackIfGiven(file, Commanded.Torque, LogColumns.ExtraTorque) is not null;
        AddTrackIfGiven(file, Commanded.Stiffness, LogColumns.Stiffness);
        AddTrackIfGiven(file, Commanded.Damping, LogColumns.Damping);
        var bounds = new CommandBounds(spec);
        while (file.NextRow())
        {
            ReadRow(file, timeColumn, bounds);
        }

        if (_times.Count == 0)
        {
            throw new BadInputException($"{path} has no positions. Write a row for each below the header.");
        }
    }

    public bool HasOnlyPositions => _tracks.Count == 1;

    public bool HasTorque { get; }

    /// <summary>What to tell the user before anything moves.</summary>
    public IEnumerable<string> Notes(double setPositionSpeed)
    {
        if (!HasOnlyPositions)
        {
            yield return $"The file commands {string.Join(", ", _tracks.Select(track => track.Column))}.";
        }

        if (_speeds is null && IsDistortedAt(setPositionSpeed))
        {
            double fastest = FastestMove();
            string needed = $"{Wording.Number(fastest)} {Units.Of(_spec).Speed}";
            string allowed = Wording.Number(setPositionSpeed);
            string cure =
                fastest > _spec.Limits.Speed.Max()
                    ? "That is beyond speed in [limits], so give the motion more time."
                    : "Raise set_position_speed in [supervisor], or give their speeds as dq_d1.";
            yield return $"Warning: the file's positions move at up to {needed}, and will be slewed at "
                + $"{allowed}. {cure}";
        }
    }

    /// <summary>
    /// Fills in what is new at this time, which may be nothing, and returns the last row that is due. It allocates
    /// nothing.
    /// </summary>
    public int Fill(JointTargets targets, double seconds, int lastRow)
    {
        targets.Clear();

        // A trajectory is given for the cycle that follows.
        double time = _speeds is null ? seconds : seconds + _spec.Loop.Period;
        int row = RowAt(time);
        if (row != lastRow)
        {
            foreach (Track track in _tracks)
            {
                if (track != _speeds)
                {
                    track.Row(row).CopyTo(targets.Give(track.Kind));
                }
            }
        }

        // The last row is given with no speed, so the joints come to rest there.
        if (_speeds is not null && row != NoRow && row + 1 < _times.Count)
        {
            double share = (time - _times[row]) / (_times[row + 1] - _times[row]);
            _positions.Interpolate(row, share, targets.Give(Commanded.Position));
            _speeds.Interpolate(row, share, targets.Give(Commanded.Velocity));
        }

        return row;
    }

    private int RowAt(double seconds)
    {
        int row = _times.BinarySearch(seconds);

        // If no row has this very time, the search gives the complement of the next row.
        return row >= 0 ? row : ~row - 1;
    }

    private Track? AddTrackIfGiven(LogReader file, Commanded kind, string column)
    {
        if (file.Find(column) is not { } places)
        {
            return null;
        }

        _tracks.Add(new Track(kind, column, places));
        return _tracks[^1];
    }

    private void ReadRow(LogReader file, int timeColumn, CommandBounds bounds)
    {
        if (_times.Count >= MostValues / (_spec.Joints * _tracks.Count))
        {
            throw file.BadRow(
                $"the file is beyond the limit of {MostValues} values. "
                    + "Give fewer rows: the set position slews between them."
            );
        }

        double time = file.Number(timeColumn);
        bool isInOrder = time >= 0 && (_times.Count == 0 || time > _times[^1]);
        if (!isInOrder)
        {
            throw file.BadRow("t must be 0 or more, and grow from row to row.");
        }

        _times.Add(time);
        foreach (Track track in _tracks)
        {
            track.Read(file, bounds);
        }
    }

    /// <summary>The speed at which each position would be reached before the next is due.</summary>
    private double FastestMove()
    {
        double fastest = 0;
        for (int row = 1; row + 1 < _times.Count; row++)
        {
            for (int joint = 0; joint < _spec.Joints; joint++)
            {
                double distance = Math.Abs(_positions.Row(row)[joint] - _positions.Row(row - 1)[joint]);
                fastest = Math.Max(fastest, distance / (_times[row + 1] - _times[row]));
            }
        }

        return fastest;
    }

    /// <summary>Slews from the first row on, and judges the lag as the run will.</summary>
    private bool IsDistortedAt(double speed)
    {
        var lag = new SlewLag(_spec.Joints);
        double[] slewed = _positions.Row(0).ToArray();
        for (int row = 0; row < _times.Count; row++)
        {
            ReadOnlySpan<double> target = _positions.Row(row);
            lag.AddTarget(target, slewed, _times[row], isTrajectory: false);
            lag.MarkSampled();
            double reach = row + 1 < _times.Count ? speed * (_times[row + 1] - _times[row]) : 0;
            for (int joint = 0; joint < slewed.Length; joint++)
            {
                slewed[joint] = Math.Clamp(target[joint], slewed[joint] - reach, slewed[joint] + reach);
            }
        }

        return lag.Worst() is not null;
    }

    /// <summary>One quantity of the file, for all rows and joints.</summary>
    private sealed class Track(Commanded kind, string column, int[] places)
    {
        private readonly List<double> _values = [];

        public Commanded Kind => kind;

        public string Column => column;

        public ReadOnlySpan<double> Row(int row) =>
            CollectionsMarshal.AsSpan(_values).Slice(row * places.Length, places.Length);

        public void Interpolate(int row, double share, double[] values)
        {
            ReadOnlySpan<double> from = Row(row);
            ReadOnlySpan<double> to = Row(row + 1);
            for (int joint = 0; joint < values.Length; joint++)
            {
                values[joint] = from[joint] + share * (to[joint] - from[joint]);
            }
        }

        public void Read(LogReader file, CommandBounds bounds)
        {
            for (int joint = 0; joint < places.Length; joint++)
            {
                double value = file.Number(places[joint]);
                if (bounds.Cut(kind, joint, value) != value)
                {
                    string given = $"{column}{joint + 1} is {Wording.Number(value)}";
                    throw file.BadRow($"{given}, which is outside {CommandBounds.Source(kind)}. Units are SI.");
                }

                _values.Add(value);
            }
        }
    }
}
