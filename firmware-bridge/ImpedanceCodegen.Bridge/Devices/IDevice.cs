using ImpedanceCodegen.Runtime;

namespace ImpedanceCodegen.Bridge.Devices;

/// <summary>One motor with its encoders, in the drive's own units.</summary>
internal interface IDrive : IDevice
{
    Fault Arm();

    Fault Read(JointReadings readings);

    Fault Write(double command);

    void Release();
}

/// <summary>One axis of a force and torque sensor, in the sensor's own unit.</summary>
internal interface ITorqueSensor : IDevice
{
    double Value { get; }

    /// <summary>Waits for a first reading.</summary>
    Fault Start();

    /// <summary>Takes the newest reading into <see cref="Value"/>, without waiting.</summary>
    Fault Read();
}

internal interface IDevice
{
    /// <summary>The cause of the last fault, in words.</summary>
    string Problem { get; }

    /// <summary>The device's own number for that cause, or 0.</summary>
    int Code { get; }
}
