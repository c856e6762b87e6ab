using Lanes = System.Numerics.Vector<double>;

namespace ImpedanceCodegen.Hil.Simulation;

/// <summary>The rate of change of a state under its inputs.</summary>
internal delegate void Field(ReadOnlySpan<double> state, ReadOnlySpan<double> inputs, Span<double> rate);

internal delegate void Inputs(double time, Span<double> values);

/// <summary>Dormand and Prince's adaptive Runge–Kutta pair. MathNet has only fixed steps.</summary>
/// <param name="start">The first state.</param>
/// <param name="smallest">For each component, a size below which its motion does not matter.</param>
/// <param name="inputCount">How many inputs the equations take.</param>
internal sealed class Integrator(double[] start, double[] smallest, int inputCount)
{
    private const double Tolerance = 1e-9;
    private const int MostStepsPerCall = 200_000;
    private const int UsualStepsPerCall = 100;

    // Steps that stay below a tenth of a microsecond would take hours.
    private const double MostExtraStepsPerSecond = 1e7;

    private static readonly double[] Nodes = [0, 1 / 5.0, 3 / 10.0, 4 / 5.0, 8 / 9.0, 1, 1];
    private static readonly double[] ErrorWeights =
    [
        71 / 57600.0,
        0,
        -71 / 16695.0,
        71 / 1920.0,
        -17253 / 339200.0,
        22 / 525.0,
        -1 / 40.0,
    ];

    private static readonly double[][] Weights =
    [
        [],
        [1 / 5.0],
        [3 / 40.0, 9 / 40.0],
        [44 / 45.0, -56 / 15.0, 32 / 9.0],
        [19372 / 6561.0, -25360 / 2187.0, 64448 / 6561.0, -212 / 729.0],
        [9017 / 3168.0, -355 / 33.0, 46732 / 5247.0, 49 / 176.0, -5103 / 18656.0],
        [35 / 384.0, 0, 500 / 1113.0, 125 / 192.0, -2187 / 6784.0, 11 / 84.0],
    ];

    private readonly double[][] _slopes = [.. Nodes.Select(_ => Padded(start.Length))];
    private readonly double[] _slope = Padded(start.Length);
    private readonly double[] _trial = new double[start.Length];
    private readonly double[] _sizes = [.. smallest];
    private double _step = double.MaxValue;
    private double _extraSteps;

    public double[] State { get; } = [.. start];

    public Field Field { get; set; } = (_, _, rate) => rate.Clear();

    /// <summary>
    /// Is told the start and length of each step that is taken, and may then call <see cref="Within"/>.
    /// </summary>
    public Action<double, double>? StepTaken { get; set; }

    /// <summary>
    /// The first components part of the way through the step just taken, by the cubic that fits its ends and their
    /// slopes.
    /// </summary>
    public void Within(double step, double share, Span<double> values)
    {
        double rest = 1 - share;
        double ofChange = share * share * (3 - 2 * share);
        double ofFirstSlope = step * share * rest * rest;
        double ofLastSlope = -step * share * share * rest;
        for (int i = 0; i < values.Length; i++)
        {
            double bend = ofFirstSlope * _slopes[0][i] + ofLastSlope * _slopes[^1][i];
            values[i] = State[i] + ofChange * (_trial[i] - State[i]) + bend;
        }
    }

    /// <summary>Gives the first components another start.</summary>
    public void StartAt(double[] values)
    {
        values.CopyTo(start);
        values.CopyTo(State);
    }

    /// <summary>
    /// The inputs must be smooth from <paramref name="from"/> until just before <paramref name="to"/>. False if the
    /// motion is too fast to follow.
    /// </summary>
    public bool Advance(double from, double to, Inputs inputsAt)
    {
        Span<double> inputs = stackalloc double[inputCount];
        inputsAt(from, inputs);
        Field(State, inputs, _slopes[0].AsSpan(0, State.Length));
        double done = 0;
        double seconds = to - from;
        double last = Math.BitDecrement(to);
        for (int attempt = 0; done < seconds; attempt++)
        {
            double step = (seconds - done) / Math.Ceiling((seconds - done) / Math.Min(_step, seconds));
            for (int stage = 1; stage < Nodes.Length; stage++)
            {
                inputsAt(Math.Min(from + (done + Nodes[stage] * step), last), inputs);
                Weigh(Weights[stage]);
                for (int i = 0; i < _trial.Length; i++)
                {
                    _trial[i] = State[i] + step * _slope[i];
                }

                Field(_trial, inputs, _slopes[stage].AsSpan(0, State.Length));
            }

            double error = Error(step);
            if (double.IsNaN(error) || attempt > MostStepsPerCall)
            {
                return false;
            }

            if (attempt > UsualStepsPerCall)
            {
                _extraSteps++;
                if (_extraSteps > MostStepsPerCall + MostExtraStepsPerSecond * to)
                {
                    return false;
                }
            }

            _step = step * Math.Clamp(0.9 * Math.Pow(error, -0.2), 0.2, 5);
            if (error <= 1)
            {
                StepTaken?.Invoke(from + done, step);
                done = step == seconds - done ? seconds : done + step;
                Accept();
            }
        }

        return true;
    }

    private static double[] Padded(int length) => new double[length + Lanes.Count - 1];

    /// <summary>The weighted sum of the stages' slopes, for several components at a time.</summary>
    private void Weigh(double[] weights)
    {
        for (int first = 0; first < _trial.Length; first += Lanes.Count)
        {
            Lanes sum = Lanes.Zero;
            for (int stage = 0; stage < weights.Length; stage++)
            {
                sum += weights[stage] * new Lanes(_slopes[stage], first);
            }

            sum.CopyTo(_slope, first);
        }
    }

    /// <summary>
    /// Each component is judged against how far it has moved, so that a stiff joint's tiny deflection keeps its digits.
    /// </summary>
    private double Error(double step)
    {
        Weigh(ErrorWeights);
        double worst = 0;
        for (int i = 0; i < State.Length; i++)
        {
            double allowed = Tolerance * Math.Max(_sizes[i], Math.Abs(_trial[i] - start[i]));
            worst = Math.Max(worst, Math.Abs(step * _slope[i]) / allowed);
        }

        return worst;
    }

    private void Accept()
    {
        for (int i = 0; i < State.Length; i++)
        {
            State[i] = _trial[i];
            _sizes[i] = Math.Max(_sizes[i], Math.Abs(State[i] - start[i]));
        }

        (_slopes[0], _slopes[^1]) = (_slopes[^1], _slopes[0]);
    }
}
