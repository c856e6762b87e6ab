using System.Numerics;
using ImpedanceCodegen.Compiler.Specs;
using ImpedanceCodegen.Hil.Reference;
using ImpedanceCodegen.Hil.Scenarios;
using ImpedanceCodegen.Hil.Simulation;
using ImpedanceCodegen.Runtime;

namespace ImpedanceCodegen.Tests.Hil.Simulation;

/// <summary>The sensors' lags against their transfer functions, and which lags and friction a rig has.</summary>
[Parallelizable(ParallelScope.All)]
public class RigLagTests
{
    private const double Frequency = 2 * Math.PI * 25;
    private const string Shake = "external_torque = { chirp = 1, from_hz = 25, to_hz = 25 }\n";

    private static readonly Complex S = new(0, Frequency);

    [TestCase(1000, 0)]
    [TestCase(300, 0.002)]
    [TestCase(0, 0.002)]
    [TestCase(1e7, 1e-7)]
    public void Encoders_follow_the_tracking_loop_and_then_the_lag_of_speed(double bandwidth, double lag)
    {
        string rig = $"rig = {{ encoder_pll_rad_s = {bandwidth}, velocity_lag_s = {lag} }}";
        Complex poles = (S + bandwidth) * (S + bandwidth);
        Complex position = bandwidth > 0 ? bandwidth * (2 * S + bandwidth) / poles : 1;
        Complex speed = (bandwidth > 0 ? bandwidth * bandwidth / poles : 1) / (1 + lag * S);
        RequireResponse(rig, reading => reading.LinkPosition, position);
        RequireResponse(rig, reading => reading.MotorPosition, position);
        RequireResponse(rig, reading => reading.LinkVelocity, speed);
        RequireResponse(rig, reading => reading.MotorVelocity, speed);
    }

    [TestCase(0.003, 0)]
    [TestCase(0.003, 3)]
    [TestCase(0, 1)]
    public void Torque_sensors_lag_and_then_hold_each_reading(double lag, int held)
    {
        string rig = $"rig = {{ torque_lag_s = {lag}, torque_hold_cycles = {held} }}";
        IEnumerable<Complex> byAge = Enumerable.Range(0, held + 1).Select(age => Complex.Exp(-S * age / 1000));
        Complex expected = byAge.Aggregate(Complex.Add) / (held + 1) / (1 + lag * S);
        RequireResponse(rig, reading => reading.ExternalTorque, expected);
        RequireResponse(rig, reading => reading.JointTorque, expected);
    }

    [Test]
    public void A_step_of_torque_rises_by_its_time_constant()
    {
        VirtualRig rig = Open(Specs.Sea, "external_torque = { at_s = 0.002, step = 1 }\nrig.torque_lag_s = 0.003");
        for (int cycle = 0; cycle < 5; cycle++)
        {
            rig.Step(Vector.Build.Dense(1));
        }

        Assert.That(rig.Read().ExternalTorque[0], Is.EqualTo(1 - Math.Exp(-1)).Within(1e-12));
    }

    [Test]
    public void The_sensors_of_a_loaded_joint_start_settled()
    {
        VirtualRig rig = Open(FaultCases.Spec("held-load").OnStockDrive(), "rig.torque_lag_s = 0.01");
        Reading truth = rig.Mechanism.Read();
        rig.Step(truth.JointTorque);
        Assert.That(Math.Abs(truth.JointTorque[0]), Is.GreaterThan(8));
        Assert.That(rig.Read().JointTorque[0], Is.EqualTo(truth.JointTorque[0]).Within(1e-9));
        Assert.That(rig.Read().MotorPosition[0], Is.EqualTo(truth.MotorPosition[0]).Within(1e-12));
        Assert.That(rig.Read().MotorVelocity[0], Is.Zero.Within(1e-9));
    }

    [Test]
    public void A_count_gives_the_tracked_speed_a_pulse()
    {
        // A step c in x makes v = c w² t exp(−w t), whose peak is c w / e. The joint itself creeps at 1 mrad/s.
        const double Count = 1e-4;
        const double Bandwidth = 200;
        Spec spec = Specs.Sea.With("sensors.encoder_pll_rad_s", Bandwidth).AsFile().Parse();
        var bench = Bench.OnRealDrive(spec, $"rig = {{ motor_resolution = {Count}, motor_viscous_friction = 100 }}");
        var signals = new JointSignals(1);
        double peak = 0;
        bench.Write([0.1]);
        for (int cycle = 0; cycle < 100; cycle++)
        {
            bench.Advance();
            bench.Read(signals);
            peak = Math.Max(peak, signals.MotorVelocity[0]);
        }

        Assert.That(peak, Is.EqualTo(Count * Bandwidth / Math.E).Within(1).Percent);
    }

