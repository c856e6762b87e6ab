using ImpedanceCodegen.Bridge;
using ImpedanceCodegen.Bridge.Boards;
using ImpedanceCodegen.Bridge.Encoders;
using ImpedanceCodegen.Hil.Emulators;

namespace ImpedanceCodegen.Hil.Stm32;

internal sealed class SerialWires(EmulatedJoint devices, double periodSeconds) : BoardWires(periodSeconds)
{
    public override double[] MotorTorque => [devices.Torque];

    public override IByteChannel? Cable(BoardChannel channel, int joint) =>
        channel switch
        {
            BoardChannel.Drive => devices.DrivePort,
            BoardChannel.JointSensor => devices.JointSensorPort,
            _ => devices.ExternalSensorPort,
        };

    public override ISpiChannel LinkChip(int joint) => (ISpiChannel)devices.LinkChip!;

    public override void ShowInputs(RigOrder order)
    {
        double[] readings = [0, 0, devices.IdealJointSensorValue, devices.IdealExternalSensorValue];
        readings.CopyTo(order.Shown, 0);
    }
}
