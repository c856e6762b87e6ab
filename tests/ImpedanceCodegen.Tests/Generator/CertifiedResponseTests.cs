using System.Numerics;
using ImpedanceCodegen.Compiler;
using ImpedanceCodegen.Compiler.Certificates;
using ImpedanceCodegen.Compiler.Diagnostics;
using ImpedanceCodegen.Compiler.Loops;
using ImpedanceCodegen.Hil.Scenarios;
using ImpedanceCodegen.Hil.Simulation;
using ImpedanceCodegen.Runtime;

namespace ImpedanceCodegen.Tests.Generator;

/// <summary>What the certificate says of a stable loop: its admittance, the noise of counts, and its limits.</summary>
[Parallelizable(ParallelScope.All)]
public class CertifiedResponseTests
{
    /// <summary>The sinusoid is drawn as ramps, and the velocity is read between samples too.</summary>
    [TestCase(20, false)]
    [TestCase(3, true)]
    public void The_sampled_admittance_is_the_rigs_and_the_joint_gives_out_energy_in_its_active_band(
        int samplesPerPeriod,
        bool active
    )
    {
        const int Parts = 12;
        const int Cycles = 780;
        const int Measured = 60;
        string text = Specs.SlowSea(1.5, 0, 0.01);
        Compilation result = text.Compile();
        ControlLaw law = text.Load();
        double frequency = 2 * Math.PI * 300 / samplesPerPeriod;
        double step = 1.0 / 300 / Parts;
        Change[] sine =
        [
            .. Enumerable
                .Range(0, Parts * Cycles)
                .Select(k => new Change(
                    0,
                    k * step,
                    Math.Sin(frequency * (k + 1) * step) - Math.Sin(frequency * k * step),
                    step
                )),
        ];
        var rig = new Mechanism(result.Spec!, result.Spec!.Robot, new Scenario("sine", 10, sine, []), (_, _, torque) =>
            torque
        );
        Vector acting = Vector.Build.Dense(1);
        Vector next = acting;
        Complex measured = 0;
        for (int k = 0; k < Parts * Cycles; k++)
        {
            if (k % Parts == 0)
            {
                acting = next;
                next = law.Torque(rig.Read());
            }

            measured +=
                k < Parts * (Cycles - Measured)
                    ? 0
                    : new Complex(0, 2.0 / (Parts * Measured))
                        * rig.State.Velocity[0]
                        * Complex.FromPolarCoordinates(1, -frequency * k * step);
            rig.AdvanceTo((k + 1) * step, (_, torque) => acting.AsArray().CopyTo(torque));
        }

        double rampLoss = Math.Pow(Math.Sin(frequency * step / 2) / (frequency * step / 2), 2);
        Complex predicted = new LoopModel(result.Law!)
            .Around(new PlantCase(new RestPose(result.Law!.Design.Links, result.Law.Design.Position)))
            .Admittance(frequency)[0, 0];
        Assert.That((measured / rampLoss - predicted).Magnitude, Is.LessThan(1e-4 * predicted.Magnitude));
        Assert.That(measured.Real < 0, Is.EqualTo(active));
        Assert.That(
            result.Certificate!.NonPassiveBands!.Any(band => band.Least < frequency && frequency < band.Most),
            Is.EqualTo(active)
        );
    }

    [Test]
    public void Coarse_counts_with_differences_for_speeds_are_warned_of()
    {
        string spec = Specs.Sea.With("sensors.link_resolution", 1e-4).With("sensors.motor_resolution", 2e-4);
        Assert.That(spec.Compile().Diagnostics, Is.Empty);
        Assert.That(
            spec.With("sensors.velocity", "difference").Compile().Diagnostics.Single().ToString(),
            Does.Contain("warning IMP305").And.Contain("velocity_filter_hz")
        );
    }

    /// <summary>
    /// Errors that follow the signs of the closed loop's impulse response add up to the sum of its sizes.
    /// </summary>
    [Test]
    public void The_error_from_encoder_counts_is_their_worst_case()
    {
        const double Count = 1e-5;
        string text = Specs
            .Sea.With("sensors.link_resolution", Count)
            .With("sensors.velocity", "difference")
            .With("sensors.velocity_filter_hz", 200)
            .With("sensors.external_torque", "observer");
        var bench = new Bench(text.AsFile().Parse());
        var loop = new ControlLoop(text.Load(), bench, bench);
        loop.EnableAtOnce();
        double sum = 0;
        for (int cycle = 0; cycle < 4000; cycle++)
        {
            bench.Spoil = signals => signals.LinkPosition[0] += cycle == 5 ? Count / 2 : 0;
            loop.Step();
            bench.Advance();
            sum += Math.Abs(bench.Written[0]);
        }

        Certificate certificate = text.Compile().Certificate!;
        Assert.That(certificate.ResolutionError, Is.EqualTo(sum).Within(1e-3).Percent);
        Assert.That(certificate.Findings.Single(finding => finding.Name == "resolution").IsProved);
    }

    [Test]
    public void Limits_that_can_do_harm_are_warned_of()
    {
        Assert.That(
            Specs.Sea.With("limits.torque_rate", 200).Compile().Diagnostics.Single().Rule,
            Is.EqualTo(Rule.UnwatchedRateLimit)
        );
        Assert.That(
            Specs
                .Reference("pendulum")
                .With("impedance.position", Math.PI / 2)
                .With("limits.torque", 4)
                .Compile()
                .Diagnostics.Single()
                .Message,
            Does.StartWith("Joint 1 ('knee') needs 4.905")
        );
    }
}
