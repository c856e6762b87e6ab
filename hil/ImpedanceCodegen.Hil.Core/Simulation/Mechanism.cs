using ImpedanceCodegen.Compiler.Specs;
using ImpedanceCodegen.Hil.Reference;
using ImpedanceCodegen.Hil.Scenarios;

namespace ImpedanceCodegen.Hil.Simulation;

/// <summary>A robot moving through a scenario. Its motor torque is a function of its motion and of a command.</summary>
internal sealed class Mechanism
{
    private readonly int _joints;
    private readonly int _inputs;
    private readonly bool _takesGains;
    private readonly Func<JointState, LinkMotion, Vector, Vector>? _torque;
    private readonly Integrator _integrator;
    private readonly ScenarioClock _clock;
    private readonly double[] _push;
    private JointState? _state;

    /// <summary>
    /// The command has one value for each joint, which is the motor's torque if there is no <paramref name="torque"/>.
    /// With <paramref name="takesOuterCommand"/>, those of the scenario's <see cref="OuterCommand"/> follow. Its gains
    /// must be ignored unless the scenario changes them.
    /// </summary>
    public Mechanism(
        Spec spec,
        RobotSpec robot,
        Scenario scenario,
        Func<JointState, LinkMotion, Vector, Vector>? torque = null,
        bool takesOuterCommand = false
    )
    {
        _inputs = (takesOuterCommand ? 2 + OuterCommand.Parts : 2) * spec.Joints;
        _takesGains = takesOuterCommand && scenario.Commands.ChangesGains;
        _joints = spec.Joints;
        _torque = torque;
        _push = new double[_joints];
        double stretch = Math.Min(1e-2 / robot.Stiffness.InfinityNorm(), 1e-3);

        // The state is a JointState, and then the work, which has no say in the step size.
        double[] smallestOfEach = [1e-3, stretch, 1e-2, 1e-2, double.MaxValue];
        double[] smallest = [.. smallestOfEach.SelectMany(size => Enumerable.Repeat(size, _joints))];
        _integrator = new Integrator(new double[smallest.Length], smallest, _inputs);
        _clock = new ScenarioClock(spec, robot, scenario, _integrator, Equations);
        _integrator.StartAt(Plant.RestingAt(Vector.Build.DenseOfArray(spec.Impedance.Position)).ToArray());
    }

    public ReferencePlant Plant => _clock.Plant;

    public JointState State => _state ??= JointState.From(_integrator.State.AsSpan(0, 4 * _joints));

    /// <summary>∫ τe dq for each joint: the energy that has come in at its port.</summary>
    public double[] Work => _integrator.State[(4 * _joints)..];

    /// <summary>The part of τe that the scenario gives outright.</summary>
    public Vector Push => _clock.Push.At(_clock.Time);

    public bool HasRunAway => _clock.HasRunAway;

    public Reading Read()
    {
        Sense(_clock.Time, new StateView(_integrator.State, _joints));
        Vector externalTorque = Vectors.Copy(Plant.ExternalTorque);
        Vector jointTorque = Vectors.Copy(Plant.JointTorque);
        Reading reading = Reading.Of(State, externalTorque, jointTorque, _clock.SetPosition.At(_clock.Time));
        return _clock.Command is { } command ? reading with { Command = command } : reading;
    }

    /// <summary>
    /// From now on, <paramref name="tick"/> is told the time and the state at every multiple of
    /// <paramref name="tickSeconds"/> that passes. The motion stays what it would have been.
    /// </summary>
    public void Watch(double tickSeconds, Action<double, StateView> tick)
    {
        // A tick at the end of a step belongs to that step, however the two times were rounded.
        double slack = 1e-3 * tickSeconds;
        double[] values = new double[4 * _joints];
        long next = 1;
        _integrator.StepTaken = (from, step) =>
        {
            while (next * tickSeconds <= from + step + slack)
            {
                double time = next * tickSeconds;
                _integrator.Within(step, Math.Min(1, (time - from) / step), values);
                tick(time, new StateView(values, _joints));
                next++;
            }
        };
    }

    /// <summary>Has the <see cref="Plant"/> find τa and τe, now or at a tick.</summary>
    public void Sense(double time, StateView state)
    {
        _clock.Push.Write(time, _push);
        Plant.Sense(state, _push);
    }

    public void AddPush(int joint, double torque) => _clock.Push.Add(joint, torque);

    /// <inheritdoc cref="ScenarioClock.AdvanceTo"/>
    public void AdvanceTo(double end, Inputs? command = null)
    {
        _clock.AdvanceTo(end, command);
        _state = null;
    }

    /// <summary>Linear equations are sampled once into a table, which is many times faster to evaluate.</summary>
    private static Field Tabulate(Field field, int states, int inputCount)
    {
        // The rate when one of the states and inputs is 1 and the others are 0, or when all are 0.
        double[] Probe(int? unit)
        {
            double[] point = new double[states + inputCount];
            double[] rate = new double[states];
            if (unit is { } index)
            {
                point[index] = 1;
            }

            field(point.AsSpan(0, states), point.AsSpan(states), rate);
            return rate;
        }

        double[] offset = Probe(null);
        (int Row, int Column, double Slope)[] entries =
        [
            .. Enumerable
                .Range(0, states + inputCount)
                .SelectMany(column => Probe(column).Select((value, row) => (row, column, Slope: value - offset[row])))
                .Where(entry => entry.Slope != 0),
        ];
        return (state, inputs, rate) =>
        {
            offset.CopyTo(rate);
            foreach ((int row, int column, double slope) in entries)
            {
                rate[row] += slope * (column < states ? state[column] : inputs[column - states]);
            }
        };
    }

    private Field Equations(ReferencePlant plant)
    {
        int n = _joints;

        // Gains that are inputs multiply the state.
        bool isLinear = plant.IsLinear && !_takesGains;
        Field withForce = isLinear ? Tabulate(WithForce, 5 * n, _inputs) : WithForce;
        return (state, inputs, rate) =>
        {
            withForce(state, inputs, rate);
            for (int joint = 0; joint < n; joint++)
            {
                rate[4 * n + joint] *= state[2 * n + joint];
            }
        };

        // τe stands in for the power, which is not linear.
        void WithForce(ReadOnlySpan<double> values, ReadOnlySpan<double> inputs, Span<double> rate)
        {
            var state = new StateView(values, n);
            plant.Move(state, inputs[..n]);
            plant.ExternalTorque.CopyTo(rate[(4 * n)..]);
            ReadOnlySpan<double> torque = inputs[n..];
            if (_torque is not null)
            {
                Vector command = Vectors.Copy(inputs[n..]);
                torque = _torque(JointState.From(values[..(4 * n)]), plant.Motion(), command).AsArray();
            }

            plant.WriteRate(state, torque, rate);
        }
    }
}
