using System.Reflection;
using System.Text;
using ImpedanceCodegen.Bridge.Boards;
using ImpedanceCodegen.Bridge.Can;
using ImpedanceCodegen.Bridge.Link;
using ImpedanceCodegen.Hil.Files;
using ImpedanceCodegen.Hil.Native;
using ImpedanceCodegen.Runtime;
using ImpedanceCodegen.Tests.FirmwareBridge.CanDrives;

namespace ImpedanceCodegen.Tests.FirmwareBridge.Boards;

public class BoardCycleTests
{
    private static readonly string[] OneOfEachBus = ["moteus", "damiao", "amplifier"];

    [TestCaseSource(nameof(OneOfEachBus))]
    public void An_exception_releases_the_drive_and_latches_its_fault(string name)
    {
        BoardBench bench = new BoardBench(BoardSpecs.ByName[name]).Running();
        bench.Port.BrokenChannel = BoardChannel.Host;
        bench.Serve();
        Assert.That(bench.Cycle.Fault, Is.EqualTo(Fault.Exception));
        bench.Run(1);
        Assert.That(bench.LargestTorque, Is.Zero);
    }

    [Test]
    public void Only_a_cycle_that_finished_feeds_the_watchdog()
    {
        BoardBench bench = new BoardBench(BoardSpecs.ByName["moteus"]).Running();
        int feeds = bench.Port.Feeds;
        bench.Run(3);
        Assert.That(bench.Port.Feeds, Is.EqualTo(feeds + 3));

        bench.Step(ticks: 0);
        bench.Port.BrokenChannel = BoardChannel.Drive;
        bench.Step();
        Assert.That(bench.Port.Feeds, Is.EqualTo(feeds + 3));
        Assert.That(bench.Cycle.Fault, Is.EqualTo(Fault.Exception));
    }

    [Test]
    public void A_wait_with_the_torque_on_does_not_feed_the_watchdog()
    {
        BoardBench bench = new BoardBench(BoardSpecs.ByName["moteus"]).Running();
        bench.Port.Cable(BoardChannel.Drive)!.FromDevice = _ => [];
        int feeds = bench.Port.Feeds;
        long before = bench.Port.Microseconds;
        bench.Run(2);
        Assert.That(bench.Port.Microseconds - before, Is.GreaterThan(3000));
        Assert.That(bench.Port.Feeds, Is.EqualTo(feeds + 2));
    }

    [TestCaseSource(nameof(OneOfEachBus))]
    public void Enabling_feeds_the_watchdog_while_it_waits(string name)
    {
        BoardBench bench = new BoardBench(BoardSpecs.ByName[name]).Running();
        Assert.That(bench.Port.Microseconds / 1000 - bench.Cycles, Is.GreaterThanOrEqualTo(19));
        Assert.That(bench.Port.LongestUnfedMicroseconds, Is.LessThan(2000));
    }

    [Test]
    public void Missed_ticks_count_only_while_the_motors_have_torque()
    {
        var bench = new BoardBench(BoardSpecs.ByName["amplifier"]);
        bench.Step(ticks: 50);
        bench.Host.Enable();
        bench.Step(ticks: 20);
        bench.Run(50);
        bench.Step(ticks: 3);
        bench.Host.Poll();
        Assert.That(bench.Cycle.State, Is.EqualTo(LoopState.Active));
        Assert.That(bench.Host.Telemetry.MissedCycles, Is.EqualTo(2));

        bench.Run(50);
        bench.Step(ticks: 4);
        Assert.That(bench.Cycle.Fault, Is.EqualTo(Fault.Overrun));
    }

    [Test]
    public void The_boards_own_program_can_stop_it_and_give_its_host_up()
    {
        BoardBench bench = new BoardBench(BoardSpecs.Amplifier).Running();
        bench.Stop();
        Assert.That(bench.Cycle.State, Is.EqualTo(LoopState.Disabled));
        Assert.That(bench.Port.Amplifiers[0].IsEnabled, Is.False);

        bench.Running().Abandon();
        Assert.That(bench.Cycle.Fault, Is.EqualTo(Fault.HostLost));
        Assert.That(bench.Port.Amplifiers[0].IsEnabled, Is.False);
    }

    [Test]
    public void The_host_learns_why_a_CAN_drive_was_not_enabled()
    {
        var bench = new BoardBench(BoardSpecs.ByName["robstride"]);
        bench.Port.Bus!.State = CanState.BusOff;
        bench.Host.Enable();
        Assert.That(bench.Host.Status.Fault, Is.EqualTo(Fault.DriveLost));
        Assert.That(bench.Host.Explain(), Does.StartWith("The CAN adapter has left the bus"));
    }

    [Test]
    public void Every_drivers_message_reaches_the_host_whole()
    {
        string[] messages =
        [
            .. typeof(BoardCycle)
                .Assembly.GetTypes()
                .SelectMany(type => type.GetFields(BindingFlags.Static | BindingFlags.Public | BindingFlags.NonPublic))
                .Where(field => field.FieldType == typeof(string))
                .Select(field => "Joint 32: " + field.GetValue(null)),
        ];
        Assert.That(messages, Has.Length.GreaterThan(50));
        Assert.That(
            messages.Where(text => text.Length > LinkProtocol.LongestExplanation || !Ascii.IsValid(text)),
            Is.Empty
        );
    }

    [Test]
    public void An_slcan_adapter_that_comes_back_is_opened_by_the_next_enable()
    {
        var bench = new BoardBench(BoardSpecs.ByName["damiao"]);
        bench.Port.Cable(BoardChannel.Drive)!.IsUnplugged = true;
        bench.Run(2);
        bench.Host.Enable();
        Assert.That(bench.Host.Explain(), Does.StartWith("The CAN adapter's port closed"));

        bench.Port.Cable(BoardChannel.Drive)!.IsUnplugged = false;
        bench.Host.ClearFault();
        bench.Running();
    }

    [TestCase("no limit", "needs a torque limit")]
    [TestCase("no hardware", "no [hardware] table")]
    [TestCase("EtherCAT", "cannot drive EtherCAT")]
    [TestCase("custom encoder", "link encoder of type \"custom\"")]
    [TestCase("no FD", "need CAN FD")]
    public void A_spec_that_a_board_cannot_run_is_refused(string flaw, string words)
    {
        string spec = flaw switch
        {
            "no limit" => BoardSpecs.Amplifier.With("limits.torque", null),
            "no hardware" => BoardSpecs.Plain,
            "EtherCAT" => File.ReadAllText(Repository.PathOf("examples", "ethercat", "hip.impedance.toml")),
            "custom encoder" => CanSpecs.Damiao,
            _ => BoardSpecs.ByName["moteus-can"],
        };
        Assert.That(
            () => BoardSources.CreateCycle(spec.AsFile().Parse(), spec.Load(), null!, new BoardOptions()),
            Throws.TypeOf<BadInputException>().With.Message.Contains(words)
        );
    }
}
