using ImpedanceCodegen.Bridge.Host.Link;
using ImpedanceCodegen.Bridge.Link;
using ImpedanceCodegen.Compiler.Printing;
using ImpedanceCodegen.Hil.Native;
using ImpedanceCodegen.Runtime;
using ImpedanceCodegen.Tests.FirmwareBridge.Devices;

namespace ImpedanceCodegen.Tests.Mutation;

/// <summary>
/// A frame is spoiled on the line, where its CRC must catch it, or before it is sealed, as a faulty peer would send it.
/// </summary>
public class LinkMutationTests
{
    private const double Limit = 20;
    private const double Torque = 9;

    private static readonly string Spec = Specs.Sea.With("limits.torque", Limit).With("supervisor.ramp_s", 0);
    private static readonly Lazy<Type> LawType = new(() => Spec.Load().GetType());
    private static readonly double[] Extremes =
    [
        double.NaN,
        double.PositiveInfinity,
        double.NegativeInfinity,
        double.MaxValue,
        -1e300,
        1e39,
        1e6,
        double.Epsilon,
    ];

    // An external torque of 10, which the law answers with 9.
    private static readonly byte[] Sample = Numbers(0, 0, 0, 0, 10, 0, 0);

    private static ulong Fingerprint => NewLaw().Settings.Fingerprint;

    private static byte[] Greeting => [LinkProtocol.Version, .. BitConverter.GetBytes(Fingerprint)];

    [Test]
    [LongAfter(1)]
    public void A_board_gives_no_torque_after_a_corrupt_frame_and_none_beyond_its_limit(
        [Values("dotnet", "c")] string target
    )
    {
        var requests = new List<byte>();
        var allowed = new List<Func<double, bool>>();
        foreach (int seed in Mutator.Seeds(2000))
        {
            // The sequence numbers the replies, and a Hello starts it anew.
            var mutator = new Mutator(seed);
            int first = allowed.Count % 60_000;
            byte[] intact = Frame(MessageType.Sample, first + 3, Sample);
            byte[] spoiled =
                seed % 2 == 0 ? mutator.Bytes(intact) : Resealed(mutator, MessageType.Sample, first + 3, Sample);
            bool isLost = seed % 2 == 0 && spoiled.AsSpan().IndexOf(intact.AsSpan(1..^1)) < 0;
            requests.AddRange([
                .. Frame(MessageType.Hello, first, Greeting),
                .. Frame(MessageType.Start, first + 1),
                .. Frame(MessageType.Sample, first + 2, Sample),
                .. spoiled,
                .. Frame(MessageType.Sample, first + 4, Sample),
            ]);
            Func<double, bool> after = torque => Math.Abs(torque) <= Limit;
            if (isLost)
            {
                after = torque => torque == 0;
            }
            else if (seed % 2 == 0)
            {
                after = torque => torque is 0 or Torque;
            }

            allowed.AddRange([_ => false, torque => torque == 0, torque => torque == Torque, after, after]);
        }

        var replies = new ScriptedPort();
        replies.Feed(target == "c" ? ServeInC([.. requests]) : Serve(requests));
        var reader = new FrameReader(replies, LinkProtocol.LongestReply(1));
        int lap = 0;
        int last = 0;
        int statuses = 0;
        Reception reception = reader.Receive(0);
        while (reception != Reception.Silence)
        {
            Assert.That(reception, Is.EqualTo(Reception.Frame));
            lap += reader.Sequence < last ? 60_000 : 0;
            if (reader.Type == MessageType.Status)
            {
                _ = reader.TakeInteger(4);
                double torque = reader.TakeNumber();
                int index = lap + reader.Sequence;
                Assert.That(allowed[index](torque), $"Seed {index / 5} gave {torque} in reply {index % 5}.");
                statuses++;
            }

            last = reader.Sequence;
            reception = reader.Receive(0);
        }

        Assert.That(statuses, Is.GreaterThanOrEqualTo(allowed.Count / 5 * 3));
    }

    [Test]
    public void A_board_that_drives_motors_executes_no_corrupt_command()
    {
        var bench = new Bench(Spec.AsFile().Parse()) { Spoil = signals => signals.ExternalTorque[0] = 10 };
        var port = new ScriptedPort();
        var board = new BoardRunner(NewLaw(), bench, bench, port, new TickingClock());
        foreach (int seed in Mutator.Seeds(1000))
        {
            var mutator = new Mutator(seed);
            MessageType type = seed % 4 < 2 ? MessageType.Enable : MessageType.SetPosition;
            byte[] payload = type == MessageType.Enable ? [] : Numbers(0.5);
            Deliver([
                .. Frame(MessageType.Hello, 0, Greeting),
                .. Frame(MessageType.ClearFault, 1),
                .. Frame(type == MessageType.Enable ? MessageType.Poll : MessageType.Enable, 2),
            ]);
            Assert.That(bench.Written[0], Is.EqualTo(type == MessageType.Enable ? 0 : Torque), $"seed {seed}");
            byte[] intact = Frame(type, 3, payload);
            byte[] spoiled = seed % 2 == 0 ? mutator.Bytes(intact) : Resealed(mutator, type, 3, payload);
            Deliver([.. spoiled, .. Frame(MessageType.Poll, 4)]);
            bool isLost = seed % 2 == 0 && spoiled.AsSpan().IndexOf(intact.AsSpan(1..^1)) < 0;
            Assert.That(Math.Abs(bench.Written[0]), Is.LessThanOrEqualTo(isLost ? 0 : Limit), $"seed {seed}");
        }

        void Deliver(byte[] bytes)
        {
            port.Feed(bytes);
            port.Sent.Clear();
            for (int cycle = 0; cycle < 6 + bytes.Length / 20; cycle++)
            {
                board.RunCycle();
            }
        }
    }

