using System.Runtime.CompilerServices;
using System.Text.RegularExpressions;
using ImpedanceCodegen.Hil.Files;
using ImpedanceCodegen.Runtime;

namespace ImpedanceCodegen.Benchmarks;

/// <summary>
/// A step with gain ranges against that of the same spec without. A shared machine drifts by more than the two differ,
/// so they are timed in turns.
/// </summary>
internal static class RangedStep
{
    private const double MostRatio = 1.2;
    private const int PassesPerTurn = 20;
    private const string Ranges = "[impedance]\nstiffness_range = [0, 2000]\ndamping_range = [0, 200]";

    public static int Run()
    {
        double[] ratios =
        [
            Compare("sea", "direct", "double"),
            Compare("sea", "direct", "float"),
            Compare("sea", "predicted", "double"),
            Compare("coupled", "predicted", "double"),
            Compare("pendulum", "predicted", "double"),
            Compare("lwr4", "direct", "double"),
            Compare("lwr4", "direct", "float"),
        ];
        return ratios.Max() <= MostRatio ? 0 : 1;
    }

    private static double Compare(string name, string discretization, string precision)
    {
        SpecFile file = Samples.Reference(name);
        string text = Regex.Replace(file.Text, "discretization = .*", $"discretization = \"{discretization}\"");
        text = Regex.Replace(text, "precision = .*", $"precision = \"{precision}\"");
        ControlLaw folded = Samples.Compile(new SpecFile(file.Path, text)).Load();
        ControlLaw ranged = Samples.Compile(new SpecFile(file.Path, text.Replace("[impedance]", Ranges))).Load();
        JointSignals[] samples = Samples.Signals(folded.Settings.JointCount);
        double[] foldedTorque = new double[folded.Settings.JointCount];
        double[] rangedTorque = new double[folded.Settings.JointCount];
        folded.Step(samples[0], foldedTorque);
        ranged.Step(samples[0], rangedTorque);
        Samples.RequireAgreement("The two laws", rangedTorque, foldedTorque, precision == "float" ? 1e-5 : 1e-8);

        int steps = PassesPerTurn * samples.Length;
        TimedWork without = TimedWork.Of(() => Step(folded, samples, foldedTorque), steps);
        TimedWork with = TimedWork.Of(() => Step(ranged, samples, rangedTorque), steps);
        TimedWork.InTurns([without, with]);
        double ratio = with.TimesAsLongAs(without);
        string times = FormattableString.Invariant(
            $"{without.Nanoseconds:F1} ns without ranges, {with.Nanoseconds:F1} ns with"
        );
        Console.WriteLine(FormattableString.Invariant($"{name}, {discretization}, {precision}: {times}, {ratio:F2}×"));
        return ratio;
    }

    /// <summary>
    /// It is optimised at once and with no profile, so that the runtime favours neither law by inlining it.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void Step(ControlLaw law, JointSignals[] samples, double[] torque)
    {
        for (int pass = 0; pass < PassesPerTurn; pass++)
        {
            foreach (JointSignals sample in samples)
            {
                law.Step(sample, torque);
            }
        }
    }
}
