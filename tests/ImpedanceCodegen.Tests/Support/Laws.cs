using ImpedanceCodegen.Hil.Reference;
using ImpedanceCodegen.Runtime;

namespace ImpedanceCodegen.Tests.Support;

internal static class Laws
{
    public static JointSignals CopyTo(this Reading reading, JointSignals signals)
    {
        reading.LinkPosition.AsArray().CopyTo(signals.LinkPosition);
        reading.MotorPosition.AsArray().CopyTo(signals.MotorPosition);
        reading.LinkVelocity.AsArray().CopyTo(signals.LinkVelocity);
        reading.MotorVelocity.AsArray().CopyTo(signals.MotorVelocity);
        reading.ExternalTorque.AsArray().CopyTo(signals.ExternalTorque);
        reading.JointTorque.AsArray().CopyTo(signals.JointTorque);
        return signals;
    }

    public static Vector Torque(this ControlLaw law, Reading reading)
    {
        var torque = new double[reading.LinkPosition.Count];
        law.SetPosition(reading.SetPosition.AsArray());
        law.Step(reading.CopyTo(new JointSignals(torque.Length)), torque);
        return Vector.Build.Dense(torque);
    }

    public static ISupervisedLoop Supervise(this string spec, string target, Bench bench) =>
        target == "c" ? new NativeLoop(spec, bench) : new ManagedLoop(new ControlLoop(spec.Load(), bench, bench));
}
