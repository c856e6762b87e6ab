using ImpedanceCodegen.Hil.Reference;

namespace ImpedanceCodegen.Hil.Harness;

/// <summary>One cycle of a run. <paramref name="Truth"/> is what ideal sensors would have read, and <paramref name="Work"/> the energy that has come in at each port.</summary>
internal sealed record Sample(long Cycle, double Time, Reading Truth, JointState State, double[] Work, Answer Answer);

/// <summary>Follows a run in flat memory, and says what was wrong with it.</summary>
internal interface ICheck
{
    /// <summary>Whether it has found something already, which the report then shows close up.</summary>
    bool HasFailed => false;

    /// <summary>Ask once the run has ended.</summary>
    IEnumerable<string> Failures { get; }

    void Add(Sample sample);
}
