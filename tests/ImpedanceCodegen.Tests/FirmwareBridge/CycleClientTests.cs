using ImpedanceCodegen.Bridge.Boards;
using ImpedanceCodegen.Hil.Controllers;
using ImpedanceCodegen.Runtime;
using ImpedanceCodegen.Tests.FirmwareBridge.Boards;

namespace ImpedanceCodegen.Tests.FirmwareBridge;

public class CycleClientTests
{
    private static readonly string Spec = BoardSpecs.ByName["amplifier"];
    private static readonly ulong Fingerprint = Spec.Load().Settings.Fingerprint;

    [Test]
    public void Each_command_and_each_reading_is_that_of_the_desktops_client()
    {
        var ours = new BoardBench(Spec) { Polls = false };
        var theirs = new BoardBench(Spec) { Polls = false };
        var client = new CycleClient(ours, Fingerprint, 1);
        theirs.Host.Poll();
        Compare(() => client.Enable(), theirs.Host.Enable);
        Assert.That(client.State, Is.EqualTo(LoopState.Active));
        Compare(() => client.SetPosition([5]), () => theirs.Host.SetPosition([5]));
        Assert.That(client.CommandLimiting, Is.Not.EqualTo(CommandLimiting.None));
        Compare(() => client.SetTrajectory([0.01], [0.2]), () => theirs.Host.SetTrajectory([0.01], [0.2]));
        Compare(() => client.SetVelocity([-0.1]), () => theirs.Host.SetVelocity([-0.1]));
        Compare(() => client.SetTorque([0.5]), () => theirs.Host.SetTorque([0.5]));
        Compare(() => client.SetImpedance([40], [2.5]), () => theirs.Host.SetImpedance([40], [2.5]));
        Assert.That(client.Fault, Is.EqualTo(Fault.None));
        Compare(client.Abandon, theirs.Host.Abandon);
        Assert.That(client.Fault, Is.EqualTo(Fault.HostLost));
        Compare(client.ClearFault, theirs.Host.ClearFault);
        Compare(client.Disable, theirs.Host.Stop);

        void Compare(Action ourCall, Action theirCall)
        {
            ourCall();
            theirCall();
            ours.Run(30);
            theirs.Run(30);
            client.Poll();
            theirs.Host.Poll();
            Assert.That(client.State, Is.EqualTo(theirs.Host.Status.State));
            Assert.That(client.Torque, Is.EqualTo(theirs.Host.Status.Torque));
            Assert.That(client.Signals.MotorPosition, Is.EqualTo(theirs.Host.Telemetry.Signals.MotorPosition));
            Assert.That(client.CurrentSetPosition, Is.EqualTo(theirs.Host.Telemetry.SetPosition));
            Assert.That(client.CommandLimiting, Is.EqualTo(theirs.Host.Telemetry.CommandLimiting));
            Assert.That(client.Microseconds, Is.EqualTo(theirs.Host.Telemetry.Microseconds));
            Assert.That(client.Cycles, Is.EqualTo(30));
        }
    }

    [Test]
    public void Another_design_is_refused() =>
        Assert.That(
            () => new CycleClient(new BoardBench(Spec), Fingerprint ^ 1, 1),
            Throws.InvalidOperationException.With.Message.Contains("another design")
        );

    [Test]
    public void An_array_of_the_wrong_length_sends_nothing_and_is_no_fault()
    {
        var client = new CycleClient(new BoardBench(Spec), Fingerprint, 1);
        client.Enable();
        Assert.That(() => client.SetPosition([0, 0]), Throws.ArgumentException);
        Assert.That(() => client.SetImpedance([60], []), Throws.ArgumentException);
        client.Poll();
        Assert.That(client.Fault, Is.EqualTo(Fault.None));
    }

    [Test]
    public void A_reply_that_was_left_unread_is_passed_over()
    {
        var bench = new BoardBench(Spec);
        var client = new CycleClient(bench, Fingerprint, 1);
        bench.Port.ToHost.Enqueue(1);
        bench.Port.ToHost.Enqueue(0);
        Assert.That(client.Enable());
    }

    [Test]
    public void A_drives_fault_is_explained()
    {
        var bench = new BoardBench(Spec) { Polls = false };
        var client = new CycleClient(bench, Fingerprint, 1);
        client.Enable();
        bench.Port.TripDrive(1);
        bench.Run(2);
        Assert.That(client.Explain(), Is.Not.Empty.And.EqualTo(bench.Host.Explain()));
    }

    [Test]
    public void Silence_is_an_exception() =>
        Assert.That(
            () => new CycleClient(new QueueChannel([], []), Fingerprint, 1),
            Throws.InvalidOperationException.With.Message.Contains("does not answer")
        );
}
