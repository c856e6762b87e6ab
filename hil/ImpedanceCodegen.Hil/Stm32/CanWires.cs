using ImpedanceCodegen.Bridge;
using ImpedanceCodegen.Bridge.Boards;
using ImpedanceCodegen.Bridge.Encoders;
using ImpedanceCodegen.Compiler.Specs;
using ImpedanceCodegen.Hil.Can;
using ImpedanceCodegen.Hil.Emulators;

namespace ImpedanceCodegen.Hil.Stm32;

/// <summary>An slcan adapter on the drive's serial port. The bus behind it keeps the time.</summary>
internal sealed class CanWires(EmulatedCanJoints devices, CanHardware built, double periodSeconds)
    : BoardWires(periodSeconds)
{
    private readonly IByteChannel _adapter = new EmulatedPort(
        EmulatedAdapter.EmulatorFor(built with { Adapter = CanAdapter.Slcan }, devices.Bus),
        overTerminal: false
    );

    public override long Microseconds => devices.Bus.Microseconds;

    public override double[] MotorTorque => devices.Torque;

    public override IByteChannel? Cable(BoardChannel channel, int joint) =>
        channel switch
        {
            BoardChannel.Drive => _adapter,
            BoardChannel.JointSensor => devices.Joints[joint].JointSensor?.Port,
            _ => devices.Joints[joint].ExternalSensor?.Port,
        };

    public override ISpiChannel LinkChip(int joint) => (ISpiChannel)devices.Joints[joint].LinkChip!;

    /// <summary>The bus moved on when the devices were shown the rig's state.</summary>
    public override void BeginCycle() { }

    public override void WaitUntil(long microseconds)
    {
        bool hasFrame = false;
        while (!hasFrame && Microseconds < microseconds)
        {
            hasFrame = devices.Bus.Wait(timeoutMilliseconds: 0);
        }
    }

    public override void ShowInputs(RigOrder order)
    {
        for (int index = 0; index < devices.Joints.Count; index++)
        {
            EmulatedCanJoint joint = devices.Joints[index];
            joint.LinkEncoder?.Read();
            double[] readings =
            [
                joint.LinkEncoder?.Turns ?? 0,
                joint.LinkEncoder?.TurnsPerSecond ?? 0,
                joint.JointSensor?.Ideal?.Value ?? 0,
                joint.ExternalSensor?.Ideal?.Value ?? 0,
            ];
            readings.CopyTo(order.Shown, StandIns.NumberCount * index);
        }
    }
}
