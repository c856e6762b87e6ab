using ImpedanceCodegen.Compiler.Specs;
using ImpedanceCodegen.Hil.Can;
using ImpedanceCodegen.Runtime;

namespace ImpedanceCodegen.Tests.FirmwareBridge.Adapters;

public class AdapterBudgetTests
{
    private static readonly string[] Drives = [.. DeviceList.Of<CanDriveDescriptor>().Select(drive => drive.Keyword)];

    /// <summary>
    /// The budget also has a frame that an ODrive sends now and then, and a USBtin's acknowledgements.
    /// </summary>
    [Test]
    public void Every_drive_runs_through_an_adapter_within_the_bytes_of_the_budget(
        [ValueSource(nameof(Drives))] string drive,
        [Values] bool isSlcan
    )
    {
        const int Cycles = 200;
        string text = ChipSpecs.Controller.With("loop.rate_hz", 500);
        Spec spec = text.AsFile().Parse();
        CanPlan plan = CanPlan.For(spec, spec, DeviceList.Named<CanDriveDescriptor>(drive));
        plan = plan with { Built = plan.Built with { Adapter = isSlcan ? CanAdapter.Slcan : CanAdapter.Fdcanusb } };
        using var devices = new EmulatedCanJoints(text.Load().Settings, plan);
        Assert.That(devices.Master.Arm(), Is.EqualTo(Fault.None), devices.Master.Problem);

        var signals = new JointSignals(1);
        int bytes = 0;
        for (int cycle = -1; cycle < Cycles; cycle++)
        {
            Assert.That(devices.Master.Read(signals), Is.EqualTo(Fault.None), devices.Master.Problem);
            devices.Adapter!.Cable.ToDevice = Count;
            devices.Adapter.Cable.FromDevice = Count;
            devices.Master.Write([6]);
            devices.AdvanceBus();
        }

        int budget = CanAdapterText.Bytes(plan.Built);
        Assert.That((double)bytes / (Cycles + 1), Is.InRange(0.65 * budget, budget));
        Assert.That(devices.Torque[0], Is.EqualTo(6).Within(0.05));

        byte[] Count(byte[] passing)
        {
            bytes += passing.Length;
            return passing;
        }
    }

    [TestCase("baud", 115200, "Set baud = 2000000 here and on the adapter, or lower rate_hz to 219 or less.")]
    [TestCase("bitrate", 800000, "An slcan adapter runs at")]
    public void What_an_slcan_adapter_cannot_do_is_refused(string key, int value, string words) =>
        Assert.That(
            ChipSpecs.OnCan("as5047", "slcan").With("hardware." + key, value).Compile().Diagnostics,
            Has.One.Property("Message").Contains(words)
        );
}
