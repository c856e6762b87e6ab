using MathNet.Numerics.Statistics;
using static ImpedanceCodegen.Hil.Identification.Parameter;

namespace ImpedanceCodegen.Hil.Identification;

/// <summary>From a log to a joint: a first guess, then fits over ever longer segments, with the checks of <see cref="Suitability"/> between.</summary>
internal sealed class Identifier
{
    /// <summary>A margin is this many standard errors, and the change from the shorter segments to the longer.</summary>
    public const double StandardErrors = 4;

    private const double FirstPeriods = 1.5, LastPeriods = 4, LastSeconds = 0.25, Growth = 3;
    private const int FewestRows = 16, FewestSegments = 12, MostGuesses = 2, TrialRows = 10_000, EarlyRows = 40_000;

    // A reading of the log that is less plain must lower the errors' variance by about this share.
    private const double ClearGain = 0.05;

    private readonly JointLog _log;
    private readonly LogFigures _figures;

    private Identifier(JointLog log)
    {
        Suitability.RequireLength(log);
        (_log, _figures) = (log, new LogFigures(log));
        Suitability.RequireMotion(log, _figures);
    }

    public static IdentifiedJoint Identify(JointLog log) => new Identifier(log).Run();

    private IdentifiedJoint Run()
    {
        ShootingFit shorter = BestStart(), fit = shorter;
        Suitability.RequireSampling(fit.Log, fit.Model);
        double first = RowsOf(fit.Model, FirstPeriods), last = Math.Min(Math.Max(RowsOf(fit.Model, LastPeriods), LastSeconds / _log.Period), _log.UsableRows / FewestSegments);
        last = Math.Max(last, 2 * FewestRows);
        for (int stage = (int)Math.Max(1, Math.Log(last / first, Growth)); stage >= 0; stage--)
        {
            List<Stretch> segments = Segments(last / Math.Pow(Growth, stage), stage > 1 ? EarlyRows : int.MaxValue);
            (shorter, fit) = (fit, new ShootingFit(fit.Log, _figures, fit.Model, segments).Improve(stage > 1 ? 6 : 20));
        }

        Parameters errors = Uncertainty.Of(fit), margins = Parameters.From(parameter => StandardErrors * errors[parameter] + Math.Abs(fit.Model[parameter] - shorter.Model[parameter]));
        Suitability.RequireTrust(fit, _figures, Misfit.Of(fit, _figures), margins);
        fit = WithPlainLoad(fit, margins);
        return new IdentifiedJoint(fit, _figures, Misfit.Of(fit, _figures), margins, _log.External is not null && _figures.ExternalSpread > 0);
    }

    /// <summary>The log does not say whether its stamps and its external torque are true, so each reading of it is tried on short segments.</summary>
    private ShootingFit BestStart()
    {
        JointLog[] logs = _figures.ExternalSpread > 0 ? [_log with { External = null }, _log] : [_log with { External = null }];
        (JointLog Log, Parameters Model, double Clarity)[] guesses =
        [
            .. logs.SelectMany(log => FirstGuess.Candidates(log, _figures).Take(MostGuesses).Select(guess => (log, guess.Model, guess.Clarity))),
        ];
        Parameters clearest = Suitability.RequireGuess(guesses.OrderByDescending(guess => guess.Clarity).Select(guess => guess.Model).FirstOrDefault(), _log);
        List<Stretch> segments = Segments(RowsOf(clearest, FirstPeriods), TrialRows);
        ShootingFit best = guesses.Where(guess => guess.Model[LinkInertia] > 0).Select(guess => Try(guess.Log, guess.Model)).MinBy(fit => fit.Cost + (fit.Log.External is null ? 0 : ClearGain))!;
        Suitability.RequireSolution(best);
        best = best.Log.Evened() is { } evened ? Better(best, Try(evened, best.Model), 0) : best;
        return best.Log.External is null ? best : Better(best, Try(best.Log with { HoldsExternal = true }, best.Model), ClearGain);

        ShootingFit Try(JointLog log, Parameters model) => new ShootingFit(log, _figures, model, segments).Improve(8, CosineLoad);

        static ShootingFit Better(ShootingFit one, ShootingFit other, double margin) => other.Cost + margin < one.Cost ? other : one;
    }

    /// <summary>Drops the terms of the load that the log does not prove, and fits the rest of it again.</summary>
    private ShootingFit WithPlainLoad(ShootingFit fit, Parameters margins)
    {
        double reach = Math.Min((_figures.MostLink - _figures.LeastLink) / 2, Math.PI / 2), negligible = 0.005 * _figures.InputSpread;
        bool turns = IsProved(SineLoad, Math.Sin(reach)) || IsProved(CosineLoad, 1 - Math.Cos(reach));
        bool pulls = Math.Abs(fit.Model[ConstantLoad] + fit.Model[CosineLoad]) > Math.Max(negligible, Math.Min(margins[ConstantLoad], _figures.InputSpread / 20));
        Parameter[] kept = !turns ? pulls ? [ConstantLoad] : [] : IsProved(ConstantLoad, 1) ? [ConstantLoad, SineLoad, CosineLoad] : [SineLoad, CosineLoad];
        Parameters model = Parameters.From(parameter => parameter is ConstantLoad or SineLoad or CosineLoad && !kept.Contains(parameter) ? 0 : fit.Model[parameter]);
        if (kept.Length is 1 or 2)
        {
            model[turns ? CosineLoad : ConstantLoad] = fit.Model[ConstantLoad] + fit.Model[CosineLoad];
        }

        return new ShootingFit(fit.Log, _figures, model, [.. fit.Shots.Select(shot => shot.Segment)]).Improve(3, [.. Parameters.All.Except([.. kept, EncoderOffset])]);

        bool IsProved(Parameter term, double swing) => Math.Abs(fit.Model[term]) > margins[term] && Math.Abs(fit.Model[term]) * swing > negligible;
    }

    private double RowsOf(Parameters model, double periods) => Math.Max(FewestRows, periods * 2 * Math.PI / (model.Resonance * _log.Period));

    /// <summary>Those in which the spring works most, up to so many rows, in the order of time. One at rest shows nothing, and a brake may hold it.</summary>
    private List<Stretch> Segments(double rows, int mostRows)
    {
        int length = (int)Math.Max(FewestRows, rows);
        List<Stretch> segments =
        [
            .. _log.Stretches.SelectMany(stretch => stretch.Split(length))
                .Where(segment => Spread(segment, row => _log.Link[row]) > 2 * _figures.LinkNoise || Spread(segment, row => _log.Motor[row]) > 2 * _figures.MotorNoise)
                .OrderByDescending(segment => Spread(segment, _log.Deflection)).Take(Math.Max(2 * FewestSegments, mostRows / length)).OrderBy(segment => segment.First),
        ];
        return segments.Count >= FewestSegments / 2 ? segments : throw new UnfitLogException("The joint moves for too short a time in this log.");

        static double Spread(Stretch segment, Func<int, double> signal) => segment.Rows.Select(signal).PopulationStandardDeviation();
    }
}
