using ImpedanceCodegen.Compiler.Specs;

namespace ImpedanceCodegen.Tests.FirmwareBridge.Devices;

public class FactoryLagTests
{
    [Test]
    public void Each_serial_device_has_the_lags_of_all_that_it_does()
    {
        foreach (SerialDriveDescriptor drive in DeviceList.Of<SerialDriveDescriptor>())
        {
            Assert.That(drive.FactoryLags, Is.Not.Null, drive.Keyword);
            Assert.That(drive.FactoryLags!.CurrentSeconds, Is.Positive, drive.Keyword);
            Assert.That(drive.FactoryLags.EncoderPll > 0 || !drive.HasUsableSpeed, drive.Keyword);
        }

        foreach (SerialSensorDescriptor sensor in DeviceList.Of<SerialSensorDescriptor>())
        {
            Assert.That(sensor.FactoryLags?.TorqueSeconds ?? 0, Is.Positive, sensor.Keyword);
        }
    }

    [Test]
    public void Those_of_a_CiA_402_drive_are_unknown() => Assert.That(Cia402Device.Descriptor.FactoryLags, Is.Null);

    [Test]
    public void Each_page_gives_its_devices_figures()
    {
        foreach (DeviceDescriptor device in DeviceList.All.Where(device => device.FactoryLags is not null))
        {
            // A moteus has the same lags on either bus, and one page gives them.
            string name = device.Keyword.Replace("moteus-can", "moteus");
            string page = File.ReadAllText(Repository.PathOf("docs", "devices", name + ".md"));
            FactoryLags lags = device.FactoryLags!;
            Dictionary<string, double> figures = new()
            {
                ["current_lag_s"] = lags.CurrentSeconds,
                ["encoder_pll_rad_s"] = lags.EncoderPll,
                ["velocity_lag_s"] = lags.VelocitySeconds,
                ["torque_lag_s"] = lags.TorqueSeconds,
            };
            foreach (KeyValuePair<string, double> figure in figures.Where(figure => figure.Value > 0))
            {
                string value = Compiler.Diagnostics.Wording.Number(figure.Value, 3);
                Assert.That(page, Does.Contain($"| `{figure.Key}` | {value} |"), device.Keyword);
            }
        }
    }

    [Test]
    public void A_stated_lag_replaces_the_factorys_and_leaves_the_others()
    {
        Spec spec = Specs
            .Sea.With("hardware.drive", "odrive")
            .With("hardware.gear_ratio", 6)
            .With("hardware.external_sensor.type", "bota")
            .With("loop.current_lag_s", 0.0002)
            .AsFile()
            .Parse();
        JointLags expected = JointLags.Stock with { CurrentSeconds = 0.0002, ExternalTorqueSeconds = 0.0015 };
        Assert.That(spec.Lags, Is.EqualTo(new[] { expected }));
    }
}
