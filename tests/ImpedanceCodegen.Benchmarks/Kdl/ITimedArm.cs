using ImpedanceCodegen.Runtime;

namespace ImpedanceCodegen.Benchmarks.Kdl;

/// <summary>One law in one language, alone and under its supervisor.</summary>
internal interface ITimedArm
{
    /// <summary>What the law last gave, for one sample after another.</summary>
    double[] Torques { get; }

    LoopState State { get; }

    Fault Fault { get; }

    /// <summary>Steps the law through all its samples, so many times.</summary>
    void Step(int repeats);

    /// <summary>Runs so many cycles of the loop on an arm that sways.</summary>
    void Cycle(int count);
}
