namespace ImpedanceCodegen.Hil.Checks;

/// <summary>Follows a run in flat memory, and says what was wrong with it.</summary>
internal interface ICheck
{
    /// <summary>Whether it has found something already, which the report then shows close up.</summary>
    bool HasFailed => false;

    /// <summary>Ask once the run has ended.</summary>
    IEnumerable<string> Failures { get; }

    void Add(Sample sample);
}
