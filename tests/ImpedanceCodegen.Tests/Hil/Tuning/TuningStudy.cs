using ImpedanceCodegen.Compiler.Mathematics;
using ImpedanceCodegen.Runtime;
using MathNet.Numerics.Statistics;

namespace ImpedanceCodegen.Tests.Hil.Tuning;

/// <summary>Tunes seeded joints with no drive stated, and runs their generated C behind a stock drive.</summary>
public class TuningStudy
{
    private const double Friction = 0.03;

    private static readonly double[] Frequencies = [0.1, .. Matrices.LogSpaced(1, 300, 24)];

    [Test]
    [Category("Long")]
    public void A_tuned_joint_is_quiet_and_as_near_to_its_target_as_tune_says()
    {
        // By admittance alone, this joint's best design has a motor so heavy that friction overwhelms it.
        JointResult result = Try(seed: 22);

        Assert.That(result.IsQuiet, result.ToString());
        Assert.That(result.WithoutFrictionDb, Is.EqualTo(result.PredictedDb).Within(0.2));
    }

    [Test]
    [Category("Long")]
    public void The_simulator_shows_up_a_design_that_ignores_the_drive([Values("drive-lag", "saturation")] string name)
    {
        using var joint = new StockJoint(FaultCases.Spec(name).With("name", "\"T\""));
        PushResult push = joint.Push(Friction);

        Assert.That(push.Oscillates || push.Fault != Fault.None, push.ToString());
    }

    [Test]
    [Explicit("The study of docs/tune.md takes minutes.")]
    public void A_hundred_tuned_joints_are_quiet_and_their_median_error_is_under_two_decibels_without_friction()
    {
        var results = new List<JointResult>();
        for (int seed = 0; seed < 100; seed++)
        {
            results.Add(Try(seed));
            TestContext.Progress.WriteLine(results[^1]);
        }

        Print("error that tune gives (dB)", result => result.PredictedDb);
        Print("measured without friction (dB)", result => result.WithoutFrictionDb);
        Print("measured with friction (dB)", result => result.WithFrictionDb);
        Print("torque ripple (% of the limit)", result => 100 * result.Push.TorqueRipple);
        Assert.Multiple(() =>
        {
            Assert.That(results.Where(result => !result.IsQuiet), Is.Empty);
            Assert.That(results.Select(result => result.WithoutFrictionDb).Median(), Is.LessThan(2));
        });

        void Print(string name, Func<JointResult, double> figure)
        {
            double[] values = [.. results.Select(figure)];
            string tail = $"90th percentile {values.Percentile(90):0.00}, worst {values.Max():0.00}";
            TestContext.Out.WriteLine($"{name}: median {values.Median():0.00}, {tail}");
        }
    }

    private static JointResult Try(int seed)
    {
        var joint = new StudyJoint(seed);
        using var scratch = new Scratch();
        string spec = scratch.Spec(joint.Spec);
        Impedance tuned = Impedance.Run("tune", spec, "--write", spec, "--json").Expect(0);
        using var simulator = new StockJoint(File.ReadAllText(spec));
        SineResult[] withFriction = simulator.Sines(Friction, Frequencies);
        return new JointResult(seed, simulator.Push(Friction))
        {
            PredictedDb = (double)tuned.Json["after"]!["sampled_admittance_error_db"]!,
            WithoutFrictionDb = ErrorDb(simulator.Sines(0, Frequencies)),
            WithFrictionDb = ErrorDb(withFriction),
            FaultUnderSines = withFriction.Max(sine => sine.Fault),
        };

        double ErrorDb(SineResult[] sines) =>
            sines
                .Zip(Frequencies, (sine, frequency) => sine.Admittance / joint.TargetAdmittance(frequency))
                .Max(ratio => Math.Abs(20 * Math.Log10(ratio)));
    }

    private sealed record JointResult(int Seed, PushResult Push)
    {
        public double PredictedDb { get; init; }

        public double WithoutFrictionDb { get; init; }

        public double WithFrictionDb { get; init; }

        public Fault FaultUnderSines { get; init; }

        public bool IsQuiet => Push is { Fault: Fault.None, Oscillates: false } && FaultUnderSines == Fault.None;
    }
}
