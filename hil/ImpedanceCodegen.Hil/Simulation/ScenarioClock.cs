using ImpedanceCodegen.Compiler.Specs;
using ImpedanceCodegen.Hil.Scenarios;

namespace ImpedanceCodegen.Hil.Simulation;

/// <summary>Takes an integrator through a scenario. Its inputs are the push on the links, and then a command.</summary>
internal sealed class ScenarioClock(Spec spec, Scenario scenario, Integrator integrator)
{
    // No joint moves this fast or far; past it a simulation only burns time.
    private const double Runaway = 1e3;

    private readonly Queue<double> _corners = new(scenario.Corners);

    public double Time { get; private set; }

    /// <summary>The motion grew without bound, or became too fast to follow. It stands still from then on.</summary>
    public bool HasRunAway { get; private set; }

    /// <summary>Moves on to <paramref name="end"/>, stopping at each corner of the inputs on the way.</summary>
    public void AdvanceTo(double end, Func<double, Vector> command)
    {
        while (Time < end && !HasRunAway)
        {
            while (_corners.TryPeek(out double corner) && corner <= Time)
            {
                _corners.Dequeue();
            }

            double next = _corners.Count > 0 ? Math.Min(_corners.Peek(), end) : end;
            HasRunAway = !integrator.Advance(next - Time, Inputs(Time), Inputs(Math.BitDecrement(next))) || integrator.State.Skip(spec.Joints).Any(value => !(Math.Abs(value) < Runaway));
            Time = next;
        }

        double[] Inputs(double time) => [.. scenario.PushAt(time, spec).AsArray(), .. command(time).AsArray()];
    }
}
