using ImpedanceCodegen.Compiler.Specs;
using static ImpedanceCodegen.Compiler.Diagnostics.Wording;

namespace ImpedanceCodegen.Hil.Checks;

/// <summary>
/// Follows one signal of the generated controller's run against that of a <paramref name="standard"/>.
/// </summary>
internal sealed class Comparison(Spec spec, string signal, string standard, Func<int, string> unitOf)
{
    private (string Words, double Time)? _firstBreach;
    private (double Difference, int Joint, double Time) _largest;

    public double LargestDifference => _largest.Difference;

    public bool HasFailed => _firstBreach is not null;

    /// <summary>
    /// For each that left its band, earliest first: the signal, the first time that it did, and by how much.
    /// </summary>
    public static IEnumerable<string> Failures(params Comparison[] comparisons) =>
        comparisons
            .Where(each => each.HasFailed)
            .OrderBy(each => each._firstBreach!.Value.Time)
            .Select(each => each.Failure());

    /// <summary>Whether every joint is within the band. A NaN is not.</summary>
    public static bool IsWithin(Vector actual, Vector expected, double allowedForAll, Vector? allowedForEach)
    {
        for (int joint = 0; joint < actual.Count; joint++)
        {
            double allowed = allowedForAll + (allowedForEach?[joint] ?? 0);
            bool isWithin = Math.Abs(actual[joint] - expected[joint]) <= allowed;
            if (!isWithin)
            {
                return false;
            }
        }

        return true;
    }

    public void Add(double time, Vector actual, Vector expected, double allowedForAll, Vector? allowedForEach)
    {
        for (int joint = 0; joint < actual.Count; joint++)
        {
            double difference = Math.Abs(actual[joint] - expected[joint]);
            double allowed = allowedForAll + (allowedForEach?[joint] ?? 0);
            if (difference > _largest.Difference)
            {
                _largest = (difference, joint, time);
            }

            // A NaN is not within the band.
            bool isWithin = difference <= allowed;
            if (!isWithin && _firstBreach is null)
            {
                string values = $"{Number(actual[joint], 7)} against {Number(expected[joint], 7)} {unitOf(joint)}";
                string words =
                    $"The {signal} of {spec.JointLabel(joint)} left the {standard} at t = {Number(time, 9)} s: "
                    + $"{values}, "
                    + $"which is {Number(difference, 3)} off where {Number(allowed, 3)} is allowed.";
                _firstBreach = (words, time);
            }
        }
    }

    private string Failure()
    {
        string largest = $"{Number(_largest.Difference, 3)} {unitOf(_largest.Joint)}";
        string time = Number(_largest.Time, 9);
        return $"{_firstBreach!.Value.Words} The largest difference was {largest}, at t = {time} s.";
    }
}
