using ImpedanceCodegen.Bridge;
using ImpedanceCodegen.Bridge.Devices;
using ImpedanceCodegen.Compiler.Specs;
using ImpedanceCodegen.Hil.Emulators;
using ImpedanceCodegen.Runtime;

namespace ImpedanceCodegen.Tests.FirmwareBridge.Devices;

internal sealed class DeviceCostTests
{
    [TestCase("moteus", "bota")]
    [TestCase("odrive", "robotous")]
    [TestCase("vesc", "bota")]
    [LongAfter(1)]
    public void A_million_cycles_allocate_nothing(string drive, string sensor)
    {
        using var bed = new Testbed(drive, sensor);
        Recorder drivePort = new(bed.Devices.DrivePort!);
        Recorder externalPort = new(bed.Devices.ExternalSensorPort!);
        Recorder? jointPort = bed.Devices.JointSensorPort is { } port ? new(port) : null;
        ControlLaw law = Testbed.NewLaw();
        var joint = new SerialJoint(law.Settings, bed.Plan.Settings, drivePort, jointPort, externalPort);
        var loop = new ControlLoop(law, joint, joint);
        Assert.That(loop.EnableAtOnce());
        for (int cycle = 1; cycle <= 4; cycle++)
        {
            bed.Devices.AdvanceTo(
                cycle * 1e-3,
                new JointValues
                {
                    LinkPosition = 0.01,
                    MotorPosition = 0.011,
                    LinkVelocity = 0.1,
                    MotorVelocity = 0.1,
                    ExternalTorque = 0.5,
                    JointTorque = 0.4,
                }
            );
            drivePort.BeginCycle();
            externalPort.BeginCycle();
            jointPort?.BeginCycle();
            loop.Step();
        }

        Run(1000);
        var allocated = Allocations.FromNow();
        Run(1_000_000);
        Assert.That(allocated.Bytes, Is.Zero);
        Assert.That((loop.State, loop.Torque[0] != 0), Is.EqualTo((LoopState.Active, true)));

        void Run(int cycles)
        {
            for (int cycle = 0; cycle < cycles; cycle++)
            {
                drivePort.Replay();
                externalPort.Replay();
                jointPort?.Replay();
                loop.Step();
            }
        }
    }

    [TestCase("moteus", true)]
    [TestCase("odrive", true)]
    [TestCase("odrive", false)]
    [TestCase("vesc", false)]
    public void The_budget_counts_the_longest_cycle(string drive, bool hasLinkEncoder)
    {
        using var bed = new Testbed(drive);
        var settings = new HardwareSettings
        {
            Drive = bed.Plan.Settings.Drive,
            Address = bed.Plan.Settings.Address,
            PolePairs = 21,
            WatchdogMilliseconds = 50,
        };
        settings.Calibration.LinkEncoder = hasLinkEncoder ? new EncoderCalibration(1, 0, 1) : null;
        IDrive driver = SerialJoint.CreateDrive(settings, bed.Devices.DrivePort!, bed.Loop.Settings);
        Assert.That((driver.Arm(), driver.Read(new JointReadings())), Is.EqualTo((Fault.None, Fault.None)));
        int sent = 0;
        int received = 0;
        var longest = new CycleBytes(Sent: 0, Received: 0);
        var random = new Random(7);
        bed.Devices.DrivePort!.ToDevice = bytes => Counted(ref sent, bytes);
        bed.Devices.DrivePort.FromDevice = bytes => Counted(ref received, bytes);
        for (int cycle = 0; cycle < 500; cycle++)
        {
            bed.Devices.Drive!.Shafts = new Shafts(Negative(9999), Negative(999), Negative(9999), Negative(999));
            Assert.That(
                (driver.Write(Negative(SerialDrive.LargestCommand)), driver.Read(new JointReadings())),
                Is.EqualTo((Fault.None, Fault.None))
            );
            longest = new CycleBytes(Math.Max(longest.Sent, sent), Math.Max(longest.Received, received));
            sent = 0;
            received = 0;
        }

        CycleBytes budget = SerialBudget.BytesPerCycle(
            bed.Plan.Wiring with
            {
                Link = hasLinkEncoder ? new EncoderSpec() : null,
            }
        );
        Assert.That(longest, Is.EqualTo(budget));

        double Negative(double size) => -size * random.NextDouble();

        static byte[] Counted(ref int length, byte[] bytes)
        {
            length += bytes.Length;
            return bytes;
        }
    }

    [Test]
    public void The_budget_counts_a_sensors_frame([ValueSource(typeof(Testbed), nameof(Testbed.Sensors))] string sensor)
    {
        using Testbed bed = new Testbed("moteus", sensor).Running();
        Assert.That(
            bed.Devices.ExternalSensor!.TakeOutput(),
            Has.Length.EqualTo(bed.Plan.Wiring.ExternalSensor!.Type.BytesPerFrame)
        );
    }

    /// <summary>
    /// Passes bytes on until it is told to replay. It then gives what came in the last two cycles in turn, since
    /// emulators allocate. Each read of a cycle but the first waits for a write, as a reply does.
    /// </summary>
    private sealed class Recorder(IByteChannel port) : IByteChannel
    {
        private readonly List<List<byte[]>> _cycles =
        [
            [],
        ];
        private List<byte[]>? _replayed;
        private int _replays;
        private int _next;
        private bool _isDue;

        public void BeginCycle() => _cycles.Add([]);

        public void Replay()
        {
            _replayed = _replays % 2 == 0 ? _cycles[^2] : _cycles[^1];
            _replays++;
            _next = 0;
            _isDue = true;
        }

        public int Read(byte[] buffer, int offset, int count, int timeoutMilliseconds)
        {
            if (_replayed is null)
            {
                count = port.Read(buffer, offset, count, timeoutMilliseconds);
                if (count > 0)
                {
                    _cycles[^1].Add(buffer[offset..(offset + count)]);
                }

                return count;
            }

            if (!_isDue || _next == _replayed.Count)
            {
                return 0;
            }

            byte[] bytes = _replayed[_next];
            bytes.CopyTo(buffer, offset);
            _next++;
            _isDue = false;
            return bytes.Length;
        }

        public bool Write(byte[] buffer, int offset, int count)
        {
            _isDue = true;
            return _replayed is not null || port.Write(buffer, offset, count);
        }
    }
}
