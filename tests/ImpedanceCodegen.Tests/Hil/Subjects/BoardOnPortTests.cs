using System.Text.Json.Nodes;
using ImpedanceCodegen.Bridge;
using ImpedanceCodegen.Bridge.Host.Ports;
using ImpedanceCodegen.Hil.Controllers;
using ImpedanceCodegen.Tests.Hil.Live;

namespace ImpedanceCodegen.Tests.Hil.Subjects;

[Parallelizable(ParallelScope.All)]
public class BoardOnPortTests
{
    private const string Push = "format = 1\nduration_s = 0.2\nexternal_torque = { step = 1 }\n";

    [Test]
    [Category("Long")]
    public void The_controllers_process_on_a_terminal_passes_as_a_board_and_one_of_another_design_is_refused()
    {
        Repository.Require(PseudoTerminal.IsSupported, "pseudo-terminals");
        using var scratch = new Scratch();
        using var board = new BoardProcess(Trial.Compile(Specs.Sea).Controller);
        using var cable = new NullModem(board.Channel);
        string spec = scratch.Spec(Specs.Sea);
        string baselines = scratch.PathOf("baselines");
        Impedance.Run("hil", spec, "--baseline", baselines, "--record", "--out", scratch.PathOf("virtual")).Expect(0);
        Impedance run = Impedance
            .Run(
                "hil",
                spec,
                "--port",
                cable.PortName,
                "--baud",
                "115200",
                "--baseline",
                baselines,
                "--tolerance",
                "0",
                "--out",
                scratch.PathOf("board"),
                "--json"
            )
            .Expect(0);
        Assert.That(
            run.Json["scenarios"]!.AsArray().Select(each => (string?)each!["fault"]?["name"]).OfType<string>(),
            Is.EquivalentTo(new[] { "LostFrame", "LostFrame", "LostFrame", "BoardReset", "LinkLost" })
        );
        Assert.That(
            File.ReadAllText(scratch.PathOf("board/rough-rig.csv")),
            Is.EqualTo(File.ReadAllText(scratch.PathOf("virtual/rough-rig.csv")))
        );

        // On the computer's own clock, only what does not depend on its load is asserted.
        run = Impedance
            .Run(
                "hil",
                spec,
                "--port",
                cable.PortName,
                "--only",
                "dropped-frame",
                "--real-time",
                "--allow-missed",
                "51",
                "--out",
                scratch.PathOf("paced"),
                "--json"
            )
            .Expect(0);
        Assert.That(
            run.Json["scenarios"]![0]!["timing"]!["histogram"]!.AsArray().Sum(bin => (int)bin!["count"]!),
            Is.EqualTo(50)
        );

        run = Impedance
            .Run(
                "hil",
                scratch.Spec(Specs.Sea.With("shaping.torque_gain", 3)),
                "--port",
                cable.PortName,
                "--out",
                scratch.PathOf("other")
            )
            .Expect(1);
        Assert.That(run.Messages, Does.Contain("The board runs another design"));
    }

    [Test]
    public void In_real_time_samples_keep_their_schedule_and_slow_replies_are_counted()
    {
        var clock = new SteppedClock();
        var board = new TimedBoard(clock, frame => frame switch
            {
                55 or 105 => 1500,
                155 => 12_000,
                _ => frame % 2 == 1 ? 150 : 300,
            });
        using var host = new LockStepHost { Time = clock, Board = board };
        string[] arguments =
        [
            "hil",
            host.Files.Spec(Specs.Sea),
            host.Files.Write("push.toml", Push),
            "--port",
            "board",
            "--real-time",
            "--out",
            host.Files.Folder,
        ];
        JsonNode scenario = host.Command([.. arguments, "--json"]).Expect(1).Json["scenarios"]![0]!;
        JsonNode timing = scenario["timing"]!;

        // The first five frames are two greetings, and a rehearsal between two starts.
        Assert.That(
            board.SentAt[5..56].Select(time => time - board.SentAt[5]),
            Is.EqualTo(Enumerable.Range(0, 51).Select(cycle => 1000 * cycle))
        );
        Assert.That(board.SentAt[205] - board.SentAt[5], Is.EqualTo(200_000));
        Assert.That(
            (
                (int)timing["missed_deadlines"]!,
                (int)timing["worst_us"]!,
                (int)timing["median_us"]!,
                (int)timing["late_samples"]! > 9
            ),
            Is.EqualTo((3, 12_000, 300, true))
        );
        Assert.That(
            timing["histogram"]!.AsArray().Select(bin => ((int)bin!["from_us"]!, (int)bin["count"]!)),
            Is.EqualTo(new[] { (100, 98), (200, 100), (500, 0), (1000, 2), (2000, 0), (5000, 0), (10_000, 1) })
        );
        Assert.That(
            (string)scenario["failures"]![0]!,
            Does.StartWith("3 of 201 replies took longer than the period of 1000 µs").And.Contain("t = 0.05 s")
        );
        board.SentAt.Clear();
        Assert.That(
            host.Command([.. arguments, "--allow-missed", "3"]).Expect(0).Output,
            Does.Contain("missed deadlines 3 of 201").And.Match("200 to 500 µs +100 +#{40}")
        );
    }

