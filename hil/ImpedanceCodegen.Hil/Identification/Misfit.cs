using MathNet.Numerics.Statistics;

namespace ImpedanceCodegen.Hil.Identification;

/// <summary>What the model leaves unexplained beyond the noise, as shares of the link's motion and of the deflection's, and where it errs most.</summary>
internal sealed record Misfit(double Link, double Deflection, double WorstSeconds)
{
    public double Larger => Math.Max(Link, Deflection);

    /// <summary>A segment's starting state explains any straight line, so only the motion about that line counts.</summary>
    public static Misfit Of(ShootingFit fit, LogFigures figures)
    {
        (JointLog log, Matrix errors) = (fit.Log, fit.Errors);
        int rows = fit.Shots.Sum(shot => shot.Segment.Count);
        Stretch worst = fit.Shots.MaxBy(shot => shot.Normal[0, 0] / shot.Segment.Count)!.Segment;
        return new Misfit(Share(errors[0, 0], figures.LinkNoise, row => log.Link[row]), Share(errors[1, 1], figures.DeflectionNoise, log.Deflection), log.Time[worst.First + worst.Count / 2]);

        double Share(double error, double noise, Func<int, double> signal) =>
            Math.Sqrt(Math.Max(0, error - noise * noise) * rows / fit.Shots.Sum(shot => SquaresAboutLine([.. shot.Segment.Rows.Select(signal)])));
    }

    private static double SquaresAboutLine(double[] values)
    {
        double[] rows = [.. values.Select((_, row) => (double)row)];
        return values.Length * (values.PopulationVariance() - Math.Pow(values.PopulationCovariance(rows), 2) / rows.PopulationVariance());
    }
}
