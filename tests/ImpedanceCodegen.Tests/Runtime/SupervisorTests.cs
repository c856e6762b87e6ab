using ImpedanceCodegen.Hil.Scenarios;
using ImpedanceCodegen.Runtime;

namespace ImpedanceCodegen.Tests.Runtime;

/// <summary>
/// Each fault, on the virtual rig at 1 kHz, with the number of cycles in which it reaches the safe state.
/// </summary>
[TestFixture("dotnet")]
[TestFixture("c")]
public class SupervisorTests(string target)
{
    private Bench _bench = null!;
    private ISupervisedLoop _loop = null!;

    private static string Limited => Specs.Sea.With("limits.torque", 40).With("limits.speed", 8);

    private static string Damped => Limited.With("supervisor.safe_state", "damping").With("supervisor.safe_damping", 5);

    private double Torque => _bench.Written[0];

    private double Position => _bench.Mechanism.State.Position[0];

    [Test]
    public void Torque_starts_only_on_enable_and_ramps_up_from_zero()
    {
        Build(Limited, push: 2);
        Assert.That(Run(50), Is.All.Zero);
        Assert.That((_loop.State, _bench.IsArmed), Is.EqualTo((LoopState.Disabled, false)));
        Assert.That(_loop.Enable() && _bench.IsArmed);
        Assert.That(Run(1)[0], Is.Not.Zero.And.InRange(-0.1, 0.1));
        Assert.That((_loop.State, _loop.Limiting), Is.EqualTo((LoopState.Ramping, Limiting.Ramp)));
        Run(200);
        Assert.That((_loop.State, _loop.Limiting), Is.EqualTo((LoopState.Active, Limiting.None)));
        _loop.Disable();
        Assert.That((Torque, _bench.IsArmed), Is.EqualTo((0.0, false)));
    }

    [Test]
    public void A_new_set_position_is_reached_without_a_torque_jump_and_within_the_range()
    {
        Build(Limited.With("limits.position_max", 0.3)).EnableAtOnce();
        _loop.SetPosition([0.25]);
        double[] torque = [0, .. Run(2000)];
        Assert.That(
            torque.Zip(torque.Skip(1), (a, b) => Math.Abs(b - a)),
            Is.All.LessThan(0.2),
            "A jump would be 88 N·m."
        );
        Assert.That(Position, Is.EqualTo(0.25).Within(1e-4));
        _loop.SetPosition([5]);
        Assert.That(CyclesToFault(500), Is.GreaterThan(90), "It is the overshoot at the end of the range that faults.");
        Assert.That(Position, Is.LessThan(0.302));
    }

    [Test]
    public void Enabling_away_from_the_set_position_starts_from_where_the_joint_is()
    {
        Build(Limited.With("supervisor.ramp_s", 0));
        _loop.SetPosition([1]);
        _loop.Enable();
        Assert.That(Run(1)[0], Is.EqualTo(5.9 * 60 * 0.5 / 1000).Within(1e-9));
    }

    [Test]
    public void Limiting_says_its_cause()
    {
        Build(Limited.With("limits.torque", 5).With("limits.torque_rate", 2000)).EnableAtOnce();
        Run(1);
        _loop.JumpToPosition([-1]);
        (double, Limiting)[] cycles = [.. Enumerable.Range(0, 3).Select(_ => (Run(1)[0], _loop.Limiting))];
        Assert.That(
            cycles,
            Is.EqualTo(
                new[]
                {
                    (-2.0, Limiting.TorqueRate),
                    (-4.0, Limiting.TorqueRate),
                    (-5.0, Limiting.TorqueRate | Limiting.Torque),
                }
            )
        );
    }

    [Test]
    public void A_value_that_is_not_finite_in_any_input_faults_in_the_same_cycle(
        [Range(0, 7)] int input,
        [Values(double.NaN, double.NegativeInfinity)] double value
    )
    {
        StartPushed(Damped);
        _bench.Spoil = signals => Inputs(signals).ElementAtOrDefault(input)?.SetValue(value, 0);
        _loop.SetPosition([input == 7 ? value : 0]);
        AssertOff(Fault.NonFiniteInput, within: 1, joint: 1);
    }

    [Test]
    public void A_torque_that_overflows_faults_in_the_same_cycle()
    {
        StartPushed(Limited);
        _bench.Spoil = signals => signals.ExtraTorque[0] = 1e308;
        AssertOff(Fault.NonFiniteTorque, within: 1, joint: 1);
    }

    [Test]
    public void What_a_device_reports_faults_in_the_same_cycle(
        [Values(Fault.LostFrame, Fault.StaleSensor, Fault.InvalidSensor, Fault.DriveLost, Fault.DriveFault)] Fault fault
    )
    {
        StartPushed(Damped);
        bool isOfDrive = fault is Fault.DriveLost or Fault.DriveFault;
        _bench.ReadFault = isOfDrive ? Fault.None : fault;
        _bench.WriteFault = isOfDrive ? fault : Fault.None;
        AssertOff(fault, within: 1);
    }

