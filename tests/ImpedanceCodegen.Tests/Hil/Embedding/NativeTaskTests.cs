using ImpedanceCodegen.Bridge.Boards;
using ImpedanceCodegen.Runtime;
using ImpedanceCodegen.Tests.Generator.Interop;

namespace ImpedanceCodegen.Tests.Hil.Embedding;

[Category("Long")]
public class NativeTaskTests
{
    // The places of the native methods.
    private const int Start = 0;
    private const int Send = 1;
    private const int Receive = 2;

    private const double SafeDamping = 2;

    [Test]
    public void An_application_moves_the_joint_and_reads_its_telemetry()
    {
        var bench = new TaskBench();
        CycleClient cycle = bench.Connect();
        Assert.That(cycle.Enable());
        bench.RunPolling(cycle, 40);
        cycle.SetPosition([0.1]);
        bench.RunPolling(cycle, 1200);
        Assert.That(cycle.CurrentSetPosition[0], Is.EqualTo(0.1));
        Assert.That(cycle.Signals.LinkPosition[0], Is.EqualTo(0.1).Within(0.002));
        Assert.That(bench.Joint.Link, Is.EqualTo(0.1).Within(0.002));
        cycle.Disable();
        bench.Run(2);
        Assert.That(bench.Torque, Is.Zero);
    }

    [Test]
    public void A_halted_application_gives_the_safe_state_in_the_next_cycle(
        [Values("Stopped", "ProgramExited")] string condition
    )
    {
        var bench = new TaskBench();
        CycleClient cycle = bench.HoldPush();
        bench.Set(Enum.Parse<InterpreterCondition>(condition));
        bench.Run(1);
        bench.Set(InterpreterCondition.Running);
        cycle.Poll();
        Assert.That(cycle.Fault, Is.EqualTo(Fault.HostLost));
        Assert.That(cycle.Enable(), Is.False);
        AssertDamps(bench);
    }

    [Test]
    public void The_task_lets_the_interpreter_run_while_it_waits_for_an_unpowered_drive()
    {
        var bench = new TaskBench();
        bench.HoldPush();
        int restsWithDrive = bench.CallFirmware("count_rests");
        bench.Run(20);
        Assert.That(bench.CallFirmware("count_rests"), Is.EqualTo(restsWithDrive));
        bench.Port.Cable(BoardChannel.Drive)!.FromDevice = _ => [];
        bench.Run(100);
        Assert.That(bench.CallFirmware("count_rests"), Is.GreaterThan(restsWithDrive + 10));
    }

    [Test]
    public void An_application_that_stops_polling_gives_the_safe_state_after_the_timeout()
    {
        var bench = new TaskBench();
        CycleClient cycle = bench.HoldPush();
        bench.Run(90);
        cycle.SetPosition([0]);
        Assert.That(cycle.State, Is.EqualTo(LoopState.Active));
        bench.Run(10);
        cycle.SetPosition([0]);
        Assert.That(cycle.Fault, Is.EqualTo(Fault.HostLost));
        AssertDamps(bench);
    }

    [Test]
    public void A_restart_releases_the_drive_and_the_next_application_starts_anew([Values] bool hasHandlers)
    {
        var bench = new TaskBench();
        bench.HoldPush();
        if (hasHandlers)
        {
            Assert.That(bench.CallFirmware("run_reboot_handler"), Is.Zero, "the handler waits for the task to end");
        }
        else
        {
            bench.Set(InterpreterCondition.RebootPending);
            bench.Run(1);
            bench.Set(InterpreterCondition.Running);
            bench.Run(1);
        }

        Assert.That(bench.Torque, Is.Zero);
        bench.Joint.Push = 0;
        bench.Joint.IsGuided = true;
        bench.Joint.LinkSpeed = 0;
        bench.Joint.MotorSpeed = 0;
        bench.Run(30);
        Assert.That(bench.HasTask, Is.False);
        Assert.That(bench.BaudRates.Values, Is.All.Zero);
        bench.Joint.IsGuided = false;
        bench.HoldPush();
    }

    [Test]
    public void An_application_that_starts_while_the_old_task_is_ending_waits_for_it()
    {
        var bench = new TaskBench();
        bench.Connect();
        bench.Set(InterpreterCondition.RebootPending);
        bench.Run(1);
        bench.Set(InterpreterCondition.Running);
        bench.HoldPush();
    }

    [Test]
    public void Connecting_again_turns_the_torque_off()
    {
        var bench = new TaskBench();
        bench.HoldPush();
        Assert.That(bench.Connect().State, Is.EqualTo(LoopState.Disabled));
        Assert.That(bench.Torque, Is.Zero);
    }

    [Test]
    public void Another_design_starts_nothing()
    {
        var bench = new TaskBench();
        Assert.That(bench.CallNative(Start, bench.Loop.Fingerprint ^ 1), Is.EqualTo(1));
        Assert.That(bench.BaudRates, Is.Empty);
    }

    [Test]
    public void A_device_that_does_not_open_is_reported_and_can_be_tried_again()
    {
        var bench = new TaskBench { ChannelThatFailsToOpen = BoardChannel.JointSensor };
        Assert.That(bench.Connect, Throws.InvalidOperationException.With.Message.Contains("did not open"));
        Assert.That(bench.BaudRates.Values, Is.All.Zero);
        bench.ChannelThatFailsToOpen = null;
        bench.HoldPush();
    }

    [TestCase(-1, 1)]
    [TestCase(0, -1)]
    [TestCase(4, 5)]
    [TestCase(int.MaxValue, int.MaxValue)]
    public void Bytes_outside_the_array_are_refused(int offset, int count)
    {
        var bench = new TaskBench();
        foreach (int method in new[] { Send, Receive })
        {
            Assert.That(
                () => bench.CallNative(method, new byte[8], offset, count),
                Throws.TypeOf<StandInException>().With.Message.EqualTo(nameof(StandInError.InvalidParameter))
            );
        }
    }

    [Test]
    public void A_full_ring_takes_no_part_of_a_message()
    {
        var bench = new TaskBench();
        Assert.That(bench.CallNative(Send, new byte[600], 0, 600), Is.EqualTo(600));
        Assert.That(bench.CallNative(Send, new byte[40], 0, 40), Is.Zero);
        Assert.That(bench.CallNative(Send, new byte[39], 0, 39), Is.EqualTo(39));
    }

    private static void AssertDamps(TaskBench bench)
    {
        const double Speed = 0.5;
        bench.Joint.IsGuided = true;
        bench.Joint.LinkSpeed = Speed;
        bench.Joint.MotorSpeed = Speed;
        bench.Run(60);
        Assert.That(bench.Torque, Is.EqualTo(-SafeDamping * Speed).Within(0.05));
    }
}
