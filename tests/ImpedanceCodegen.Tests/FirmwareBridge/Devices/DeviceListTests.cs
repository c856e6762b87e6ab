using System.Text.Json.Nodes;
using ImpedanceCodegen.Bridge.Devices;
using ImpedanceCodegen.Compiler.Specs;
using ImpedanceCodegen.Hil.Emulators;
using ImpedanceCodegen.Runtime;

namespace ImpedanceCodegen.Tests.FirmwareBridge.Devices;

/// <summary>Holds the lists of descriptors, codecs and emulators, the schema and the pages to each other.</summary>
public class DeviceListTests
{
    private static IReadOnlyList<SerialDriveDescriptor> Drives => DeviceList.Of<SerialDriveDescriptor>();

    private static IReadOnlyList<SerialSensorDescriptor> Sensors => DeviceList.Of<SerialSensorDescriptor>();

    [Test]
    public void Each_descriptor_has_its_own_keyword_and_its_own_kind_in_the_runtime()
    {
        Assert.That(DeviceList.All.Select(device => device.Keyword), Is.Unique);
        Assert.That(Drives.Select(drive => drive.RuntimeKind), Is.EquivalentTo(Enum.GetNames<DriveKind>()));
        Assert.That(Sensors.Select(sensor => sensor.RuntimeKind), Is.EquivalentTo(Enum.GetNames<SensorKind>()));
    }

    [Test]
    public void Each_serial_device_has_an_emulator_and_a_codec_of_its_own()
    {
        Assert.That(EmulatorList.Drives.Keys, Is.EquivalentTo(Drives));
        Assert.That(EmulatorList.Sensors.Keys, Is.EquivalentTo(Sensors));
        List<Type> types = [];
        foreach (string drive in Testbed.Drives)
        {
            using var bed = new Testbed(drive);
            types.Add(bed.Devices.Drive!.GetType());
            types.Add(SerialJoint.CreateDrive(bed.Plan.Settings, bed.Devices.DrivePort!, bed.Loop.Settings).GetType());
        }

        foreach (string sensor in Testbed.Sensors)
        {
            using var bed = new Testbed(Testbed.Drives[0], sensor);
            types.Add(bed.Devices.ExternalSensor!.GetType());
            types.Add(
                SerialJoint
                    .CreateSensor(
                        bed.Plan.Settings.ExternalSensor,
                        bed.Devices.ExternalSensorPort,
                        SensorDemand.OnExternalSensor(1000, null)
                    )!
                    .GetType()
            );
        }

        Assert.That(types, Is.Unique);
    }

    [Test]
    public void The_schema_offers_exactly_these_devices()
    {
        JsonNode schema = JsonNode.Parse(File.ReadAllText(Repository.PathOf("schemas", "impedance.schema.json")))!;
        string[] offered = [.. Choices(schema)];
        Assert.That(offered, Does.Contain(string.Join(' ', DeviceList.Of<DriveDescriptor>())));
        Assert.That(offered, Does.Contain(string.Join(' ', Sensors)));

        static IEnumerable<string> Choices(JsonNode? node) =>
            node switch
            {
                JsonObject table when table["enum"] is JsonArray values => [string.Join(' ', values)],
                JsonObject table => table.SelectMany(entry => Choices(entry.Value)),
                JsonArray list => list.SelectMany(Choices),
                _ => [],
            };
    }

    [Test]
    public void Each_serial_device_has_a_page_and_a_row_with_its_baud_rate()
    {
        string[] rows = File.ReadAllLines(Repository.PathOf("docs", "guides", "hardware.md"));
        Drives.ToList().ForEach(drive => Expect(drive.Keyword, drive.DefaultBaud));
        Sensors.ToList().ForEach(sensor => Expect(sensor.Keyword, sensor.DefaultBaud));

        void Expect(string keyword, int baud)
        {
            Assert.That(Repository.PathOf("docs", "devices", keyword + ".md"), Does.Exist);
            Assert.That(rows, Has.One.Contain($"/{keyword}.md) | `{keyword}`").And.Contain($"Hz at {baud} baud"));
        }
    }
}
