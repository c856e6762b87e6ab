using ImpedanceCodegen.Hil.Files;
using ImpedanceCodegen.Hil.Native;
using ImpedanceCodegen.Hil.Stm32;

namespace ImpedanceCodegen.Tests.FirmwareBridge.Stm32;

public class Stm32LimitTests
{
    private static IEnumerable<TestCaseData> Misfits()
    {
        string amplifier = Stm32Specs.Amplifier;
        string can = Stm32Specs.Can;
        string loadCell = "\njoint_sensor = { scale = 0.01, zero = 2048, range = [0, 65535] }\n";
        yield return Misfit(Stm32Specs.Observed, "needs a [hardware] table");
        yield return Misfit(Stm32Specs.Moteus.With("loop.rate_hz", 10), "Raise rate_hz");
        yield return Misfit(Stm32Specs.Moteus.With("hardware.baud", 6_000_000), "nearest is 5250000");
        yield return Misfit(amplifier.Replace("[0, 4095]", "[0, 4096]"), "command_range");
        yield return Misfit(amplifier.With("limits.torque", 22), "only commands from 250 to 3845");
        yield return Misfit(amplifier + loadCell, "overload would go unseen");
        yield return Misfit(amplifier.Replace("counts = 320000", "counts = 16384, absolute = true"), "absolute");
        yield return Misfit(can.Replace("\"as5047\"", "\"as5048b\""), "no I2C");
        yield return Misfit(can.With("hardware.adapter", "fdcanusb"), "no USB");
        yield return Misfit(can.With("hardware.adapter", "slcan"), "Set baud");
        yield return Misfit(File.ReadAllText(Repository.PathOf("examples/ethercat/hip.impedance.toml")), "no EtherCAT");

        static TestCaseData Misfit(string spec, string words) =>
            new TestCaseData(spec, words).SetArgDisplayNames(words);
    }

    [TestCaseSource(nameof(Misfits))]
    public void What_the_board_cannot_serve_is_refused(string spec, string words)
    {
        var parsed = spec.AsFile().Parse();
        Assert.That(
            () => Stm32Layout.ForBoard(parsed),
            Throws.TypeOf<BadInputException>().With.Message.Contains(words)
        );
    }

    [Test]
    public void The_CAN_controller_makes_the_usual_rates_exactly(
        [Values(10_000, 125_000, 250_000, 500_000, 1_000_000)] int bitRate
    )
    {
        CanBitTiming timing = CanBitTiming.For(bitRate);
        Assert.That(timing.Prescaler * timing.Quanta * bitRate, Is.EqualTo(42_000_000));
        Assert.That(timing.SamplePoint, Is.InRange(0.85, 0.89));
    }

    [Test]
    public void A_bit_rate_that_it_cannot_make_is_refused() =>
        Assert.That(() => CanBitTiming.For(800_000), Throws.TypeOf<BadInputException>());

    [TestCase(5_000, false, false)]
    [TestCase(10_000, true, false)]
    [TestCase(16_801, false, true)]
    public void A_cycle_is_held_to_the_clocks_of_its_period(int instructions, bool warns, bool fails)
    {
        var cost = new Stm32Cost(Stm32Layout.ForBoard(Stm32Specs.Amplifier.AsFile().Parse()))
        {
            CycleInstructions = instructions,
            CycleInstructionsWithoutTransport = null,
            LinkInstructions = 4_000,
            MeasuredStackBytes = 0,
            Sizes = new SectionSizes(0, 0, 0),
        };
        Assert.That((cost.Warning is not null, cost.Failure is not null), Is.EqualTo((warns, fails)));
    }

    [TestCase("needs a drive", "hil", "--target", "stm32f405")]
    [TestCase("no EtherCAT", "hil", "--target", "stm32f405", "--drive", "cia402")]
    [TestCase("does not go with --port", "hil", "--target", "stm32f405", "--port", "none")]
    [TestCase("from 4 to 26", "generate", "--target", "stm32f405", "--crystal-mhz", "3")]
    [TestCase("goes with --target stm32f405", "generate", "--crystal-mhz", "8")]
    public void Options_that_do_not_fit_the_target_are_refused(string words, string command, params string[] options)
    {
        using var files = new Scratch();
        Impedance run = Impedance.Run([command, files.Spec(Specs.Sea), "--out", files.PathOf("out"), .. options]);
        Assert.That(run.Expect(2).Messages, Does.Contain(words));
    }

    [Test]
    public void Replay_names_the_target_that_takes_a_log()
    {
        using var files = new Scratch();
        Impedance run = Impedance.Run("replay", files.Spec(Specs.Sea), "log.csv", "--target", "stm32f405");
        Assert.That(run.Expect(2).Messages, Does.Contain("Use --target cortex-m4"));
    }
}
