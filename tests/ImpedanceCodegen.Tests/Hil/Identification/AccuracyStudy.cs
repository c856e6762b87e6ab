using ImpedanceCodegen.Hil.Identification;
using MathNet.Numerics.Statistics;
using static ImpedanceCodegen.Hil.Identification.Parameter;

namespace ImpedanceCodegen.Tests.Hil.Identification;

public class AccuracyStudy
{
    [Test]
    public void Random_joints_are_found_within_a_percent_and_within_their_tolerances([Range(0, 11)] int seed)
    {
        Dictionary<Parameter, (double Error, double Tolerance)> found = Find(seed, 3000);
        Assert.That(found.Where(one => one.Key != Damping).Select(one => one.Value.Error), Is.All.LessThan(0.01));
        Assert.That(found.Where(one => one.Value.Error > one.Value.Tolerance), Is.Empty);
    }

    [Test]
    [Explicit("It takes minutes, and gives the figures in docs/identify.md.")]
    public void The_large_study()
    {
        List<Dictionary<Parameter, (double Error, double Tolerance)>> results = [];
        foreach (int seed in Enumerable.Range(1000, 200))
        {
            try
            {
                results.Add(Find(seed, seed % 13 == 0 ? 100_000 : 10_000));
            }
            catch (UnfitLogException refusal)
            {
                TestContext.Out.WriteLine($"Seed {seed}: {refusal.Message}");
            }
        }

        foreach (Parameter parameter in results[0].Keys)
        {
            double[] errors = [.. results.Select(found => 100 * found[parameter].Error)];
            int beyond = results.Count(found => found[parameter].Error > found[parameter].Tolerance);
            TestContext.Out.WriteLine($"{parameter} of {errors.Length}: median {errors.Median():0.00}%, 95th percentile {errors.Percentile(95):0.00}%, worst {errors.Max():0.00}%, {beyond} beyond the tolerance");
            Assert.That(beyond, Is.Zero);
        }
    }

    /// <summary>Errors are shares of the value found, as tolerances are. That of a damping which is truly zero is 0 if the tolerance reaches down to it.</summary>
    private static Dictionary<Parameter, (double Error, double Tolerance)> Find(int seed, int mostRows)
    {
        using var files = new Scratch();
        (Experiment truth, Drive drive) = RandomExperiments.Draw(seed, mostRows);
        IdentifiedJoint joint = Identifier.Identify(JointLog.Read(files.Write("log.csv", truth.Record(drive, seed)), TextWriter.Null));
        return new Dictionary<Parameter, double> { [LinkInertia] = truth.M, [MotorInertia] = truth.J, [Stiffness] = truth.K, [Damping] = truth.D }.ToDictionary(
            one => one.Key, one => (one.Value == 0 && joint.Tolerance(one.Key) == 1 ? 0 : Math.Abs(one.Value / joint.Model[one.Key] - 1), joint.Tolerance(one.Key)));
    }
}
