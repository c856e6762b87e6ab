using System.Globalization;
using System.Text;
using ImpedanceCodegen.Compiler.Specs;
using ImpedanceCodegen.Hil.Live;

namespace ImpedanceCodegen.Cli.Live;

/// <summary>
/// The figures of the live view: names, units and a row for each joint, within 80 columns. Drawing them allocates
/// nothing, since a garbage collection would stop the cycle.
/// </summary>
internal sealed class LiveTable
{
    public const int HeadingLines = 2;

    private const string JointHeading = "joint";
    private const int LongestNumber = 12;

    private static readonly string[] Formats = ["F0", "F1", "F2", "F3", "F4"];

    private readonly Spec _spec;
    private readonly List<Column> _columns;
    private readonly string[] _headings;

    public LiveTable(Spec spec, bool showsGains)
    {
        _spec = spec;
        _columns =
        [
            new("set", 8, units => units.Position, (sample, joint) => sample.SetPosition[joint]),
            new("link", 8, units => units.Position, (sample, joint) => sample.LinkPosition[joint]),
            new("speed", 7, units => units.Speed, (sample, joint) => sample.LinkVelocity[joint]),
            new("deflection", 11, units => units.Position, Deflection),
            new("spring", 7, units => units.Torque, SpringTorque),
            new("motor", 7, units => units.Torque, (sample, joint) => sample.Torque[joint]),
            new("push", 7, units => units.Torque, (sample, joint) => sample.ExternalTorque[joint]),
        ];
        if (showsGains)
        {
            _columns.Add(new("stiffness", 10, units => units.Stiffness, (sample, joint) => sample.Stiffness[joint]));
            _columns.Add(new("damping", 10, units => units.Damping, (sample, joint) => sample.Damping[joint]));
        }

        _headings = [.. Enumerable.Range(0, spec.Joints).Select(Heading)];
    }

    /// <summary>Where some joints turn and others slide, the units are those of the selected one.</summary>
    public void AppendTo(StringBuilder text, Snapshot sample, int selectedJoint)
    {
        text.Append(_headings[selectedJoint]);
        for (int joint = 0; joint < _spec.Joints; joint++)
        {
            char marker = joint == selectedJoint && _spec.Joints > 1 ? '>' : ' ';
            text.Append(marker);
            AppendNumber(text, joint + 1, "F0", JointHeading.Length - 1);
            foreach (Column column in _columns)
            {
                double value = column.Value(sample, joint);
                AppendNumber(text, value, FormatOf(value, column.Width), column.Width);
            }

            text.Append('\n');
        }
    }

    private static double Deflection(Snapshot sample, int joint) =>
        sample.MotorPosition[joint] - sample.LinkPosition[joint];

    /// <summary>With as many decimals, up to four, as leave room for a sign and a space before it.</summary>
    private static string FormatOf(double value, int width)
    {
        const int SpaceSignAndPoint = 3;
        double size = Math.Round(Math.Abs(value));
        int wholeDigits = size >= 1 && double.IsFinite(size) ? 1 + (int)Math.Log10(size) : 1;
        int decimals = Math.Clamp(width - SpaceSignAndPoint - wholeDigits, 0, Formats.Length - 1);
        return Formats[decimals];
    }

    /// <summary>Aligned to the right, with at least one space before it.</summary>
    private static void AppendNumber(StringBuilder text, double value, string format, int width)
    {
        Span<char> digits = stackalloc char[LongestNumber];
        bool fits = value.TryFormat(digits, out int length, format, CultureInfo.InvariantCulture);
        if (!fits)
        {
            value.TryFormat(digits, out length, "G2", CultureInfo.InvariantCulture);
        }

        text.Append(' ', Math.Max(1, width - length)).Append(digits[..length]);
    }

    /// <summary>
    /// As the law takes it: from the joint's sensor, or else from the deflection and the spec's spring.
    /// </summary>
    private double SpringTorque(Snapshot sample, int joint)
    {
        if (_spec.Sensors.JointTorque == JointTorqueSource.Sensor)
        {
            return sample.JointTorque[joint];
        }

        double torque = 0;
        for (int other = 0; other < _spec.Joints; other++)
        {
            double deflectionRate = sample.MotorVelocity[other] - sample.LinkVelocity[other];
            torque += _spec.Robot.Stiffness[joint, other] * Deflection(sample, other);
            torque += _spec.Robot.Damping[joint, other] * deflectionRate;
        }

        return torque;
    }

    private string Heading(int joint)
    {
        var units = Units.Of(_spec, joint);
        string names = string.Concat(_columns.Select(column => column.Name.PadLeft(column.Width)));
        string unitNames = string.Concat(_columns.Select(column => column.Unit(units).PadLeft(column.Width)));
        return $"{JointHeading}{names}\n{new string(' ', JointHeading.Length)}{unitNames}\n";
    }

    private sealed record Column(string Name, int Width, Func<Units, string> Unit, Func<Snapshot, int, double> Value);
}
