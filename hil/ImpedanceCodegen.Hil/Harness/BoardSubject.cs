using ImpedanceCodegen.Bridge.Host.Link;
using ImpedanceCodegen.Compiler.Specs;
using ImpedanceCodegen.Hil.Reference;
using ImpedanceCodegen.Runtime;

namespace ImpedanceCodegen.Hil.Harness;

/// <summary>A controller behind the board link, which carries samples and torques exactly.</summary>
internal sealed class BoardSubject(Spec spec, BoardClient board) : ISubject
{
    private readonly JointSignals _signals = new(spec.Joints);

    public bool InfersLink => false;

    public void Start(Reading first) => board.Start();

    public Answer Step(double time, Reading reading)
    {
        reading.LinkPosition.AsArray().CopyTo(_signals.LinkPosition);
        reading.MotorPosition.AsArray().CopyTo(_signals.MotorPosition);
        reading.LinkVelocity.AsArray().CopyTo(_signals.LinkVelocity);
        reading.MotorVelocity.AsArray().CopyTo(_signals.MotorVelocity);

        // A sensor that the spec does not have reads zero, so that a law that leaned on it would show.
        (spec.Sensors.ExternalTorque == ExternalTorqueSource.Sensor ? reading.ExternalTorque.AsArray() : []).CopyTo(_signals.ExternalTorque);
        (spec.Sensors.JointTorque == JointTorqueSource.Sensor ? reading.JointTorque.AsArray() : []).CopyTo(_signals.JointTorque);
        board.Step(_signals, reading.SetPosition.AsArray());
        (BoardStatus status, Vector torque) = (board.Status, Vector.Build.DenseOfArray(board.Status.Torque));
        return new Answer(torque, torque, status.State, status.Fault, status.FaultJoint, status.Limiting != Limiting.None);
    }

    public void Stop() => board.Stop();
}
