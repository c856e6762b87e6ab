using ImpedanceCodegen.Compiler.Specs;
using ImpedanceCodegen.Hil.Reference;

namespace ImpedanceCodegen.Hil.Scenarios;

/// <summary>A change of one joint's input by <paramref name="Step"/>, spread over <paramref name="RampSeconds"/>. Joints count from 0 here.</summary>
internal sealed record Change(int Joint, double AtSeconds, double Step, double RampSeconds = 0)
{
    public double ValueAt(double time) => time < AtSeconds ? 0 : time < AtSeconds + RampSeconds ? Step * (time - AtSeconds) / RampSeconds : Step;
}

/// <summary>What happens to a robot that starts at rest at the spec's position, with its controller active.</summary>
internal sealed record Scenario(string Name, double DurationSeconds, IReadOnlyList<Change> ExternalTorque, IReadOnlyList<Change> SetPosition, HeldImpedance? Human = null)
{
    /// <summary>The times at which an input jumps or bends, in order.</summary>
    public IEnumerable<double> Corners => ExternalTorque.Concat(SetPosition).SelectMany(change => new[] { change.AtSeconds, change.AtSeconds + change.RampSeconds }).Distinct().Order();

    /// <summary>The index of the last sample. The first, at t = 0, has index 0.</summary>
    public long LastSample(LoopSpec loop) => (long)Math.Floor(DurationSeconds * loop.RateHz + 1e-6);

    public Vector PushAt(double time, Spec spec) => Sum(ExternalTorque, time, new double[spec.Joints]);

    public Vector SetPositionAt(double time, Spec spec) => Sum(SetPosition, time, [.. spec.Impedance.Position]);

    private static Vector Sum(IReadOnlyList<Change> changes, double time, double[] values)
    {
        for (int index = 0; index < changes.Count; index++)
        {
            values[changes[index].Joint] += changes[index].ValueAt(time);
        }

        return Vector.Build.Dense(values);
    }
}
