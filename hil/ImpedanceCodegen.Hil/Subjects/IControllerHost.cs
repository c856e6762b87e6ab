using ImpedanceCodegen.Hil.Native;

namespace ImpedanceCodegen.Hil.Subjects;

/// <summary>Where the controller under test runs, for all the scenarios of one command.</summary>
internal interface IControllerHost : IDisposable
{
    /// <summary>Completes "The code ran …".</summary>
    string Description { get; }

    Wiring Wiring { get; }

    /// <summary>What the controller takes of a microcontroller, if it runs on one.</summary>
    IChipCost? Cost => null;

    /// <summary>What a pass here does not show.</summary>
    IEnumerable<string> Notes => [];

    /// <summary>The controller for one scenario. Several threads may each have one.</summary>
    ISubject Open();
}
