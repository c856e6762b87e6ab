using ImpedanceCodegen.Runtime;

namespace ImpedanceCodegen.Tests.Runtime;

/// <summary>What only the managed loop has: exceptions, a garbage collector, and the runner.</summary>
public class ControlLoopTests
{
    [Test]
    public void An_exception_turns_the_torque_off_before_it_goes_on()
    {
        var rig = new StillRig();
        var loop = new ControlLoop(Specs.Sea.Load(), rig, rig);
        loop.EnableAtOnce();
        loop.Step();
        Assert.That(rig.Torque, Is.EqualTo(0.9));
        rig.Throws = true;
        Assert.That(loop.Step, Throws.TypeOf<IOException>());
        Assert.That((loop.Fault, rig.Torque), Is.EqualTo((Fault.Exception, 0.0)));
    }

    [TestCase(0.5, 20, 0.9)]
    [TestCase(20, 0.5, 0.5)]
    public void A_torque_limit_that_is_changed_in_a_built_loop_still_only_cuts(
        double first,
        double later,
        double torque
    )
    {
        var rig = new StillRig();
        var loop = new ControlLoop(Specs.Sea.With("limits.torque", first).Load(), rig, rig);
        loop.EnableAtOnce();
        loop.Settings.TorqueLimit[0] = later;
        loop.Step();
        Assert.That(rig.Torque, Is.EqualTo(torque));
    }

    [Test]
    public void A_million_cycles_allocate_nothing([Values("sea", "lwr4")] string name)
    {
        var rig = new StillRig();
        string spec = Specs
            .Reference(name)
            .With("sensors.velocity_filter_hz", 200)
            .With("sensors.joint_torque", "sensor")
            .With("limits.energy", 1e20)
            .With("limits.torque_mismatch", 1e9)
            .With("limits.continuous_torque", 1e9)
            .With("limits.thermal_time_s", 9)
            .With("supervisor.set_position_speed", 1e-4)
            .With("impedance.position", 0);
        var loop = new ControlLoop(spec.Load(), rig, rig);
        var runner = new FixedRateRunner(loop, new Clock { Tick = 500 });
        loop.Enable();
        loop.SetPosition([.. loop.Torque.Select(_ => 1.0)]);
        runner.RunCycle();
        var allocated = Allocations.FromNow();
        for (int cycle = 0; cycle < 1_000_000; cycle++)
        {
            runner.RunCycle();
        }

        Assert.That((allocated.Bytes, loop.State), Is.EqualTo((0L, LoopState.Active)));
    }

    [Test]
    public void Commands_in_every_cycle_allocate_nothing()
    {
        var rig = new StillRig();
        var loop = new ControlLoop(CommandTests.Ranged.With("limits.energy", 1e9).Load(), rig, rig);
        double[] value = [0];
        loop.Enable();
        Command(0);
        var allocated = Allocations.FromNow();
        for (int cycle = 1; cycle < 10_000; cycle++)
        {
            Command(cycle);
        }

        Assert.That((allocated.Bytes, loop.State), Is.EqualTo((0L, LoopState.Active)));

        void Command(int cycle)
        {
            value[0] = 1 + Math.Sin(0.01 * cycle);
            loop.SetImpedance(value, value);
            loop.SetVelocity(value);
            loop.SetTrajectory(value, value);
            loop.SetTorque(value);
            loop.Step();
        }
    }

    [Test]
    public void A_command_of_the_wrong_length_throws_and_changes_nothing()
    {
        var rig = new StillRig();
        var loop = new ControlLoop(CommandTests.Ranged.Load(), rig, rig);
        Assert.That(() => loop.SetImpedance([1], [2, 2]), Throws.ArgumentException.With.Message.Contains("each joint"));
        Assert.That(() => loop.SetTorque([]), Throws.ArgumentException);
        Assert.That((loop.CurrentStiffness[0], loop.Fault), Is.EqualTo((60.0, Fault.None)));
    }

    [Test]
    public void The_runner_keeps_a_rate_whose_period_is_no_whole_number_of_microseconds()
    {
        var rig = new StillRig();
        var clock = new Clock { Tick = 7 };
        var runner = new FixedRateRunner(new ControlLoop(Specs.Sea.With("loop.rate_hz", 3000).Load(), rig, rig), clock);
        for (int cycle = 0; cycle <= 30_000; cycle++)
        {
            runner.RunCycle();
        }

        Assert.That(clock.Now, Is.InRange(10_000_000, 10_000_014));
    }

    [TestCase(1900, Fault.None, 0.9)]
    [TestCase(2000, Fault.Overrun, 0)]
    public void A_cycle_that_begins_a_whole_period_late_faults_at_once(int stall, Fault fault, double torque)
    {
        var rig = new StillRig();
        var clock = new Clock { Tick = 1 };
        var loop = new ControlLoop(Specs.Sea.Load(), rig, rig);
        var runner = new FixedRateRunner(loop, clock);
        runner.RunCycle();
        clock.Now += 50_000;
        loop.EnableAtOnce();
        runner.RunCycle();
        Assert.That(loop.Fault, Is.EqualTo(Fault.None), "The time that arming takes is no overrun.");
        clock.Now += stall;
        runner.RunCycle();
        Assert.That((loop.Fault, rig.Torque), Is.EqualTo((fault, torque)));
    }

    [TestCase(3500, Fault.None, 2)]
    [TestCase(4500, Fault.Overrun, 0)]
    public void Each_whole_period_of_lateness_is_a_missed_cycle(int stall, Fault fault, long missed)
    {
        var rig = new StillRig();
        var clock = new Clock { Tick = 1 };
        var loop = new ControlLoop(Specs.Sea.With("supervisor.missed_cycles", 2).Load(), rig, rig);
        var runner = new FixedRateRunner(loop, clock);
        loop.EnableAtOnce();
        runner.RunCycle();
        clock.Now += stall;
        runner.RunCycle();
        runner.RunCycle();
        Assert.That((loop.Fault, loop.MissedCycleCount), Is.EqualTo((fault, missed)));
    }

    private sealed class Clock : IClock
    {
        public long Now { get; set; }

        public long Tick { get; init; }

        public long Microseconds => Now += Tick;
    }

    private sealed class StillRig : IJointSensors, IMotorDrive
    {
        public bool Throws { get; set; }

        public double Torque { get; private set; }

        public Fault Read(JointSignals signals)
        {
            signals.ExternalTorque[0] = Throws ? throw new IOException("Unplugged.") : 1;
            return Fault.None;
        }

        public Fault Arm() => Fault.None;

        public Fault Write(double[] torque)
        {
            Torque = torque[0];
            return Fault.None;
        }

        public void Release() { }
    }
}
