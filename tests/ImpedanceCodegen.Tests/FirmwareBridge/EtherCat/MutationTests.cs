using ImpedanceCodegen.Bridge.EtherCat;
using ImpedanceCodegen.Bridge.EtherCat.Wires;
using ImpedanceCodegen.Hil.EtherCat;
using ImpedanceCodegen.Runtime;

namespace ImpedanceCodegen.Tests.FirmwareBridge.EtherCat;

/// <summary>
/// Damaged frames and EEPROMs end in a fault or an <see cref="EtherCatException"/>: never in another exception, a hang
/// or a torque that nobody asked for.
/// </summary>
public class MutationTests
{
    [Test]
    [Category("Long")]
    public void Damaged_frames_in_bring_up_crash_neither_end([Values] bool damagesRequests)
    {
        int refused = 0;
        const int Seeds = 150;
        for (int seed = 0; seed < Seeds; seed++)
        {
            var bench = new LineBench(1);
            bench.Wire.RoundTripMicroseconds = 200;
            var wire = new DamagingWire(bench.Wire, new Random(seed), damagesRequests) { OneIn = 20 + (10 * seed) };
            try
            {
                using var joints = new EtherCatJoints(wire, bench.Settings, bench.Wire);
                joints.Arm();
            }
            catch (EtherCatException)
            {
                refused++;
            }

            Assert.That(damagesRequests || bench.Servos[0].Torque == 0, $"Seed {seed}");
        }

        Assert.That(refused, Is.InRange(1, Seeds - 1));
    }

    [Test]
    public void Damaged_replies_never_change_the_torque_except_to_zero()
    {
        var bench = new LineBench();
        var wire = new DamagingWire(bench.Wire, new Random(1), damagesRequests: false);
        using var joints = new EtherCatJoints(wire, bench.Settings, bench.Wire);
        var faults = new HashSet<Fault>();
        for (int round = 0; round < 500; round++)
        {
            wire.OneIn = 0;
            ControlLoop loop = bench.Push(joints);
            double[] asked = bench.ActingTorque;
            wire.OneIn = 2;
            for (int i = 0; i < 10; i++)
            {
                bench.Run(loop, 1);
                Assert.That(bench.ActingTorque, Is.EqualTo(loop.Fault == Fault.None ? asked : new double[2]));
            }

            faults.Add(loop.Fault);
        }

        Assert.That(faults, Is.SupersetOf(new[] { Fault.LostFrame, Fault.DriveLost, Fault.DriveFault }));
    }

    [Test]
    public void A_damaged_EEPROM_is_listed_or_refused()
    {
        byte[] sound = File.ReadAllBytes(Repository.Shared("ethercat", "akd.eeprom.bin"));
        var random = new Random(1);
        int listed = 0;
        for (int round = 0; round < 200; round++)
        {
            byte[] eeprom = [.. sound];
            for (int i = 0; i < 20; i++)
            {
                eeprom[random.Next(eeprom.Length)] = (byte)random.Next(256);
            }

            var wire = new MemoryWire(new VirtualLine(new VirtualDevice(eeprom))) { RoundTripMicroseconds = 5000 };
            try
            {
                listed += LineScan.Run(wire, wire).Length;
            }
            catch (EtherCatException error)
            {
                Assert.That(error.Message, Does.StartWith("Device 1"));
            }
        }

        Assert.That(listed, Is.InRange(1, 199));
    }

    private sealed class DamagingWire(MemoryWire wire, Random random, bool damagesRequests) : IWire
    {
        private const long MostFrames = 2_000_000;

        public int OneIn { get; set; }

        public void Send(ReadOnlySpan<byte> frame)
        {
            byte[] copy = frame.ToArray();
            wire.Send(
                wire.FramesSent < MostFrames
                    ? copy.AsSpan(0, damagesRequests ? Damage(copy) : copy.Length)
                    : throw new TimeoutException("The master does not give up.")
            );
        }

        public int Receive(Span<byte> buffer, long timeoutMicroseconds)
        {
            int length = wire.Receive(buffer, timeoutMicroseconds);
            return damagesRequests || length == 0 ? length : Damage(buffer[..length]);
        }

        public void Dispose() => wire.Dispose();

        private int Damage(Span<byte> frame)
        {
            if (OneIn == 0 || random.Next(OneIn) != 0)
            {
                return frame.Length;
            }

            for (int i = random.Next(1, 4); i > 0; i--)
            {
                frame[random.Next(12, random.Next(2) == 0 ? 44 : frame.Length)] = (byte)random.Next(256);
            }

            return random.Next(8) == 0 ? random.Next(frame.Length) : frame.Length;
        }
    }
}
