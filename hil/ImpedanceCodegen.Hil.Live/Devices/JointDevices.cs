using ImpedanceCodegen.Compiler.Specs;
using ImpedanceCodegen.Hil.Files;
using ImpedanceCodegen.Runtime;

namespace ImpedanceCodegen.Hil.Live;

/// <summary>The one list of the buses that a live run can open.</summary>
internal static class JointDevices
{
    public const string NeedsBoard =
        "An amplifier hangs on a board's own pins, and this computer has none. Build the board's firmware from this "
        + "spec and give its --port, or try the run with --virtual.";

    public static IJointDevices Open(Spec spec, LoopSettings loop, IDeviceAccess access, string? capturePath) =>
        HardwareOf(spec) switch
        {
            SerialHardware serial => new SerialDevices(spec, serial, loop, access),
            EtherCatHardware line => new EtherCatDevices(spec, line, access, capturePath),
            CanHardware can => new CanDevices(spec, can, loop, access),
            AmplifierHardware => throw new BadInputException(NeedsBoard),
            HardwareSpec other => throw new NotSupportedException(
                $"A run cannot open the {other.Device.Bus.Name} bus."
            ),
        };

    public static HardwareSpec HardwareOf(Spec spec) =>
        spec.Hardware
        ?? throw new BadInputException(
            "The spec has no [hardware] table. Add one that gives the drive, its port and the gear_ratio, "
                + "or try the run with --virtual. `impedance scan` lists the ports, "
                + "and a spec from `impedance new` ends with an example."
        );
}
