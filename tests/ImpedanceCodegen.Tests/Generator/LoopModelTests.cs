using System.Numerics;
using ImpedanceCodegen.Compiler.Loops;
using ImpedanceCodegen.Compiler.Mathematics;
using ImpedanceCodegen.Runtime;

namespace ImpedanceCodegen.Tests.Generator;

/// <summary>
/// Each block of the certificate's model, against the runtime and the compiled law on the rig. A design is moved to the
/// edge of stability that the model gives, and run a little to either side of it.
/// </summary>
[Parallelizable(ParallelScope.All)]
public class LoopModelTests
{
    private const string Devices = "\n[hardware]\ndrive = \"moteus\"\ngear_ratio = 9\n";

    private static string Joint =>
        Specs
            .Sea.With("shaping.force_gain", null)
            .With("shaping.torque_gain", null)
            .With("shaping.stiffness_ratio", 1.1)
            .With("loop.current_lag_s", 0)
            .With("sensors.encoder_pll_rad_s", 0)
            .With("sensors.torque_lag_s", 0);

    private static string Streaming =>
        Joint.With("sensors.joint_torque", "sensor").With("sensors.external_torque", "observer")
        + Devices
        + "joint_sensor = { type = \"bota\" }\n";

    [TestCase("loop.current_lag_s", 0.002, "direct")]
    [TestCase("sensors.encoder_pll_rad_s", 600, "direct")]
    [TestCase("sensors.encoder_pll_rad_s", 600, "predicted")]
    [TestCase("sensors.velocity_lag_s", 0.004, "direct")]
    [TestCase("sensors.torque_lag_s", 0.002, "direct")]
    [LongAfter(2)]
    public void A_lag_moves_the_edge_as_on_the_rig(string key, double value, string discretization)
    {
        string spec = Joint
            .With(key, value)
            .With("loop.discretization", discretization)
            .With("sensors.joint_torque", "sensor");
        AssertEdgeIsTheRigs(spec, (model, plant) => model.IsStable(plant), _ => (_, _) => { });
    }

    [Test]
    public void All_lags_and_both_observers_together_do_too()
    {
        string spec = Joint
            .OnStockDrive()
            .With("sensors.velocity_lag_s", 0.001)
            .With("sensors.velocity_filter_hz", 300)
            .With("sensors.external_torque", "observer")
            .With("shaping.friction_observer_hz", 10)
            .With("limits.torque", 1e4);
        AssertEdgeIsTheRigs(spec, (model, plant) => model.IsStable(plant), _ => (_, _) => { });
    }

    [Test]
    public void So_does_a_torque_sensor_that_is_a_sample_late() =>
        AssertEdgeIsTheRigs(
            Streaming,
            (model, plant) => model.IsStable(new PlantCase(plant.Pose) { Condition = LoopCondition.LateReadings }),
            _ =>
            {
                var readings = new Queue<double>([0]);
                return (_, signals) =>
                {
                    readings.Enqueue(signals.JointTorque[0]);
                    signals.JointTorque[0] = readings.Dequeue();
                };
            }
        );

    [Test]
    public void So_do_held_readings() =>
        AssertEdgeIsTheRigs(
            Streaming,
            (model, plant) => new InterruptedLoop(model, plant).BearsHeldReadings(2),
            _ =>
            {
                double kept = 0;
                return (cycle, signals) =>
                {
                    kept = cycle % 3 == 0 ? signals.JointTorque[0] : kept;
                    signals.JointTorque[0] = kept;
                };
            }
        );

    [Test]
    public void So_does_the_estimate_from_one_encoder([Values(0, 3)] int missed)
    {
        string spec = (Streaming + "link_encoder = false\n")
            .With("robot.damping", 0.3)
            .With("supervisor.missed_cycles", missed);
        AssertEdgeIsTheRigs(
            spec,
            (model, plant) => missed == 0 ? model.IsStable(plant) : BearsGaps(model, plant),
            bench =>
            {
                var calibration = new JointCalibration
                {
                    MotorEncoder = new EncoderCalibration(1, 0, 0),
                    JointSensor = new SensorCalibration(1, 0),
                    Stiffness = 400,
                    Damping = 0.3,
                };
                var converter = new JointConverter(calibration, 1000);
                return (cycle, signals) =>
                {
                    if (LosesSample(bench, cycle, missed))
                    {
                        converter.Forget();
                        return;
                    }

                    var readings = new JointReadings
                    {
                        MotorPosition = signals.MotorPosition[0],
                        MotorVelocity = signals.MotorVelocity[0],
                        JointTorque = signals.JointTorque[0],
                    };
                    converter.Convert(readings, signals, 0);
                };
            }
        );
    }

