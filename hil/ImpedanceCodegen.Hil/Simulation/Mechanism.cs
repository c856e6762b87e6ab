using ImpedanceCodegen.Compiler.Specs;
using ImpedanceCodegen.Hil.Reference;
using ImpedanceCodegen.Hil.Scenarios;

namespace ImpedanceCodegen.Hil.Simulation;

/// <summary>A robot moving through a scenario. Its motor torque is a function of its motion and of a command.</summary>
internal sealed class Mechanism
{
    private readonly Spec _spec;
    private readonly Scenario _scenario;
    private readonly Integrator _integrator;
    private readonly ScenarioClock _clock;

    public Mechanism(Spec spec, RobotSpec robot, Scenario scenario, Func<JointState, LinkMotion, Vector, Vector> torque)
    {
        (_spec, _scenario) = (spec, scenario);
        Plant = new ReferencePlant(robot, scenario.Human);
        int n = spec.Joints;
        double[] start = Plant.RestingAt(Vector.Build.DenseOfArray(spec.Impedance.Position)).ToArray();
        double stretch = Math.Min(1e-2 / robot.Stiffness.InfinityNorm(), 1e-3);
        double[] smallest = [.. new[] { 1e-3, stretch, 1e-2, 1e-2 }.SelectMany(size => Enumerable.Repeat(size, n))];
        _integrator = new Integrator(Plant.IsLinear ? Tabulate(Rate, 4 * n, 2 * n) : Rate, start, smallest);
        _clock = new ScenarioClock(spec, scenario, _integrator);

        void Rate(ReadOnlySpan<double> values, ReadOnlySpan<double> inputs, Span<double> rate)
        {
            JointState state = JointState.From(values);
            LinkMotion links = Plant.Move(state, Vector.Build.Dense(inputs[..n].ToArray()));
            Plant.Rate(state, links, torque(state, links, Vector.Build.Dense(inputs[n..].ToArray()))).ToArray().CopyTo(rate);
        }
    }

    public ReferencePlant Plant { get; }

    public JointState State => JointState.From(_integrator.State);

    public bool HasRunAway => _clock.HasRunAway;

    public Reading Read()
    {
        JointState state = State;
        return Reading.Of(state, Plant.Move(state, _scenario.PushAt(_clock.Time, _spec)), _scenario.SetPositionAt(_clock.Time, _spec));
    }

    public void AdvanceTo(double end, Func<double, Vector> command) => _clock.AdvanceTo(end, command);

    /// <summary>Linear equations are sampled once into a table, which is many times faster to evaluate.</summary>
    private static Field Tabulate(Field field, int states, int inputCount)
    {
        double[] Probe(int unit)
        {
            double[] point = new double[states + inputCount], rate = new double[states];
            point[Math.Max(unit, 0)] = unit < 0 ? 0 : 1;
            field(point.AsSpan(0, states), point.AsSpan(states), rate);
            return rate;
        }

        double[] offset = Probe(-1);
        (int Row, int Column, double Slope)[] entries = [.. Enumerable.Range(0, states + inputCount)
            .SelectMany(column => Probe(column).Select((value, row) => (row, column, Slope: value - offset[row])))
            .Where(entry => entry.Slope != 0)];
        return (state, inputs, rate) =>
        {
            offset.CopyTo(rate);
            foreach ((int row, int column, double slope) in entries)
            {
                rate[row] += slope * (column < states ? state[column] : inputs[column - states]);
            }
        };
    }
}
