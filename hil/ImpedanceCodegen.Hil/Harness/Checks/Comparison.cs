using ImpedanceCodegen.Compiler.Specs;
using static ImpedanceCodegen.Compiler.Diagnostics.Wording;

namespace ImpedanceCodegen.Hil.Harness;

internal static class Units
{
    public static string PositionUnit(this Spec spec, int joint) => spec.Slides(joint) ? "m" : "rad";

    public static string TorqueUnit(this Spec spec, int joint) => spec.Slides(joint) ? "N" : "N·m";
}

/// <summary>Follows one signal of the generated controller's run against that of a <paramref name="standard"/>.</summary>
internal sealed class Comparison(string signal, string standard, Func<int, string> unitOf)
{
    private (string Words, int Joint)? _firstBreach;

    public double LargestDifference { get; private set; }

    public bool HasFailed => _firstBreach is not null;

    /// <summary>The signal, the first time that it left its band, and by how much. Null if it never did.</summary>
    public string? Failure => _firstBreach is var (words, joint) ? $"{words} The largest difference was {Number(LargestDifference, 3)} {unitOf(joint)}." : null;

    public void Add(double time, Vector actual, Vector expected, double allowedForAll, Vector? allowedForEach)
    {
        for (int joint = 0; joint < actual.Count; joint++)
        {
            double difference = Math.Abs(actual[joint] - expected[joint]), allowed = allowedForAll + (allowedForEach?[joint] ?? 0);
            LargestDifference = Math.Max(LargestDifference, difference);
            if (!(difference <= allowed))
            {
                _firstBreach ??= (
                    $"The {signal} of joint {joint + 1} left the {standard} at t = {Number(time, 9)} s: {Number(actual[joint], 7)} against {Number(expected[joint], 7)} {unitOf(joint)}, "
                        + $"which is {Number(difference, 3)} off where {Number(allowed, 3)} is allowed.",
                    joint);
            }
        }
    }
}
