using ImpedanceCodegen.Hil.Identification;
using MathNet.Numerics.Statistics;
using static ImpedanceCodegen.Hil.Identification.Parameter;

namespace ImpedanceCodegen.Tests.Hil.Identification;

public class AccuracyStudy
{
    /// <summary>
    /// A few short logs, or with IMPEDANCE_STUDY set, the study of docs/identify.md, which takes minutes.
    /// </summary>
    [Test]
    [Category("Long")]
    public void Random_joints_are_found_within_a_percent_and_within_their_tolerances()
    {
        bool isStudy = Environment.GetEnvironmentVariable("IMPEDANCE_STUDY") is not null;
        Dictionary<Parameter, (double Error, double Tolerance)>[] results = isStudy
            ? [.. Enumerable.Range(1000, 200).Select(seed => Find(seed, seed % 13 == 0 ? 100_000 : 10_000))]
            : [.. Enumerable.Range(0, 12).Select(seed => Find(seed, 3000))];
        foreach (Parameter parameter in results[0].Keys)
        {
            double[] errors = [.. results.Select(found => 100 * found[parameter].Error)];
            TestContext.Out.WriteLine(
                $"{parameter} of {errors.Length}: median {errors.Median():0.00}%, "
                    + $"95th percentile {errors.Percentile(95):0.00}%, worst {errors.Max():0.00}%"
            );
            Assert.That(parameter == Damping || errors.Max() < 1, parameter.ToString());
            Assert.That(
                results
                    .Index()
                    .Where(found => found.Item[parameter].Error > found.Item[parameter].Tolerance)
                    .Select(found => found.Index),
                Is.Empty,
                parameter.ToString()
            );
        }
    }

    /// <summary>
    /// Errors are shares of the value found, as tolerances are. That of a damping which is truly zero is 0 if the
    /// tolerance reaches down to it.
    /// </summary>
    private static Dictionary<Parameter, (double Error, double Tolerance)> Find(int seed, int mostRows)
    {
        using var files = new Scratch();
        (Experiment Truth, Drive Drive) drawn = RandomExperiments.Draw(seed, mostRows);
        Experiment truth = drawn.Truth;
        IdentifiedJoint joint = Identifier.Identify(
            JointLogReader.Read(files.Write("log.csv", truth.Record(drawn.Drive, seed)), TextWriter.Null)
        );
        return new()
        {
            [LinkInertia] = Compare(LinkInertia, truth.M),
            [MotorInertia] = Compare(MotorInertia, truth.J),
            [Stiffness] = Compare(Stiffness, truth.K),
            [Damping] = Compare(Damping, truth.D),
        };

        (double Error, double Tolerance) Compare(Parameter parameter, double trueValue)
        {
            double tolerance = joint.Tolerance(parameter);
            bool coversZero = trueValue == 0 && tolerance == 1;
            double error = coversZero ? 0 : Math.Abs(trueValue / joint.Model[parameter] - 1);
            return (error, tolerance);
        }
    }
}
