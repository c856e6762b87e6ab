using MathNet.Numerics.Statistics;

namespace ImpedanceCodegen.Hil.Identification;

/// <summary>The sizes of a log's signals, which need no model. Spreads and noise are standard deviations.</summary>
internal sealed class LogFigures
{
    // A sixth difference leaves little of any motion that is sampled well, and multiplies the variance of white noise by 924.
    private static readonly double[] SixthDifference = [1, -6, 15, -20, 15, -6, 1];

    public LogFigures(JointLog log)
    {
        (LeastLink, MostLink) = (log.Rows.Min(row => log.Link[row]), log.Rows.Max(row => log.Link[row]));
        (LinkSpread, MotorSpread, DeflectionSpread) = (Spread(row => log.Link[row]), Spread(row => log.Motor[row]), Spread(log.Deflection));
        (TorqueSpread, ExternalSpread) = (Spread(row => log.Torque[row]), log.External is { } external ? Spread(row => external[row]) : 0);
        (LinkNoise, MotorNoise) = (Noise(log, log.Link), Noise(log, log.Motor));
        Speed = Spread(row => (log.Motor[row] - log.Motor[row - 4]) / (4 * log.Period));

        double Spread(Func<int, double> signal) => log.Rows.Select(signal).PopulationStandardDeviation();
    }

    public double LeastLink { get; }

    public double MostLink { get; }

    public double Middle => (LeastLink + MostLink) / 2;

    public double LinkSpread { get; }

    public double MotorSpread { get; }

    public double DeflectionSpread { get; }

    public double TorqueSpread { get; }

    public double ExternalSpread { get; }

    public double InputSpread => double.Hypot(TorqueSpread, ExternalSpread);

    public double LinkNoise { get; }

    public double MotorNoise { get; }

    public double DeflectionNoise => double.Hypot(LinkNoise, MotorNoise);

    public double Speed { get; }

    /// <summary>Counts that pass slowly are no white noise, so the smallest step is taken for a count, if the reading often stands still.</summary>
    private static double Noise(JointLog log, double[] position)
    {
        double squares = 0, count = double.PositiveInfinity;
        int rows = 0, still = 0;
        foreach (int row in log.Stretches.SelectMany(stretch => stretch.Rows.Skip(SixthDifference.Length)))
        {
            double difference = 0, step = Math.Abs(position[row] - position[row - 1]);
            for (int back = 0; back < SixthDifference.Length; back++)
            {
                difference += SixthDifference[back] * position[row - back];
            }

            (squares, rows) = (squares + difference * difference, rows + 1);
            (count, still) = step > 0 ? (Math.Min(count, step), still) : (count, still + 1);
        }

        return Math.Sqrt(Math.Max(squares / rows / 924, still > 0.01 * rows && still < rows ? count * count / 12 : 0));
    }
}
