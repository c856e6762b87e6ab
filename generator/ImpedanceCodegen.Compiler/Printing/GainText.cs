using ImpedanceCodegen.Compiler.Designs;
using ImpedanceCodegen.Compiler.Specs;
using static ImpedanceCodegen.Compiler.Printing.LabelledText;

namespace ImpedanceCodegen.Compiler.Printing;

/// <summary>The part of a certificate that gives each gain with its unit and its meaning.</summary>
internal static class GainText
{
    private const int ValueWidth = 18;
    private const string OuterSpring = "the outer spring, to the set position. A hand feels it in series with Ke";

    public static IEnumerable<string> Lines(Design design)
    {
        Spec spec = design.Spec;
        var units = Units.Of(spec);
        string at = spec.Robot.Bodies is null ? "" : " at position";
        string motor = $"the inertia that the motor seems to have{Really(spec.Robot.MotorInertia)}";
        string spring = $"the stiffness that the spring seems to have{Really(spec.Robot.Stiffness)}";
        string damper = $"the damping that the spring seems to have{Really(spec.Robot.Damping)}";
        return
        [
            "Gains:",
            .. Row("Kphi", spec.Impedance.Stiffness, units.Stiffness, OuterSpring),
            .. Row("Dphi", spec.Impedance.Damping, units.Damping, "the outer damper, beside that spring"),
            .. Ranges(spec, units),
            .. Row("Je", design.ShapedInertia, units.Inertia, motor),
            .. Row("Ke", design.ShapedStiffness, units.Stiffness, spring),
            .. Row("De", design.ShapedDamping, units.Damping, damper),
            .. Row("KF" + at, design.ForceGain, "", "motor torque added for each unit of the push on the link"),
            .. Row("KG" + at, design.TorqueGain, "", "motor torque taken off for each unit of the spring's torque"),
            .. Row("KH", design.InputGain, "", "motor torque for each unit of the outer spring's and damper's torque"),
        ];
    }

    private static string Really(Matrix real) => real.RowCount == 1 ? $" (really {Show(real)})" : "";

    private static IEnumerable<string> Row(string symbol, Matrix gain, string unit, string meaning)
    {
        string value = $"{Show(gain)} {unit}".TrimEnd();
        if (value.Length < ValueWidth)
        {
            return Wrap("  " + symbol, value.PadRight(ValueWidth) + meaning);
        }

        return [.. Wrap("  " + symbol, value), .. Wrap("", new string(' ', ValueWidth) + meaning)];
    }

    private static IEnumerable<string> Ranges(Spec spec, Units units)
    {
        if (spec.Impedance.Ranges is not { } ranges)
        {
            return [];
        }

        string stiffness = $"{ShowDiagonal(ranges.StiffnessMin)} to {ShowDiagonal(ranges.StiffnessMax)}";
        string damping = $"{ShowDiagonal(ranges.DampingMin)} to {ShowDiagonal(ranges.DampingMax)}";
        string text = $"Kphi from {stiffness} {units.Stiffness}, and Dphi from {damping} {units.Damping}";
        return Wrap("  While running", text);
    }
}