    [Test]
    public void A_host_takes_nothing_from_a_corrupt_reply(
        [Values("Identity", "Status", "Telemetry", "Explanation")] string name
    )
    {
        MessageType type = Enum.Parse<MessageType>(name);
        ulong fingerprint = Fingerprint;
        byte[] status = [2, 0, 0, 0, .. Numbers(Torque)];
        byte[] identity = [.. Greeting, 1, .. Numbers(1000)];
        (byte[] Payload, Func<BoardClient, bool> Ask) exchange = type switch
        {
            MessageType.Identity => (identity, _ => true),
            MessageType.Status => (status, host => Did(host.Stop) && host.Status.Torque[0] == Torque),
            MessageType.Telemetry => ([.. status, .. new byte[21], .. Sample], host =>
                Did(host.Poll) && (host.Status.Torque[0], host.Telemetry.Signals.ExternalTorque[0]) == (Torque, 10)
            ),
            _ => ([0, 0, 0, 0, .. "Too hot."u8], host => host.Explain() == "Too hot."),
        };
        int refused = 0;
        foreach (int seed in Mutator.Seeds(300))
        {
            var mutator = new Mutator(seed);
            var port = new ScriptedPort();
            int sequence = type == MessageType.Identity ? 1 : 2;
            byte[] intact = Frame(type, sequence, exchange.Payload);
            byte[] spoiled =
                seed % 2 == 0 ? mutator.Bytes(intact) : Resealed(mutator, type, sequence, exchange.Payload);
            port.Feed([.. sequence == 1 ? [] : Frame(MessageType.Identity, 1, identity), .. spoiled]);
            BoardClient? host = null;
            try
            {
                host = BoardClient.Connect(port, fingerprint, 1, TimeSpan.Zero);
                bool isRight = exchange.Ask(host);
                Assert.That(
                    seed % 2 == 1 || (isRight && spoiled.AsSpan().IndexOf(intact.AsSpan(1..^1)) >= 0),
                    $"seed {seed}"
                );
            }
            catch (LinkException)
            {
                Assert.That(host?.Status.Torque[0] ?? 0, Is.Zero, $"seed {seed}");
                refused++;
            }
        }

        Assert.That(refused, Is.GreaterThan(100));

        static bool Did(Action action)
        {
            action();
            return true;
        }
    }

    private static ControlLaw NewLaw() => (ControlLaw)Activator.CreateInstance(LawType.Value)!;

    private static byte[] Numbers(params double[] values) => [.. values.SelectMany(BitConverter.GetBytes)];

    private static byte[] Frame(MessageType type, int sequence, params byte[] payload)
    {
        var port = new ScriptedPort();
        var writer = new FrameWriter(port, payload.Length);
        writer.Begin(type, sequence);
        Array.ForEach(payload, value => writer.PutInteger(value, 1));
        writer.Send();
        return [.. port.Sent];
    }

    /// <summary>A frame with a good CRC, and another type, length or number.</summary>
    private static byte[] Resealed(Mutator mutator, MessageType type, int sequence, byte[] payload)
    {
        int number = payload.Length - 8 * (1 + mutator.Random.Next(payload.Length / 8));
        return mutator.Random.Next(4) switch
        {
            0 => Frame(
                (MessageType)
                    mutator.Pick([.. Enum.GetValues<MessageType>().Select(known => (int)known), 0, 0x20, 0x7F]),
                sequence,
                mutator.Noise(mutator.Pick([0, 1, 8, 9, 56, 73, mutator.Random.Next(300)]))
            ),
            1 when number >= 0 => Frame(
                type,
                sequence,
                [.. payload[..number], .. Numbers(mutator.Pick(Extremes)), .. payload[(number + 8)..]]
            ),
            _ => Frame(type, sequence, mutator.Bytes(payload)),
        };
    }

    private static List<byte> Serve(List<byte> requests)
    {
        var random = new Random(1);
        var port = new ScriptedPort { NextChunk = () => 1 + random.Next(100) };
        var board = new BoardServer(NewLaw(), port);
        port.Feed(requests);

        // Each turn takes a frame, or a run of noise, and either is longer than a byte.
        for (int turn = 0; turn < requests.Count / 2; turn++)
        {
            board.Serve(0);
        }

        return port.Sent;
    }

    /// <summary>Built so that an index out of range, or any other undefined behaviour, ends the program.</summary>
    private static byte[] ServeInC(byte[] requests)
    {
        Repository.Tool(Tool.HostCompiler.Name);
        using var firmware = new CFirmware(Spec.Compile(certify: false).Law!, Target.C);
        Tool.HostCompiler.Run(
            firmware.Folder,
            [
                "-fsanitize=undefined",
                "-fsanitize-undefined-trap-on-error",
                "-o",
                "trapping",
                .. firmware
                    .Sources.Select(file => file.Name)
                    .Where(name => name.EndsWith(".c", StringComparison.Ordinal)),
            ]
        );
        using var process = new Tool(Path.Combine(firmware.Folder, "trapping"), "").Start(firmware.Folder, []);
        using var replies = new MemoryStream();
        Task reading = process.StandardOutput.BaseStream.CopyToAsync(replies);
        process.StandardInput.BaseStream.Write(requests);
        process.StandardInput.Close();
        reading.Wait();
        process.WaitForExit();
        Assert.That(process.ExitCode, Is.Zero);
        return replies.ToArray();
    }

    /// <summary>A board polls its timer, so time has to pass by itself.</summary>
    private sealed class TickingClock : IClock
    {
        private long _microseconds;

        public long Microseconds => _microseconds += 50;
    }
}
