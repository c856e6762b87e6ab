using ImpedanceCodegen.Bridge;
using ImpedanceCodegen.Bridge.Host.Link;
using ImpedanceCodegen.Runtime;
using ImpedanceCodegen.Tests.Hil.Live;

namespace ImpedanceCodegen.Tests.FirmwareBridge.Boards;

/// <summary>The first-run check of devices that hang on a board.</summary>
public class OpenLoopTests
{
    private readonly JointSignals _signals = new(1);

    [Test]
    public void A_torque_needs_arming_and_lasts_only_while_the_host_keeps_sending()
    {
        var bench = new BoardBench(BoardSpecs.Amplifier);
        Assert.That(bench.Host.PushOpenLoop([1], _signals).IsArmed, Is.False);
        bench.Run(3);
        Assert.That(bench.LargestTorque, Is.Zero);

        Push(bench);
        bench.Run(45);
        Assert.That(bench.LargestTorque, Is.EqualTo(1).Within(0.006));
        Assert.That(bench.Cycle.State, Is.EqualTo(LoopState.Active));
        bench.Run(5);
        ExpectReleased(bench, Fault.HostLost);
    }

    [TestCase(10.01)]
    [TestCase(-10.01)]
    [TestCase(double.NaN)]
    public void More_than_half_the_limit_releases_the_drive(double torque)
    {
        var bench = new BoardBench(BoardSpecs.Amplifier);
        Push(bench);
        bench.Host.PushOpenLoop([torque], _signals);
        ExpectReleased(bench, Fault.NonFiniteInput);
    }

    [TestCase(Fault.DriveFault)]
    [TestCase(Fault.SensorJump)]
    [TestCase(Fault.HostLost)]
    [TestCase(Fault.None)]
    public void A_fault_or_a_stop_releases_the_drive(Fault cause)
    {
        var bench = new BoardBench(BoardSpecs.ByName["amplifier"]);
        Push(bench);
        switch (cause)
        {
            case Fault.DriveFault:
                bench.Port.TripDrive(1);
                break;
            case Fault.SensorJump:
                bench.Sensed = values => values with { LinkPosition = values.LinkPosition + 0.102 };
                break;
            case Fault.HostLost:
                bench.Abandon();
                break;
            default:
                bench.Host.Stop();
                break;
        }

        bench.Run(1);
        ExpectReleased(bench, cause);
    }

    [Test]
    public void An_enabled_loop_takes_no_torque_from_the_host()
    {
        BoardBench bench = new BoardBench(BoardSpecs.Amplifier).Running();
        Assert.That(bench.Host.ArmOpenLoop(_signals).IsArmed, Is.False);
        bench.Host.PushOpenLoop([9], _signals);
        bench.Run(2);
        Assert.That(bench.Cycle.State, Is.EqualTo(LoopState.Active));
        Assert.That(bench.Port.Torque[0], Is.Negative);
    }

    [TestCase("", "", null)]
    [TestCase("= 0.004", "= -0.004", "Reverse the sign of amperes_per_count")]
    [TestCase("counts = 500000", "counts = 500000, sign = -1", "count opposite ways")]
    [TestCase("motor_counts = 8192", "motor_counts = 4096", "gear_ratio is 50")]
    [TestCase("torque_constant = 0.06", "torque_constant = 0.12", "torque constant")]
    public void The_check_runs_through_a_board_and_only_a_pass_lets_the_loop_close(
        string believed,
        string real,
        string? words
    )
    {
        string spec = BoardSpecs.Amplifier;
        var cable = new PacedCable(new BoardBench(spec, words is null ? spec : spec.Replace(believed, real)));
        using var host = new LockStepHost { Board = cable, Time = cable.HostTime };
        string[] closeLoop = ["--port", "board", "--enable", "--duration", "0.1", "--log", host.Files.PathOf("2.csv")];
        Assert.That(host.Run(spec, closeLoop).Expect(2).Output, Does.Contain("has not passed the first-run check"));

        Impedance check = host.Run(spec, "--port", "board", "--check", "--enable").Expect(words is null ? 0 : 1);
        Assert.That(check.Output, Does.Contain(words ?? "accelerates"));
        Assert.That(check.Messages, Does.Contain("was not at its start position then"));
        Assert.That(cable.Bench.Port.Amplifiers[0].IsEnabled, Is.False);
        host.Run(spec, closeLoop).Expect(words is null ? 0 : 2);
    }

    private void Push(BoardBench bench)
    {
        Assert.That(bench.Host.ArmOpenLoop(_signals).IsArmed);
        bench.Host.PushOpenLoop([1], _signals);
        bench.Run(2);
        Assert.That(bench.LargestTorque, Is.GreaterThan(0));
    }

    private void ExpectReleased(BoardBench bench, Fault cause)
    {
        Assert.That(bench.Port.Amplifiers[0].IsEnabled, Is.False);
        OpenLoopReport late = bench.Host.PushOpenLoop([1], _signals);
        bench.Run(2);
        Assert.That((late.IsArmed, late.Fault), Is.EqualTo((false, cause)));
        Assert.That(bench.Port.Amplifiers[0].IsEnabled, Is.False);
    }

    /// <summary>
    /// The board runs on until it has caught up with the host's clock, and the host waits for its answer.
    /// </summary>
    private sealed class PacedCable : IByteChannel
    {
        public PacedCable(BoardBench bench)
        {
            Bench = bench;
            bench.Polls = false;
        }

        public BoardBench Bench { get; }

        public SteppedClock HostTime { get; } = new();

        public int Read(byte[] buffer, int offset, int count, int timeoutMilliseconds)
        {
            int taken = Bench.Read(buffer, offset, count, timeoutMilliseconds);
            HostTime.WaitUntil(Bench.Port.Microseconds, 0);
            return taken;
        }

        public bool Write(byte[] buffer, int offset, int count)
        {
            while (Bench.Port.Microseconds < HostTime.Microseconds)
            {
                Bench.Step();
            }

            return Bench.Write(buffer, offset, count);
        }
    }
}
