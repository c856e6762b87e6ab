using ImpedanceCodegen.Bridge.Boards;
using ImpedanceCodegen.Hil.Native;
using ImpedanceCodegen.Hil.Stm32;

namespace ImpedanceCodegen.Tests.FirmwareBridge.Stm32;

/// <summary>
/// What QEMU cannot test: the drivers, compiled for this computer, against memory in place of their registers. The
/// checks are in the programs under Drivers.
/// </summary>
public class Stm32DriverTests
{
    [Test]
    public void The_clock_runs_at_168_MHz_from_the_stated_crystal_and_from_no_other([Values(8, 25)] int crystalMhz) =>
        Run("clock_test.c", Stm32Specs.Moteus, ["clock.c"], crystalMhz);

    [Test]
    public void The_timer_keeps_a_rate_that_is_no_whole_number_of_clocks() =>
        Run("timer_test.c", Stm32Specs.Moteus.With("loop.rate_hz", 900), ["timer.c", "watchdog.c"]);

    [Test]
    public void A_serial_port_marks_where_it_lost_bytes() =>
        Run("uart_test.c", Stm32Specs.Moteus.With("hardware.baud", 921_600), ["uart.c", "pins.c"]);

    [Test]
    public void Frames_and_words_reach_their_registers_and_old_torques_are_dropped() =>
        Run("can_test.c", Stm32Specs.Can, ["can.c", "spi.c", "pins.c"]);

    [Test]
    public void A_disabled_amplifier_has_no_current_and_a_stopped_ADC_shows() =>
        Run("amplifier_test.c", Stm32Specs.Amplifier, ["amplifier.c", "pins.c"]);

    [Test]
    [Category("Long")]
    public void The_generated_cycle_reaches_the_CAN_controller()
    {
        var generated = BoardSources.Print(Stm32Specs.Can.Compile(certify: false).Law!, null, new BoardOptions());
        string[] drivers = ["port.c", "can.c", "spi.c", "uart.c", "timer.c", "watchdog.c", "pins.c"];
        Run(
            "port_test.c",
            Stm32Specs.Can,
            [.. drivers, .. Stm32Sources.CFilesOf(generated).Select(name => "generated/" + name)],
            generated: generated
        );
    }

    private static void Run(
        string program,
        string spec,
        string[] drivers,
        int crystalMhz = 8,
        (string Name, string Text)[]? generated = null
    )
    {
        Repository.Tool("cc");
        Stm32Layout layout = Stm32Layout.ForBoard(spec.AsFile().Parse());
        var sources = new Stm32Sources(layout, crystalMhz, generated ?? []);
        string test = Repository.PathOf(
            "tests",
            "ImpedanceCodegen.Tests",
            "FirmwareBridge",
            "Stm32",
            "Drivers",
            program
        );
        Assert.DoesNotThrow(() => BuildFolder.Build(sources.Files, BuildAndRun).Dispose());

        void BuildAndRun(string folder)
        {
            Tool.HostCompiler.Run(folder, ["-std=c99", "-Wall", "-Werror", "-I.", test, .. drivers, "-o", "test"]);
            new Tool(Path.Combine(folder, "test"), "").Run(folder);
        }
    }
}