    [Test]
    public void Drives_that_cannot_be_armed_give_no_torque()
    {
        Build(Limited, push: 2);
        _bench.ArmFault = Fault.DriveFault;
        Assert.That(_loop.Enable(), Is.False);
        AssertOff(Fault.DriveFault, within: 1);
    }

    [TestCase("speed", 0.5, Fault.SpeedLimit)]
    [TestCase("position_max", 0.03, Fault.PositionLimit)]
    [TestCase("deflection", 0.004, Fault.DeflectionLimit)]
    public void Motion_beyond_a_limit_faults_in_the_first_cycle_that_reads_it(string key, double limit, Fault fault)
    {
        Build(Limited.With("limits." + key, limit), push: 3).EnableAtOnce();
        while (Math.Abs(Watched()) <= limit)
        {
            Assert.That((Run(1)[0] != 0, _loop.Fault), Is.EqualTo((true, Fault.None)));
        }

        AssertOff(fault, within: 1, joint: 1);

        double Watched() =>
            key switch
            {
                "speed" => _bench.Mechanism.State.Velocity[0],
                "deflection" => _bench.Mechanism.State.Deflection[0],
                _ => Position,
            };
    }

    [Test]
    public void A_joint_enabled_outside_its_range_may_come_back_but_not_go_further([Values(-5, 5)] double push)
    {
        Build(Limited.With("limits.position_min", 0.1), push).EnableAtOnce();
        Run(500);
        Assert.That(_loop.Fault, Is.EqualTo(push < 0 ? Fault.PositionLimit : Fault.None));
    }

    [Test]
    public void A_joint_that_has_come_back_into_its_range_may_not_leave_it_again()
    {
        Build(Limited.With("limits.position_min", 0.1)).EnableAtOnce();
        _loop.SetPosition([0.3]);
        Run(1000);
        _loop.JumpToPosition([0]);
        AssertOff(Fault.PositionLimit, within: 200, joint: 1);
        Assert.That(Position, Is.InRange(0.06, 0.1));
    }

    [Test]
    public void An_oscillation_that_the_rate_limit_feeds_trips_the_energy_watch_while_it_is_small()
    {
        Build(
                Specs.Sea.With("limits.torque", 40).With("limits.torque_rate", 200).With("limits.energy", 0.5),
                [new Change(0, 0.1, 3), new Change(0, 0.4, -3)]
            )
            .EnableAtOnce();
        AssertOff(Fault.EnergyGrowth, within: 1500);
        Assert.That(Math.Abs(_bench.Mechanism.State.Velocity[0]), Is.LessThan(5));
    }

    [Test]
    public void An_encoder_that_jumps_faults_in_the_same_cycle([Values(0, 1)] int encoder)
    {
        StartPushed(Damped.With("limits.position_jump", 0.02));
        _bench.Spoil = signals => Inputs(signals)[encoder][0] += 0.03;
        AssertOff(Fault.SensorJump, within: 1, joint: 1);
    }

    [Test]
    public void A_joint_that_wakes_a_turn_off_never_gets_torque([Values] bool hasLimits)
    {
        Build(hasLimits ? Damped : Specs.Sea).Enable();
        _bench.Spoil = signals => signals.MotorPosition[0] += hasLimits ? 2 * Math.PI / 50 : 2 * Math.PI;
        AssertOff(Fault.ImplausibleStart, within: 1, joint: 1);
    }

    [Test]
    public void A_torque_sensor_that_disagrees_with_the_spring_faults_in_three_cycles_and_one_spike_does_not()
    {
        StartPushed(Damped.With("sensors.joint_torque", "sensor").With("limits.torque_mismatch", 1));
        _bench.Spoil = signals => signals.JointTorque[0] *= -1;
        Run(1);
        _bench.Spoil = null;
        Run(300);
        _bench.Spoil = signals => signals.JointTorque[0] *= -1;
        Assert.That(AssertOff(Fault.TorqueMismatch, within: 3, joint: 1), Is.EqualTo(3));
    }

    /// <summary>
    /// At twice the continuous torque, a first-order winding reaches its limit after ln(4/3) time constants.
    /// </summary>
    [Test]
    public void A_motor_overheats_when_its_model_says([Values(0.9, 2)] double overload)
    {
        Build(
                Damped
                    .With("impedance.damping", 6)
                    .With("limits.continuous_torque", 2 / overload)
                    .With("limits.thermal_time_s", 10),
                [new Change(0, 0, 2, 0.6)]
            )
            .EnableAtOnce();

        // The push rises over 0.6 s, which heats as 0.2 s of the full torque does.
        Assert.That(
            CyclesToFault(5000),
            overload < 1 ? Is.EqualTo(5000) : Is.EqualTo(400 + 10_000 * Math.Log(4 / 3.0)).Within(3).Percent
        );
        Assert.That(
            (_loop.Fault, _bench.IsArmed),
            Is.EqualTo(overload < 1 ? (Fault.None, true) : (Fault.Overheating, false))
        );
    }

