using ImpedanceCodegen.Compiler.Specs;
using ImpedanceCodegen.Hil.Native;
using ImpedanceCodegen.Runtime;

namespace ImpedanceCodegen.Tests.FirmwareBridge.Boards;

/// <summary>
/// A board's cycle runs on .NET in a closed loop, and every call on its port is recorded. The same cycle in C, under
/// ASan and UBSan, must then make the same calls with the same bytes.
/// </summary>
public class SameBytesTests
{
    private const int ClosedLoopCycles = 20_000;

    private static readonly string[] Sanitisers =
    [
        "-fsanitize=address,undefined,float-cast-overflow,bounds-strict",
        "-fno-sanitize-recover=all",
    ];

    [Category("Long")]
    [TestCaseSource(typeof(BoardSpecs), nameof(BoardSpecs.Names))]
    public void C_and_dotnet_send_the_same_bytes_through_every_fault(string name)
    {
        string spec = BoardSpecs.ByName[name];
        var bench = new BoardBench(spec);
        var tour = new FaultTour(bench);
        tour.MeetMishaps();
        tour.RunOnNoisyWires(ClosedLoopCycles);
        Assert.That(tour.Seen, Is.EquivalentTo(tour.Expected), string.Join('\n', tour.Diary));

        using var scratch = new Scratch();
        string verdict = Replay(Build(scratch, spec, bench, "-O1"), scratch, bench);
        Assert.That(verdict, Does.StartWith($"{bench.Cycles} cycles"));
        TestContext.Out.WriteLine($"{name}: {tour.Seen.Count} faults, {bench.ClosedLoopCycles} closed. {verdict}");
    }

    [Test]
    public void A_short_run_is_the_same_and_a_single_count_of_difference_shows()
    {
        string spec = BoardSpecs.Amplifier;
        var bench = new BoardBench(spec);
        var tour = new FaultTour(bench);
        tour.MeetMishaps();
        Assert.That(tour.Seen, Is.EquivalentTo(tour.Expected).And.Contain(Fault.Exception));

        using var scratch = new Scratch();
        string program = Build(scratch, spec, bench, "-O0");
        Assert.That(Replay(program, scratch, bench), Does.StartWith($"{bench.Cycles} cycles"));

        var other = new BoardBench(spec.Replace("command_zero = 2048", "command_zero = 2049"));
        Assert.That(
            () => Replay(program, scratch, other),
            Throws.TypeOf<IOException>().With.Message.Contains("the command is 2048 in C and 2049 on .NET")
        );
    }

    [Test]
    public void Every_drive_that_a_board_can_have_is_among_the_specs() =>
        Assert.That(
            BoardSpecs.Names,
            Is.SupersetOf(
                DeviceList
                    .Of<DriveDescriptor>()
                    .Where(drive => drive.Bus != Bus.EtherCat)
                    .Select(drive => drive.Keyword)
            )
        );

    private static string Build(Scratch scratch, string spec, BoardBench bench, string optimisation)
    {
        Repository.Tool("cc");
        foreach (var file in BoardSources.Print(spec.Compile(certify: false).Law!, null, bench.Options))
        {
            scratch.Write(file.Name, file.Text);
        }

        string replay = Repository.PathOf("tests", "ImpedanceCodegen.Tests", "FirmwareBridge", "Boards", "replay.c");
        string[] sources = ["-I.", "Sea.c", "Sea_board.c", replay];
        Tool.HostCompiler.Run(
            scratch.Folder,
            [.. Tool.StrictC, optimisation, .. Sanitisers, .. sources, "-o", "replay"]
        );
        return scratch.PathOf("replay");
    }

    private static string Replay(string program, Scratch scratch, BoardBench bench) =>
        new Tool(program, "gcc").Run(scratch.Folder, scratch.Write("record", [.. bench.Record.Bytes]));
}