    [Test]
    public void A_rig_has_what_the_spec_states_unless_the_scenario_or_the_plant_says_otherwise()
    {
        string text = Specs.Sea.OnStockDrive().With("robot.motor_friction", 0.3);
        Spec spec = text.AsFile().Parse();
        Scenario plain = Trial.Parse(text, "duration_s = 1");
        Assert.That(plain.Rig.Lags, Is.EqualTo([JointLags.Stock]));
        Assert.That(plain.Rig.Gearing!.Motor.Coulomb, Is.EqualTo([0.3]));

        RigFlaws changed = Trial.Parse(text, "duration_s = 1\nrig = { current_lag_s = 0, motor_friction = 0 }").Rig;
        Assert.That(changed.Lags, Is.EqualTo([JointLags.Stock with { CurrentSeconds = 0 }]));
        Assert.That(changed.Gearing, Is.Null);

        Spec slower = Specs.Sea.With("loop.current_lag_s", 0.004).AsFile().Parse();
        Assert.That(plain.OnPlant(spec, slower).Rig.Lags, Is.EqualTo([new JointLags { CurrentSeconds = 0.004 }]));
        Assert.That(plain.OnPlant(spec, Specs.Sea.AsFile().Parse()).Rig.Lags, Is.EqualTo([JointLags.Stock]));
    }

    [Test]
    public void Factory_lags_and_held_readings_wait_for_the_real_drive()
    {
        string text = File.ReadAllText(Repository.PathOf("tests", "Released", "0.2.0", "ankle.impedance.toml"));
        Spec spec = text.AsFile().Parse();
        Assert.That(new RigTable().Complete(spec, spec).Linear, Is.EqualTo(new RigFlaws()));

        RigFlaws real = new RigTable { IsRealDrive = true }.Complete(spec, spec);
        Assert.That(real.Lags, Is.EqualTo(spec.Lags).And.None.EqualTo(JointLags.None));
        Assert.That(real.Holds, Is.EqualTo([new ReadingHolds(JointTorque: 2, ExternalTorque: 0)]));
    }

    [Test]
    public void The_controller_matches_the_reference_behind_every_lag_and_counts()
    {
        const string Scenario = """
            duration_s = 0.4
            external_torque = { at_s = 0.01, step = 1 }
            rig = { encoder_pll_rad_s = 3000, velocity_lag_s = 1e-4, torque_lag_s = 1e-3, encoder_bits = 18 }
            """;
        Trial.Run(Specs.Sea.With("loop.precision", "double"), Scenario).Passing();
    }

    [Test]
    public void A_lagging_force_sensor_on_a_locked_link_settles_on_what_the_bolt_takes()
    {
        VirtualRig rig = Open(
            Specs.Sea,
            "rig = { locked_output = true, torque_lag_s = 0.002, motor_viscous_friction = 20 }"
        );
        for (int sample = 0; sample < 1000; sample++)
        {
            rig.Step(Vector.Build.Dense(1, 3));
        }

        Assert.That(rig.Read().ExternalTorque[0], Is.EqualTo(-3).Within(1e-3));
    }

    private static VirtualRig Open(string text, string scenario)
    {
        Spec spec = text.AsFile().Parse();
        return new VirtualRig(spec, spec.Robot, Trial.Parse(text, "duration_s = 10\n" + scenario));
    }

    /// <summary>Viscous friction ends the transient, and the last four periods of the shaking are compared.</summary>
    private static void RequireResponse(string rigTable, Func<Reading, Vector> signal, Complex expected)
    {
        string damped = Specs.Sea.With("robot.link_viscous_friction", 20).With("robot.motor_viscous_friction", 40);
        VirtualRig rig = Open(damped, Shake + rigTable);
        Complex truth = 0;
        Complex reported = 0;
        for (int cycle = 1; cycle <= 560; cycle++)
        {
            rig.Step(Vector.Build.Dense(1));
            if (cycle > 400)
            {
                Complex turn = Complex.Exp(-S * cycle / 1000);
                truth += turn * signal(rig.Mechanism.Read())[0];
                reported += turn * signal(rig.Read())[0];
            }
        }

        Assert.That((reported / truth - expected).Magnitude, Is.LessThan(1e-3));
    }
}