    [Test]
    public void A_host_that_falls_silent_faults_after_its_timeout()
    {
        StartPushed(Limited.With("supervisor.host_timeout_s", 0.05));
        for (int beat = 0; beat < 5; beat++)
        {
            _loop.KeepAlive();
            Run(40);
        }

        Assert.That(AssertOff(Fault.HostLost, within: 11), Is.EqualTo(11));
    }

    [TestCase(
        "sea",
        150,
        40,
        1,
        120,
        TestName = "A_slow_loop_that_oscillates_trips_the_energy_watch_within_120_cycles"
    )]
    [TestCase(
        "stiff",
        1000,
        40,
        1,
        400,
        TestName = "An_oscillation_held_small_by_the_torque_limit_trips_it_within_400_cycles"
    )]
    [TestCase("sea", 1000, 40, -1, 100, TestName = "A_reversed_torque_sign_trips_it_within_100_cycles")]
    public void The_energy_watch_trips(string name, double rate, double limit, double sign, int cycles)
    {
        Build(
                Specs
                    .Reference(name)
                    .With("loop.rate_hz", rate)
                    .With("limits.torque", limit)
                    .With("limits.energy", 0.05),
                push: 2
            )
            .EnableAtOnce();
        _bench.TorqueSign = sign;
        AssertOff(Fault.EnergyGrowth, within: cycles);
    }

    [Test]
    [LongAfter(2)]
    public void Shaking_and_overpowering_a_sound_joint_does_not_trip_the_energy_watch(
        [Values("sea", "pendulum", "coupled")] string name,
        [Values("sensor", "observer")] string external
    )
    {
        Change[] shaking =
        [
            .. Enumerable
                .Range(0, 12)
                .Select(k => new Change(0, 0.11 * k, (k == 0 ? 8 : 16) * (k % 2 == 0 ? 1 : -1), 0.02)),
        ];
        Build(
                Specs
                    .Reference(name)
                    .With("sensors.external_torque", external)
                    .With("limits.torque", 10)
                    .With("limits.energy", 0.5),
                shaking
            )
            .EnableAtOnce();
        _loop.SetPosition([.. _bench.Written.Select(_ => 0.5)]);
        Assert.That(Run(2500).Max(Math.Abs), Is.EqualTo(10));
        Assert.That(_loop.Fault, Is.EqualTo(Fault.None));
    }

    [Test]
    public void The_damping_safe_state_brakes_until_a_sensor_fails()
    {
        Build(Damped.With("limits.position_max", 0.02), push: 3).EnableAtOnce();
        CyclesToFault(200);
        Run(1500);
        Assert.That((_loop.Fault, _bench.IsArmed), Is.EqualTo((Fault.PositionLimit, true)));
        Assert.That(
            new[] { Torque, _bench.Mechanism.State.Velocity[0] },
            Is.EqualTo(new[] { -3, 3 / 5.0 }).Within(1).Percent
        );
        _bench.ReadFault = Fault.StaleSensor;
        AssertOff(Fault.PositionLimit, within: 1, joint: 1);
    }

    [Test]
    public void Damping_that_speeds_a_reversed_motor_up_is_given_up()
    {
        Build(Damped, push: 1).EnableAtOnce();
        _bench.TorqueSign = -1;
        Run(400);
        Assert.That((_loop.State, Torque, _bench.IsArmed), Is.EqualTo((LoopState.Faulted, 0.0, false)));
        Assert.That(Math.Abs(_bench.Mechanism.State.Velocity[0]), Is.LessThan(25));
    }

    [Test]
    public void A_fault_stays_until_it_is_cleared_and_then_needs_a_new_enable()
    {
        StartPushed(Limited);
        _loop.Trip(Fault.Overrun);
        Assert.That((Torque, _loop.Enable()), Is.EqualTo((0.0, false)));
        _loop.Trip(Fault.HostLost);
        AssertOff(Fault.Overrun, within: 1);
        _loop.ClearFault();
        Assert.That(Run(3), Is.All.Zero);
        Assert.That((_loop.Enable(), Run(1)[0] != 0), Is.EqualTo((true, true)));
    }

    [Test]
    public void Tripping_with_no_fault_leaves_the_loop_running([Values] bool damps)
    {
        StartPushed(damps ? Damped : Limited);
        _loop.Trip(Fault.None);
        Assert.That(Run(1)[0], Is.EqualTo(-2).Within(0.1));
        Assert.That((_loop.State, _bench.IsArmed), Is.EqualTo((LoopState.Active, true)));
    }