    [Test]
    public void A_board_that_dies_fails_its_scenarios_in_the_report()
    {
        var clock = new SteppedClock();
        using var host = new LockStepHost
        {
            Time = clock,
            Board = new TimedBoard(clock, _ => 0) { Lifetime = 50 },
        };
        Impedance run = host.Command(
                "hil",
                host.Files.Spec(Specs.Sea),
                host.Files.Write("one.toml", Push),
                host.Files.Write("two.toml", Push),
                "--port",
                "board",
                "--out",
                host.Files.Folder
            )
            .Expect(1);
        Assert.That(
            run.Output,
            Does.Match("one: Expected Status.*connection closed").And.Match("two: Expected Identity")
        );
        Assert.That(File.ReadAllText(host.Files.PathOf("junit.xml")), Does.Contain("failures=\"2\""));
    }

    [Test]
    public void A_port_that_does_not_exist_is_bad_input()
    {
        using var scratch = new Scratch();
        Assert.That(
            Impedance
                .Run("hil", scratch.Spec(Specs.Sea), "--port", scratch.PathOf("ttyNone"), "--out", scratch.Folder)
                .Expect(2)
                .Messages,
            Does.Contain("ttyNone")
        );
    }

    /// <summary>A board that takes so many microseconds over each frame.</summary>
    private sealed class TimedBoard(SteppedClock clock, Func<int, int> latency) : IByteChannel, IDisposable
    {
        private readonly MemoryBoard _board = new(Trial.Compile(Specs.Sea).Controller.Load());

        public int Lifetime { get; init; } = int.MaxValue;

        public List<long> SentAt { get; } = [];

        public int Read(byte[] buffer, int offset, int count, int timeoutMilliseconds) =>
            _board.Read(buffer, offset, count, timeoutMilliseconds);

        public bool Write(byte[] buffer, int offset, int count)
        {
            SentAt.Add(clock.Microseconds);
            clock.Microseconds += latency(SentAt.Count - 1);
            return SentAt.Count < Lifetime && _board.Write(buffer, offset, count);
        }

        public void Dispose() => _board.Dispose();
    }

    /// <summary>Gives a board's line a port that can be opened by name, as a serial adapter does.</summary>
    private sealed class NullModem : IDisposable
    {
        private readonly PseudoTerminal _terminal = new();
        private readonly Thread[] _pumps;
        private volatile bool _isClosed;

        public NullModem(IByteChannel board)
        {
            _pumps = [new(() => Pump(_terminal, board)), new(() => Pump(board, _terminal))];
            Array.ForEach(_pumps, pump => pump.Start());
        }

        public string PortName => _terminal.PortName;

        public void Dispose()
        {
            _isClosed = true;
            Array.ForEach(_pumps, pump => pump.Join());
            _terminal.Dispose();
        }

        private void Pump(IByteChannel from, IByteChannel to)
        {
            var buffer = new byte[4096];
            while (!_isClosed)
            {
                int count = from.Read(buffer, 0, buffer.Length, 20);
                if (count > 0)
                {
                    to.Write(buffer, 0, count);
                }
                else if (count < 0)
                {
                    // Between two commands nobody has the port open, which reads as a hang-up.
                    SpinWait.SpinUntil(() => _isClosed, 5);
                }
            }
        }
    }
}
