namespace ImpedanceCodegen.Runtime;

/// <summary>The encoders and torque sensors of all joints.</summary>
public interface IJointSensors
{
    /// <summary>Fills in a fresh sample. Returns false if there is none.</summary>
    bool Read(JointSignals signals);
}

/// <summary>The motors of all joints.</summary>
public interface IMotorDrive
{
    /// <summary>Commands a link-side torque for each joint. Returns false if it could not be sent.</summary>
    bool Write(double[] torque);
}

/// <summary>A timer that never goes back.</summary>
public interface IClock
{
    /// <summary>The time since some fixed moment.</summary>
    long Microseconds { get; }
}