    [Test]
    public void Tripping_with_no_fault_leaves_the_damping_safe_state_on(
        [Values("disabled", "active", "damping")] string when
    )
    {
        Build(Damped, push: 2);
        TripWithNoFaultIf("disabled");
        _loop.EnableAtOnce();
        Run(800);
        TripWithNoFaultIf("active");
        _loop.Trip(Fault.Overrun);
        Run(10);
        TripWithNoFaultIf("damping");
        Run(1500);
        Assert.That((_loop.Fault, _bench.IsArmed), Is.EqualTo((Fault.Overrun, true)));
        Assert.That(Torque, Is.EqualTo(-2).Within(1).Percent);

        void TripWithNoFaultIf(string state)
        {
            if (state == when)
            {
                _loop.Trip(Fault.None);
            }
        }
    }

    [Test]
    public void A_fault_with_an_unknown_number_latches_and_turns_the_torque_off(
        [Values(-1, 200, 256, 256 + (int)Fault.Overrun)] int number
    )
    {
        StartPushed(Damped);
        _loop.Trip((Fault)number);
        Assert.That((Torque, _bench.IsArmed), Is.EqualTo((0.0, false)));
        AssertOff((Fault)number, within: 1);
    }

    [Test]
    [LongAfter(2)]
    public void Random_bits_in_any_input_never_give_a_torque_beyond_the_limit(
        [Values("sea", "coupled", "lwr4")] string name,
        [Values("float", "double")] string precision
    )
    {
        var random = new Random(3);
        Build(
            Specs
                .Reference(name)
                .With("loop.precision", precision)
                .With("limits.torque", 7)
                .With("limits.speed", 1e30)
                .With("limits.torque_rate", 1e5)
                .With("sensors.velocity_filter_hz", 300)
                .With("supervisor.safe_state", "damping")
                .With("supervisor.safe_damping", 1)
        );
        _bench.Spoil = signals =>
            Inputs(signals)[random.Next(7)][random.Next(_bench.Written.Length)] = BitConverter.Int64BitsToDouble(
                random.NextInt64() ^ (random.NextInt64() << 1)
            );
        var seen = new HashSet<Fault>();
        for (int cycle = 0; cycle < 20_000; cycle++)
        {
            _loop.Step();
            Assert.That(_bench.Written.All(torque => Math.Abs(torque) <= 7), $"cycle {cycle}");
            seen.Add(_loop.Fault);
            if (cycle % 3 == 0)
            {
                _loop.ClearFault();
                _loop.EnableAtOnce();
            }
        }

        Assert.That(seen, Is.SupersetOf(new[] { Fault.None, Fault.NonFiniteInput }));
    }

    private static double[][] Inputs(JointSignals s) =>
        [
            s.LinkPosition,
            s.MotorPosition,
            s.LinkVelocity,
            s.MotorVelocity,
            s.ExternalTorque,
            s.JointTorque,
            s.ExtraTorque,
        ];

    private ISupervisedLoop Build(string spec, double push = 0) => Build(spec, [new Change(0, 0, push)]);

    private ISupervisedLoop Build(string spec, Change[] pushes)
    {
        _bench = new Bench(spec.AsFile().Parse(), new Scenario("test", 10, pushes, []));
        _loop = spec.Supervise(target, _bench);
        return _loop;
    }

    /// <summary>Leaves the joint holding 2 N·m, so that a torque of zero is the supervisor's doing.</summary>
    private void StartPushed(string spec)
    {
        Build(spec, push: 2).EnableAtOnce();
        Assert.That(Run(800)[^1], Is.EqualTo(-2).Within(0.1));
    }

    private double[] Run(int cycles) =>
        [
            .. Enumerable
                .Range(0, cycles)
                .Select(_ =>
                {
                    _loop.Step();
                    _bench.Advance();
                    return Torque;
                }),
        ];

    private int CyclesToFault(int most)
    {
        int cycles = 0;
        do
        {
            Run(1);
            cycles++;
        } while (cycles < most && _loop.Fault == Fault.None);
        return cycles;
    }

    private int AssertOff(Fault fault, int within, int joint = 0)
    {
        int cycles = CyclesToFault(within);
        Assert.That(
            (_loop.State, _loop.Fault, _loop.FaultJoint, Torque, _bench.IsArmed),
            Is.EqualTo((LoopState.Faulted, fault, joint, 0.0, false))
        );
        _bench.Spoil = null;
        _bench.ReadFault = Fault.None;
        _bench.WriteFault = Fault.None;
        Assert.That(Run(5), Is.All.Zero, "The fault is latched.");
        return cycles;
    }
}
