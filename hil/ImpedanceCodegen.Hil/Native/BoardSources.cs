using ImpedanceCodegen.Bridge.Boards;
using ImpedanceCodegen.Compiler.Certificates;
using ImpedanceCodegen.Compiler.Laws;
using ImpedanceCodegen.Compiler.Specs;
using ImpedanceCodegen.Hil.Controllers;
using ImpedanceCodegen.Hil.Files;
using ImpedanceCodegen.Runtime;

namespace ImpedanceCodegen.Hil.Native;

/// <summary>The whole cycle of a board that drives a spec's motors.</summary>
internal static class BoardSources
{
    /// <summary>The four files of the law and of the cycle around it, in C.</summary>
    public static (string Name, string Text)[] Print(Law law, Certificate? certificate, BoardOptions options) =>
        NativeSources.Board(law, certificate, (controlLaw, port) =>
            CreateCycle(law.Design.Spec, controlLaw, port, options)
        );

    /// <summary>The cycle on .NET. It is also what the C is printed from.</summary>
    public static BoardCycle CreateCycle(Spec spec, ControlLaw law, IBoardPort port, BoardOptions options)
    {
        try
        {
            return spec.Hardware switch
            {
                null => throw new BadInputException(
                    "A board needs to know its devices, and the spec has no [hardware] table. "
                        + "Add one that gives the drive. A spec from `impedance new` ends with an example."
                ),
                SerialHardware => new BoardCycle(law, GeneratedHardware.Of<HardwareSettings>(spec), port),
                CanHardware => new BoardCycle(law, GeneratedHardware.Of<CanHardwareSettings>(spec), port, options),
                AmplifierHardware => new BoardCycle(law, GeneratedHardware.Of<AmplifierHardwareSettings>(spec), port),
                HardwareSpec other => throw new BadInputException(
                    $"A board cannot drive {other.Device.Bus.Name}, which needs a PC. "
                        + "Use `impedance run`, or a serial drive, a CAN drive or an amplifier."
                ),
            };
        }
        catch (ArgumentException refusal)
        {
            throw new BadInputException(refusal.Message);
        }
    }
}