    [TestCase("direct", "sensor", 1)]
    [TestCase("direct", "difference", 0)]
    [TestCase("predicted", "difference", 2)]
    public void So_do_missed_samples(string discretization, string velocity, int delay)
    {
        string spec = Joint
            .With("loop.discretization", discretization)
            .With("sensors.velocity", velocity)
            .With("loop.delay_samples", delay)
            .With("supervisor.missed_cycles", 3);
        AssertEdgeIsTheRigs(spec, BearsGaps, bench => (cycle, _) => LosesSample(bench, cycle, 3));
    }

    [Test]
    public void A_budget_of_missed_cycles_that_the_loop_does_not_bear_is_refused_with_one_that_it_does()
    {
        string spec = FaultCases
            .Spec("barely-unstable")
            .With("shaping.inertia_ratio", 0.12)
            .With("supervisor.missed_cycles", 8);
        string message = DiagnosticTests.OnlyError(spec, "IMP308", "Checked to be stable: missed_cycles = ").Message;
        string offered = message.Split(' ')[^1].TrimEnd('.');
        Assert.That(spec.With("supervisor.missed_cycles", offered).Compile().Source, Is.Not.Null);
    }

    [Test]
    public void Eigenvalues_are_MathNets([Values(1, 2, 3, 7, 40)] int size)
    {
        var random = new RandomSpecs(size);
        for (int trial = 0; trial < 20; trial++)
        {
            Matrix matrix = Matrix.Build.Dense(size, size, (_, _) => random.Pick(0, 1, 1) * random.Between(-1, 1));
            Complex[] ours = matrix.Eigenvalues();
            Complex[] theirs = [.. matrix.Evd().EigenValues];
            Assert.That(theirs.Max(value => ours.Min(own => (own - value).Magnitude)), Is.LessThan(1e-7));
            Assert.That(ours.Sum(value => value.Real), Is.EqualTo(matrix.Trace()).Within(1e-10));
        }

        // A cyclic shift makes the usual shifts stall.
        Matrix cyclic = Matrix.Build.Dense(size, size, (row, column) => row == (column + 1) % size ? 1 : 0);
        Assert.That(cyclic.Eigenvalues().Select(value => value.Magnitude), Is.All.EqualTo(1).Within(1e-12));
    }

    private static bool BearsGaps(LoopModel model, PlantCase plant) =>
        new InterruptedLoop(model, plant).BearsGaps(3, spacings: 1);

    private static bool LosesSample(Bench bench, int cycle, int missed)
    {
        const int Round = 30;
        bool isLost = cycle % Round >= Round - missed;
        bench.ReadFault = isLost ? Fault.LostFrame : Fault.None;
        return isLost;
    }

    private static void AssertEdgeIsTheRigs(
        string spec,
        Func<LoopModel, PlantCase, bool> isStable,
        Func<Bench, Action<int, JointSignals>> spoil
    )
    {
        double edge = Boundary.Find(1, Matrices.LogSpaced(1, 0.002, 40), IsStableAt, bisections: 8)!.Value;
        Assert.That(edge, Is.LessThan(0.9));
        Assert.That(Grows(At(1.02 * edge), spoil), Is.False, $"above {edge}");
        Assert.That(Grows(At(0.98 * edge), spoil), Is.True, $"below {edge}");

        string At(double ratio) => spec.With("shaping.inertia_ratio", ratio);

        bool IsStableAt(double ratio)
        {
            var model = new LoopModel(At(ratio).Compile(certify: false).Law!);
            return isStable(model, new PlantCase(new RestPose(model.Law.Design.Links, model.Law.Design.Position)));
        }
    }

    /// <summary>Whether the motion after a small kick is larger at the end of a run than in its middle.</summary>
    private static bool Grows(string spec, Func<Bench, Action<int, JointSignals>> spoil)
    {
        const string Kick = "external_torque = [{ at_s = 0.0005, step = 1e-6 }, { at_s = 0.0025, step = -1e-6 }]";
        const int Cycles = 6000;

        // Without its devices, the rig holds no readings by itself.
        var bench = Bench.OnRealDrive(spec.AsFile().Parse() with { Hardware = null }, Kick);

        // The chatter watch would end the growth that is to be measured.
        ControlLaw law = spec.Load();
        Array.Clear(law.Settings.TorqueScale);
        var loop = new ControlLoop(law, bench, bench);
        Action<int, JointSignals> spoilSample = spoil(bench);
        var peaks = new double[4];
        loop.EnableAtOnce();
        for (int cycle = 0; cycle < Cycles; cycle++)
        {
            bench.Spoil = signals => spoilSample(cycle, signals);
            loop.Step();
            bench.Advance();
            Assert.That(loop.State, Is.EqualTo(LoopState.Active));
            double speed = Math.Abs(bench.Mechanism.State.Velocity[0]);
            if (speed > 1e-2)
            {
                return true;
            }

            peaks[4 * cycle / Cycles] = Math.Max(peaks[4 * cycle / Cycles], speed);
        }

        return peaks[3] > peaks[1] && peaks[3] > 1e-6 * peaks[0];
    }
}
