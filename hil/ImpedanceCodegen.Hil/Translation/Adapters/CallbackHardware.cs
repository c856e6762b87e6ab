using ImpedanceCodegen.Runtime;

namespace ImpedanceCodegen.Hil.Translation.Adapters;

/// <summary>The callbacks that a user gives the C loop.</summary>
internal interface ILoopCallbacks
{
    bool IsLimited { get; }

    Fault Read();

    Fault Arm();

    Fault Write(double[] torque);

    void Release();
}

/// <summary>The user's callbacks, as the sensors and the drive of a loop.</summary>
internal sealed class CallbackHardware : IJointSensors, ILimitingDrive
{
    private readonly ILoopCallbacks _callbacks;

    public CallbackHardware(ILoopCallbacks callbacks) => _callbacks = callbacks;

    public bool IsLimited => _callbacks.IsLimited;

    /// <summary>The signals are those of the loop's struct, which the callback fills.</summary>
    public Fault Read(JointSignals signals) => _callbacks.Read();

    public Fault Arm() => _callbacks.Arm();

    public Fault Write(double[] torque) => _callbacks.Write(torque);

    public void Release() => _callbacks.Release();
}
