using System.Numerics;
using ImpedanceCodegen.Compiler.Specs;
using ImpedanceCodegen.Runtime;
using MathNet.Numerics.Statistics;

namespace ImpedanceCodegen.Tests.Generator;

/// <summary>
/// Seeded joints under the supervisor on a stock drive with 17-bit encoders. The motor's friction is a tenth of the
/// torque limit, and the push a twentieth of it at 0.5 Hz.
/// </summary>
public class FrictionObserverStudy
{
    private const string Key = "shaping.friction_observer_hz";
    private const double CornerHz = 10;
    private const double PushHz = 0.5;
    private const int RateHz = 1000;
    private const int SamplesPerPush = (int)(RateHz / PushHz);

    [Test]
    [Category("Long")]
    public void It_brings_the_impedance_within_15_percent_of_the_frictionless_one() => Study(joints: 3, restSeconds: 1);

    [Test]
    [Explicit("The study of docs/law.md")]
    public void Forty_joints() => Study(joints: 40, restSeconds: 10);

    private static void Study(int joints, int restSeconds)
    {
        List<double> errorsWith = [];
        List<double> errorsWithout = [];
        List<Response> observed = [];
        int drawn = 0;
        int refusedForObserver = 0;
        while (observed.Count < joints)
        {
            string plain = Draw(drawn);
            string withObserver = plain.With(Key, CornerHz);
            drawn++;
            if (plain.Compile().Source is null)
            {
                continue;
            }

            if (withObserver.Compile().Source is null)
            {
                refusedForObserver++;
                continue;
            }

            Complex frictionless = Push(plain, frictionShare: 0, restSeconds: 0).Impedance;
            Complex rubbing = Push(plain, frictionShare: 0.1, restSeconds: 0).Impedance;
            Response response = Push(withObserver, frictionShare: 0.1, restSeconds);
            errorsWithout.Add((rubbing / frictionless - 1).Magnitude);
            errorsWith.Add((response.Impedance / frictionless - 1).Magnitude);
            observed.Add(response);
        }

        TestContext.Out.WriteLine($"{drawn} drawn, of which {refusedForObserver} are refused only with the observer");
        Print("Error without the observer, %", errorsWithout.Select(error => 100 * error));
        Print("Error with it, %", errorsWith.Select(error => 100 * error));
        Print("Travel in the last second, mrad", observed.Select(response => 1000 * response.LastTravel));
        Print("Torque's deviation then, % of the limit", observed.Select(response => 100 * response.LastTorque));
        Assert.That(errorsWith, Is.All.LessThan(0.15));
        Assert.That(errorsWithout, Is.All.GreaterThan(0.5));
    }

    private static void Print(string figure, IEnumerable<double> values) =>
        TestContext.Out.WriteLine($"{figure}: {values.Min():G3}, median {values.Median():G3}, to {values.Max():G3}");

    /// <summary>
    /// J/M from 0.3 to 10, a resonance from 8 to 50 Hz, KH from 1 to 3.3, and a tenth to a third of K.
    /// </summary>
    private static string Draw(int seed)
    {
        const double SpringDampingRatio = 0.05;
        var random = new Random(seed);
        double link = Between(0.05, 2);
        double motor = link * Between(0.3, 10);
        double resonance = 2 * Math.PI * Between(8, 50);
        double reduced = link * motor / (link + motor);
        double spring = resonance * resonance * reduced;
        double inertiaRatio = Between(0.3, 1);
        double stiffness = spring * Between(0.1, 0.33);
        return Specs
            .Sea.With("robot.link_inertia", link)
            .With("robot.motor_inertia", motor)
            .With("robot.stiffness", spring)
            .With("robot.damping", 2 * SpringDampingRatio * resonance * reduced)
            .With("shaping.force_gain", null)
            .With("shaping.torque_gain", null)
            .With("shaping.inertia_ratio", inertiaRatio)
            .With("shaping.stiffness_ratio", 1)
            .With("impedance.stiffness", stiffness)
            .With("impedance.damping", Math.Sqrt(stiffness * (link + inertiaRatio * motor)))
            .With("limits.torque", 0.1 * spring)
            .With("limits.energy", 0.001 * spring)
            .OnStockDrive();

        double Between(double least, double most) => least * Math.Pow(most / least, random.NextDouble());
    }

    /// <summary>Two periods of the push, of which the second is measured, and then a rest.</summary>
    private static Response Push(string text, double frictionShare, int restSeconds)
    {
        Spec spec = text.AsFile().Parse();
        double limit = spec.Limits.Torque[0];
        double amplitude = limit / 20;
        string scenario = FormattableString.Invariant(
            $"""
            duration_s = 20
            [rig]
            current_lag_s = {JointLags.Stock.CurrentSeconds}
            encoder_pll_rad_s = {JointLags.Stock.EncoderPll}
            encoder_bits = 17
            motor_friction = {frictionShare * limit}
            [[external_torque]]
            chirp = {amplitude}
            from_hz = {PushHz}
            to_hz = {PushHz}
            until_s = {2 / PushHz}
            """
        );
        var bench = new Bench(spec, Trial.Parse(text, scenario));
        var loop = new ControlLoop(text.Load(), bench, bench);
        loop.EnableAtOnce();
        var positions = new double[2 * SamplesPerPush + restSeconds * RateHz];
        var torques = new double[positions.Length];
        for (int sample = 0; sample < positions.Length; sample++)
        {
            positions[sample] = bench.Mechanism.State.Position[0];
            loop.Step();
            torques[sample] = loop.Torque[0];
            bench.Advance();
        }

        Assert.That(loop.Fault, Is.EqualTo(Fault.None), text);
        double[] last = positions[^RateHz..];
        return new Response(
            ImpedanceOf(positions[SamplesPerPush..(2 * SamplesPerPush)], amplitude),
            LastTravel: last.Max() - last.Min(),
            LastTorque: torques[^RateHz..].StandardDeviation() / limit
        );
    }

    /// <summary>The push over the link's speed, by their first harmonics in one period.</summary>
    private static Complex ImpedanceOf(double[] positions, double amplitude)
    {
        Complex position = 0;
        Complex push = 0;
        for (int sample = 0; sample < positions.Length; sample++)
        {
            double phase = 2 * Math.PI * sample / positions.Length;
            Complex turn = Complex.FromPolarCoordinates(1, -phase);
            position += positions[sample] * turn;
            push += amplitude * Math.Sin(phase) * turn;
        }

        return push / (new Complex(0, 2 * Math.PI * PushHz) * position);
    }

    private sealed record Response(Complex Impedance, double LastTravel, double LastTorque);
}
