using ImpedanceCodegen.Compiler.Specs;
using ImpedanceCodegen.Hil.Amplifiers;
using ImpedanceCodegen.Hil.Can;
using ImpedanceCodegen.Hil.EtherCat;
using ImpedanceCodegen.Hil.Files;
using ImpedanceCodegen.Runtime;

namespace ImpedanceCodegen.Hil.Emulators;

/// <summary>The one list of the buses that a virtual run can emulate.</summary>
internal static class RigDevices
{
    /// <summary>The controller believes the spec's [hardware], and the devices are wired as the plant's says.</summary>
    public static IRigDevices For(Spec spec, Spec plant, LoopSettings loop)
    {
        if (plant.Hardware is SerialHardware && spec.Hardware is not SerialHardware)
        {
            throw new BadInputException(
                "--plant has a serial [hardware] table and the spec has none, so there is nothing to miswire. "
                    + "Give both the same devices."
            );
        }

        if (plant.Hardware is CanHardware && spec.Hardware is not CanHardware)
        {
            throw new BadInputException(
                "--plant has drives on CAN and the spec has none, so there is nothing to miswire. "
                    + "Give both the same devices."
            );
        }

        if (plant.Hardware is AmplifierHardware && spec.Hardware is not AmplifierHardware)
        {
            throw new BadInputException(
                "--plant has amplifiers and the spec has none, so there is nothing to miswire. "
                    + "Give both the same devices."
            );
        }

        switch (spec.Hardware)
        {
            case null:
                return new IdealRigDevices(spec.Joints);
            case SerialHardware serial:
                DevicePlan plan = DevicePlan.For(spec, serial.Drive, null, plant.Hardware);
                return new SerialRigDevices(loop, plan with { EmulatesSensors = true });
            case EtherCatHardware line:
                LinePlan linePlan = LinePlan.For(spec, line.Drive, plant.Hardware);
                LinePlan.RequireSamePlaces(line, plant.Hardware);
                return new EtherCatRigDevices(linePlan);
            case CanHardware can:
                return new CanRigDevices(loop, CanPlan.For(spec, plant, can.Drive) with { EmulatesSensors = true });
            case AmplifierHardware:
                return new AmplifierRigDevices(loop, AmplifierPlan.For(spec, plant));
            default:
                throw new NotSupportedException($"The {spec.Hardware.Device.Bus.Name} bus has no emulator.");
        }
    }
}
