using static ImpedanceCodegen.Compiler.Diagnostics.Wording;

namespace ImpedanceCodegen.Hil.Harness;

/// <summary>Follows one signal of the generated controller's run against the reference's.</summary>
internal sealed class Comparison(string signal, string unit)
{
    private string? _firstBreach;

    public double LargestDifference { get; private set; }

    /// <summary>The signal, the first time that it left its band, and by how much. Null if it never did.</summary>
    public string? Failure => _firstBreach is null ? null : $"{_firstBreach} The largest difference was {Number(LargestDifference, 3)} {unit}.";

    public void Add(double time, Vector actual, Vector expected, double allowedForAll, Vector? allowedForEach)
    {
        for (int joint = 0; joint < actual.Count; joint++)
        {
            double difference = Math.Abs(actual[joint] - expected[joint]), allowed = allowedForAll + (allowedForEach?[joint] ?? 0);
            LargestDifference = Math.Max(LargestDifference, difference);
            if (!(difference <= allowed))
            {
                _firstBreach ??= $"The {signal} of joint {joint + 1} left the reference at t = {Number(time, 6)} s: {Number(actual[joint], 7)} against {Number(expected[joint], 7)} {unit}, where {Number(allowed, 2)} is allowed.";
            }
        }
    }
}
