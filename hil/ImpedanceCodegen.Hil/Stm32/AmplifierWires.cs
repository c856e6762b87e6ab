using ImpedanceCodegen.Bridge.Boards;
using ImpedanceCodegen.Hil.Amplifiers;
using ImpedanceCodegen.Hil.Reference;

namespace ImpedanceCodegen.Hil.Stm32;

internal sealed class AmplifierWires(EmulatedAmplifiers devices, double periodSeconds) : BoardWires(periodSeconds)
{
    private static readonly CountInput[] Inputs = Enum.GetValues<CountInput>();

    public override double[] MotorTorque => devices.Torque;

    private AmplifierEmulator Amplifier => devices.Joints[0];

    public override void ShowInputs(RigOrder order)
    {
        order.HasAmplifierFault = Amplifier.HasFault;
        foreach (CountInput input in Inputs)
        {
            order.Counts[(int)input] = Amplifier.ReadCounts(input);
        }
    }

    public override void TakeOutputs(RigReport report) =>
        Amplifier.Write(report.IsAmplifierEnabled, report.AmplifierCommand);

    public override void CarryTo(Reading first, Action runCycle)
    {
        foreach (Reading state in devices.WayTo(first))
        {
            devices.Show(state);
            runCycle();
        }

        devices.Show(first);
    }
}
