using ImpedanceCodegen.Hil.Reference;

namespace ImpedanceCodegen.Hil.Subjects;

/// <summary>A supervised loop with its drivers, at one end of the emulated devices' cables.</summary>
internal interface ISteppedLoop : IDisposable
{
    /// <summary>The devices have been shown <paramref name="first"/>.</summary>
    void EnableAtOnce(Reading first);

    /// <summary>
    /// Runs one cycle with the reading's commands. The answer has what the loop knows, and nothing of the devices.
    /// </summary>
    Answer Step(Reading reading);

    void Disable();
}
