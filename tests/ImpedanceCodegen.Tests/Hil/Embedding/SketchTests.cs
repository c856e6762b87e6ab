using System.Text;
using ImpedanceCodegen.Bridge.Boards;
using ImpedanceCodegen.Runtime;
using ImpedanceCodegen.Tests.FirmwareBridge.Boards;
using ImpedanceCodegen.Tests.Hil.Live;

namespace ImpedanceCodegen.Tests.Hil.Embedding;

/// <summary>The sketch for a Teensy 4, on stand-ins for its core and libraries, with emulated devices.</summary>
[Category("Long")]
public class SketchTests
{
    private static readonly string Classic = BoardSpecs.ByName["odrive-can"];

    /// <summary>
    /// Between them they have classic CAN, FD, long ids, remote frames, UARTs, SPI, I2C and an amplifier.
    /// </summary>
    [Test]
    public void Run_moves_the_joint_over_USB(
        [Values("odrive-can", "moteus-can", "robstride", "cubemars", "moteus", "amplifier")] string drive
    )
    {
        string spec = BoardSpecs.ByName[drive];
        var bench = new SketchBench(spec);
        bench.Run(5);
        using var host = new LockStepHost { Board = bench, Time = bench.HostTime };
        string positions = host.Files.Write("positions.csv", "t,q_d1\n0.1,0.1\n");
        host.Run(spec, "--port", "usb", "--skip-check", "--enable", "--duration", "1.2", "--positions", positions)
            .Expect(0);
        bench.Run(5);
        Assert.That(host.Log["q1"][^1], Is.EqualTo(0.1).Within(0.005).And.EqualTo(bench.Joint.Link).Within(0.005));
        Assert.That(bench.Torque, Is.Zero);
        Assert.That(bench.HasWaited, Is.False);
        Assert.That(bench.TimerMicroseconds, Is.EqualTo(1000));
    }

    [Test]
    public void Devices_are_opened_at_the_specs_rates()
    {
        var serial = new SketchBench(BoardSpecs.ByName["moteus"]);
        Assert.That(serial.BaudRates[BoardChannel.Drive], Is.EqualTo(3_000_000));
        Assert.That(serial.BaudRates[BoardChannel.ExternalSensor], Is.EqualTo(921_600));
        var fd = new SketchBench(BoardSpecs.ByName["moteus-can"]);
        Assert.That(fd.CanRates, Is.EqualTo(new[] { 1_000_000, 5_000_000 }));
    }

    [Test]
    public void Nothing_moves_until_a_host_enables_and_the_torque_ends_when_it_stops_polling()
    {
        var bench = new SketchBench(Classic);
        Assert.That(bench.SentFrames, Is.Not.Empty, "setup() releases the drive");
        bench.Joint.Link = 0.1;
        bench.Joint.Motor = 0.1;
        bench.Run(100);
        Assert.That(bench.Torque, Is.Zero);
        bench.HoldPush();
        bench.Run(105);
        Assert.That(bench.Torque, Is.Zero);
        bench.Host.Poll();
        Assert.That(bench.Host.Status.Fault, Is.EqualTo(Fault.HostLost));
    }

    [Test]
    public void The_watchdog_is_fed_by_cycles_and_while_arming_but_not_by_a_loop_without_ticks()
    {
        var bench = new SketchBench(Classic);
        bench.HoldPush();
        int timeoutMilliseconds = bench.CallFirmware("watchdog_milliseconds");
        Assert.That(timeoutMilliseconds, Is.EqualTo(52));
        Assert.That(bench.Port.LongestUnfedMicroseconds, Is.LessThan(1000 * timeoutMilliseconds / 4));
        int feeds = bench.Port.Feeds;
        bench.CallFirmware("run_loop");
        Assert.That(bench.Port.Feeds, Is.EqualTo(feeds));
        bench.Run(3);
        Assert.That(bench.Port.Feeds, Is.EqualTo(feeds + 3));
    }

    [Test]
    public void A_loop_that_is_held_up_latches_Overrun()
    {
        var bench = new SketchBench(Classic);
        bench.HoldPush();
        for (int tick = 0; tick <= bench.Loop.MissedCycles; tick++)
        {
            bench.CallFirmware("interrupt_timer");
        }

        bench.Run(5);
        bench.Host.Poll();
        Assert.That(bench.Host.Status.Fault, Is.EqualTo(Fault.Overrun));
        Assert.That(bench.Torque, Is.Zero);
    }

    [Test]
    public void The_clock_goes_on_where_micros_wraps()
    {
        var bench = new SketchBench(Classic);
        bench.RunPolling(400);
        Assert.That(bench.Host.Telemetry.Microseconds, Is.EqualTo(bench.Port.Microseconds).Within(1000));
    }

    [Test]
    public void Bus_off_is_a_fault()
    {
        var bench = new SketchBench(Classic);
        bench.HoldPush();
        bench.IsBusOff = true;
        bench.RunPolling(20);
        Assert.That(bench.Host.Status.State, Is.EqualTo(LoopState.Faulted));
        Assert.That(bench.Host.Explain(), Does.Contain("bus").IgnoreCase);
    }

    /// <summary>This drive's timeout does not latch, so an old command would give torque again.</summary>
    [Test]
    public void A_cable_that_comes_back_brings_no_old_torque()
    {
        var bench = new SketchBench(BoardSpecs.ByName["cubemars"]);
        bench.Run(10);
        string[] framesOfNoTorque = [.. bench.SentFrames.Distinct()];
        bench.HoldPush();
        bench.IsCanBlocked = true;
        bench.RunPolling(100);
        Assert.That(bench.Host.Status.State, Is.EqualTo(LoopState.Faulted));
        bench.SentFrames.Clear();
        bench.IsCanBlocked = false;
        bench.Run(10);
        Assert.That(bench.SentFrames, Is.Not.Empty);
        Assert.That(bench.SentFrames.Distinct(), Is.SubsetOf(framesOfNoTorque));
        Assert.That(bench.Torque, Is.Zero);
        Assert.That(bench.HasWaited, Is.False);
    }

    [Test]
    public void A_sketch_that_lacks_a_device_says_so_and_starts_nothing()
    {
        var bench = new SketchBench(Classic, omittedLine: "devices.link_encoder[0] = &link_encoder1;");
        bench.Run(1);
        Assert.That(Encoding.ASCII.GetString([.. bench.Port.ToHost]), Does.StartWith("Knee has not started: the spec"));
        Assert.That(bench.SentFrames, Is.Empty);
        Assert.That(bench.CallFirmware("watchdog_milliseconds"), Is.Zero);
    }
}
