using System.Globalization;
using System.Text;
using ImpedanceCodegen.Compiler.Specs;
using ImpedanceCodegen.Hil.Live;
using ImpedanceCodegen.Runtime;

namespace ImpedanceCodegen.Cli.Live;

/// <summary>The few lines at the foot of the terminal that are drawn anew. Messages scroll away above them.</summary>
internal sealed class LiveView(Spec spec, string keys, bool showsGains)
{
    // Lines that wrapped could not be counted, and so not erased.
    private const string NoWrap = "\e[?7l";
    private const string Wrap = "\e[?7h";
    private const string Plain = "\e[0m";
    private const string Inverse = "\e[7m";
    private const string WhiteOnRed = "\e[97;41m";
    private const string BlackOnYellow = "\e[30;43m";
    private const string EraseBelow = "\e[J";

    // The status, the headings and the keys.
    private const int LinesBesideJoints = LiveTable.HeadingLines + 2;

    private readonly LiveTable _table = new(spec, showsGains);
    private readonly StringBuilder _text = new();
    private bool _isDrawn;

    public string Erase()
    {
        bool wasDrawn = _isDrawn;
        _isDrawn = false;
        return wasDrawn ? $"\r{CursorUp(spec.Joints + LinesBesideJoints)}{EraseBelow}" : "";
    }

    public string Frame(Snapshot sample, int selectedJoint)
    {
        CultureInfo culture = CultureInfo.InvariantCulture;
        _text.Clear();
        _text.Append(culture, $"{NoWrap}{Banner(sample)}{Plain} {sample.Seconds, 7:0.0} s");
        _text.Append(culture, $"  late {sample.LateMicroseconds, 4} µs  busy {sample.BusyMicroseconds, 4} µs");
        _text.Append(Note(sample)).Append('\n');
        _table.AppendTo(_text, sample, selectedJoint);
        _isDrawn = true;
        return _text.Append(keys).Append('\n').Append(Wrap).ToString();
    }

    private static string CursorUp(int lines) => $"\e[{lines}A";

    private static string Banner(Snapshot sample) =>
        sample.State switch
        {
            LoopState.Disabled => Inverse + " TORQUE OFF ",
            LoopState.Faulted => $"{WhiteOnRed} FAULT {(int)sample.Fault}: {sample.Fault} ",
            _ => BlackOnYellow + " TORQUE ON ",
        };

    private static string Note(Snapshot sample)
    {
        if (sample.SensorFault != Fault.None)
        {
            return $"  NO READINGS: {sample.SensorFault}";
        }

        if (sample.Limiting == Limiting.None && sample.CommandLimiting == CommandLimiting.None)
        {
            return "";
        }

        string[] limits = [.. LimitWords.Of(sample.Limiting), .. LimitWords.Of(sample.CommandLimiting)];
        return "  " + string.Join(", ", limits);
    }
}
