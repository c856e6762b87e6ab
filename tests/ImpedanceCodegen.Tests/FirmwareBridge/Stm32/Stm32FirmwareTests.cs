using System.Diagnostics;
using ImpedanceCodegen.Bridge.Host.Link;
using ImpedanceCodegen.Bridge.Host.Ports;
using ImpedanceCodegen.Hil.Native;
using ImpedanceCodegen.Hil.Stm32;
using ImpedanceCodegen.Runtime;

namespace ImpedanceCodegen.Tests.FirmwareBridge.Stm32;

/// <summary>The firmware that `generate` writes for a real board.</summary>
[Category("Long")]
public class Stm32FirmwareTests
{
    // Long enough that only a firmware that hangs meets it.
    private static readonly TimeSpan Patience = TimeSpan.FromSeconds(60);

    [Test]
    public void It_fits_and_make_builds_it_again([Values("amplifier", "moteus", "can")] string drive)
    {
        string make = Repository.Tool("make");
        string spec = drive switch
        {
            "amplifier" => Stm32Specs.Amplifier,
            "moteus" => Stm32Specs.Moteus,
            _ => Stm32Specs.Can,
        };
        using var files = new Scratch();
        string folder = Generate(files, spec, "--crystal-mhz", "12");
        SectionSizes sizes = SectionSizes.Of(folder, "firmware.elf");
        TestContext.Out.WriteLine(sizes);
        Assert.That(sizes.Flash, Is.LessThanOrEqualTo(64 * 1024));
        Assert.That(sizes.Ram, Is.LessThanOrEqualTo(14 * 1024), "The stack needs the rest of 16 KB.");
        Assert.That(File.ReadAllText(Path.Combine(folder, "settings.h")), Does.Contain("CRYSTAL_MHZ 12\n"));

        // Nothing that lets a rig bypass the link is in it.
        string symbols = new Tool("arm-none-eabi-nm", "").Run(folder, "firmware.elf");
        Assert.That(
            symbols,
            Does.Contain("_board_run_cycle").And.Not.Contain("enable_at_once").And.Not.Contain("rig_")
        );

        string binary = Path.Combine(folder, "firmware.bin");
        byte[] generated = File.ReadAllBytes(binary);
        File.Delete(binary);
        File.Delete(Path.Combine(folder, "firmware.elf"));
        new Tool(make, "").Run(folder);
        Assert.That(File.ReadAllBytes(binary), Is.EqualTo(generated));
    }

    [Test]
    public void A_cycle_that_cannot_fit_its_period_is_refused()
    {
        Stm32Specs.RequireTools();
        using var files = new Scratch();
        string spec = files.Spec(Stm32Specs.Amplifier.With("loop.rate_hz", 100_000).With("loop.precision", "double"));
        Impedance run = Impedance.Run("generate", spec, "--target", "stm32f405", "--out", files.PathOf("out"));
        Assert.That(run.Expect(2).Messages, Does.Contain("a period has 1680. Lower rate_hz"));
        Assert.That(files.PathOf("out"), Does.Not.Exist);
    }

    [Test]
    public void With_no_crystal_it_says_so_and_with_a_clock_its_timer_paces_the_cycles()
    {
        using var files = new Scratch();
        string spec = Stm32Specs.Amplifier.With("loop.rate_hz", 9000);
        string folder = Generate(files, spec);
        OnQemu(folder, "firmware.bin", RequireComplaint);

        string clock = Repository.PathOf("tests/ImpedanceCodegen.Tests/FirmwareBridge/Stm32/Drivers/free_running.c");
        string[] sources = Directory.GetFiles(folder, "*.c", SearchOption.AllDirectories);
        string[] added = ["-I.", clock, "-Wl,--wrap=clock_start,--wrap=uart_write,--wrap=uart_start", "-o", "free.elf"];
        Tool.ArmCompiler.Run(
            folder,
            [.. Stm32Sources.CompilerFlags, .. sources, .. added, .. Stm32Sources.LinkerFlags]
        );
        OnQemu(folder, "free.elf", qemu => RequirePacedCycles(qemu, spec.Load().Settings));
    }

    private static void RequireComplaint(Process qemu)
    {
        string? line = qemu.StandardOutput.ReadLineAsync().WaitAsync(Patience).Result;
        Assert.That(line, Is.EqualTo("Stopped until the next reset. The crystal does not start."));
    }

    /// <summary>The board's time is a count of its instructions, whatever this computer's load.</summary>
    private static void RequirePacedCycles(Process qemu, LoopSettings loop)
    {
        // The firmware drops what comes before its port is open, so it first says that it is.
        var channel = new PipeChannel(qemu.StandardOutput.BaseStream, qemu.StandardInput.BaseStream);
        Assert.That(channel.Read(new byte[1], 0, 1, (int)Patience.TotalMilliseconds), Is.EqualTo(1));
        BoardClient client = BoardClient.Connect(channel, loop.Fingerprint, 1, Patience);
        client.Poll();
        long began = client.Telemetry.Microseconds;
        long cycles = 0;
        while (cycles < 300)
        {
            client.Poll();
            cycles += client.Telemetry.Cycles;
        }

        Assert.That(client.Telemetry.Microseconds - began, Is.EqualTo(1e6 * cycles / 9000).Within(2));
    }

    private static void OnQemu(string folder, string image, Action<Process> check)
    {
        using Process qemu = Tool.Qemu.Start(
            folder,
            [.. QemuProcess.MachineOptions, "-serial", "stdio", "-kernel", image]
        );
        try
        {
            check(qemu);
        }
        finally
        {
            qemu.Kill();
            qemu.WaitForExit();
        }
    }

    private static string Generate(Scratch files, string spec, params string[] options)
    {
        Stm32Specs.RequireTools();
        string folder = files.PathOf("out");
        Impedance.Run(["generate", files.Spec(spec), "--target", "stm32f405", "--out", folder, .. options]).Expect(0);
        return folder;
    }
}
