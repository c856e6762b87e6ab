using ImpedanceCodegen.Hil.Native;

namespace ImpedanceCodegen.Hil.Harness;

/// <summary>Where the controller under test runs, for all the scenarios of one command.</summary>
internal interface IControllerHost : IDisposable
{
    /// <summary>Completes "The code ran …".</summary>
    string Description { get; }

    /// <summary>What the controller takes of a microcontroller, if it runs on one.</summary>
    FirmwareCost? Cost => null;

    /// <summary>The controller for one scenario. It is disposed of afterwards if it can be.</summary>
    ISubject Open();
}
