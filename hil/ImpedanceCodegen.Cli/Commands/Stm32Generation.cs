using System.CommandLine;
using ImpedanceCodegen.Compiler;
using ImpedanceCodegen.Compiler.Printing;
using ImpedanceCodegen.Hil.Files;
using ImpedanceCodegen.Hil.Stm32;

namespace ImpedanceCodegen.Cli.Commands;

/// <summary>What `generate` does for --target stm32f405.</summary>
internal sealed class Stm32Generation(Command command)
{
    private readonly Option<int?> _crystal = command.AddValue<int?>(
        "--crystal-mhz",
        "MHZ",
        $"With --target stm32f405, the board's crystal. The default is {Stm32Chip.UsualCrystalMhz}"
    );

    public void RequireConsistentOptions(Invocation call, Target target) =>
        BadInputException.ThrowFirst(
            (
                call.Get(_crystal) is not null && target != Target.Stm32f405,
                "--crystal-mhz goes with --target stm32f405."
            ),
            (
                call.Get(_crystal) is < Stm32Chip.LeastCrystalMhz or > Stm32Chip.MostCrystalMhz,
                $"--crystal-mhz needs a whole number from {Stm32Chip.LeastCrystalMhz} to {Stm32Chip.MostCrystalMhz}."
            )
        );

    /// <summary>Refuses a firmware whose cycle cannot fit the period, if QEMU is there to count it.</summary>
    public Stm32Firmware Build(SpecFile file, Compilation compilation, Invocation call)
    {
        int crystalMhz = call.Get(_crystal) ?? Stm32Chip.UsualCrystalMhz;
        var firmware = new Stm32Firmware(compilation.Law!, compilation.Certificate, crystalMhz);
        try
        {
            RequireFit(file, compilation, call);
            return firmware;
        }
        catch
        {
            firmware.Dispose();
            throw;
        }
    }

    private static void RequireFit(SpecFile file, Compilation compilation, Invocation call)
    {
        Stm32Cost? cost = TryCounting(file, compilation, call);
        if (cost?.Failure is { } failure)
        {
            throw new BadInputException(failure);
        }

        if (cost?.Warning is { } warning)
        {
            call.Messages.Write(warning + "\n");
        }
    }

    /// <summary>A firmware that cannot be tried on QEMU may still be right, so that only gives a message.</summary>
    private static Stm32Cost? TryCounting(SpecFile file, Compilation compilation, Invocation call)
    {
        const string Unknown = "It is not known whether a cycle fits the period.";
        try
        {
            using Stm32Host host = Stm32Host.For(file, compilation.Law!, plant: compilation.Spec!);
            if (host.Cost.LinkInstructions is null)
            {
                call.Messages.Write($"{Unknown} A trial on QEMU met a fault, which `hil --target stm32f405` shows.\n");
            }

            return host.Cost;
        }
        catch (Exception obstacle) when (obstacle is BadInputException or IOException)
        {
            call.Messages.Write($"{Unknown} {obstacle.Message}\n");
            return null;
        }
    }
}
