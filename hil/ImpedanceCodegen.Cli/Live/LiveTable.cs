using System.Globalization;
using System.Text;
using ImpedanceCodegen.Compiler.Specs;
using ImpedanceCodegen.Hil.Live;

namespace ImpedanceCodegen.Cli.Live;

/// <summary>The figures of the live view: names, units and a row for each joint, within 80 columns.</summary>
internal sealed class LiveTable
{
    public const int HeadingLines = 2;

    private const string JointHeading = "joint";

    private readonly Spec _spec;
    private readonly List<Column> _columns;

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
    }

    /// <summary>Where some joints turn and others slide, the units are those of the selected one.</summary>
    public void AppendTo(StringBuilder text, Snapshot sample, int selectedJoint)
    {
        var units = Units.Of(_spec, selectedJoint);
        AppendRow(text, JointHeading, column => column.Name);
        AppendRow(text, "", column => column.Unit(units));
        for (int joint = 0; joint < _spec.Joints; joint++)
        {
            string marker = joint == selectedJoint && _spec.Joints > 1 ? ">" : "";
            AppendRow(text, $"{marker}{joint + 1}", column => Show(column.Value(sample, joint), column.Width));
        }
    }

    private static double Deflection(Snapshot sample, int joint) =>
        sample.MotorPosition[joint] - sample.LinkPosition[joint];

    /// <summary>With as many decimals, up to four, as leave room for a sign and a space before it.</summary>
    private static string Show(double value, int width)
    {
        const int MostDecimals = 4;
        const int SpaceSignAndPoint = 3;
        int wholeDigits = Math.Abs(value).ToString("F0", CultureInfo.InvariantCulture).Length;
        int decimals = Math.Clamp(width - SpaceSignAndPoint - wholeDigits, 0, MostDecimals);
        return value.ToString("F" + decimals, CultureInfo.InvariantCulture);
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

    private void AppendRow(StringBuilder text, string label, Func<Column, string> cell)
    {
        text.Append(label.PadLeft(JointHeading.Length));
        foreach (Column column in _columns)
        {
            text.Append(' ').Append(cell(column).PadLeft(column.Width - 1));
        }

        text.Append('\n');
    }

    private sealed record Column(string Name, int Width, Func<Units, string> Unit, Func<Snapshot, int, double> Value);
}
