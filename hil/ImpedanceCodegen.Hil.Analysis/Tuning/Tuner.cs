using ImpedanceCodegen.Compiler.Designs;
using ImpedanceCodegen.Compiler.Diagnostics;
using ImpedanceCodegen.Compiler.Laws;
using ImpedanceCodegen.Compiler.Loops;
using ImpedanceCodegen.Compiler.Specs;
using ImpedanceCodegen.Hil.Timing;

namespace ImpedanceCodegen.Hil.Tuning;

/// <summary>Finds the robust design that is nearest to [desired].</summary>
/// <param name="specPath">For the diagnostics of the designs that it certifies.</param>
/// <param name="progress">Gets a line for each stage.</param>
internal sealed class Tuner(string specPath, TextWriter progress)
{
    private const double FirstObserverHz = 10;

    // A search is given up when its cost is this many times the best one's, and this many dB more.
    private const double HopelessFactor = 1.3;
    private const double HopelessGap = 0.3;

    // Another discretization, or an observer, must lower the cost by this factor to be worth the change.
    private const double PriceOfChange = 1.05;

    // The price of a missed requirement in each round. See DesignSearch.
    private static readonly double[] Prices = [3, 10, 30, 100];

    /// <summary>Whether a result must have the full margins, even if that makes it worse than the given spec.</summary>
    public bool NeedsFullMargins { get; init; }

    /// <summary>With <paramref name="noForceSensor"/>, KF stays 0 and τe is not read.</summary>
    public TuningResult Tune(Design given, bool noForceSensor)
    {
        Design onDrive = given with { Spec = Assumptions.WithDrive(given.Spec) };
        Design start = noForceSensor ? WithoutForceSensor(onDrive) : onDrive;
        bool keepsSpring = noForceSensor || start.Spec.Sensors.ExternalTorque == ExternalTorqueSource.None;
        progress.WriteLine("  measuring the design as given");
        Assessment before = Assess(onDrive);
        var untuned = new TuningResult(given.Spec, before) { KeepsSpring = keepsSpring };
        if (keepsSpring && DesignSpace.TargetRatio(given.Spec) >= 1)
        {
            return untuned;
        }

        // Without its force sensor, the given design is another one.
        var own = new Lazy<Assessment>(() => Assess(start));
        TuningResult full = Improve(start, untuned, own);
        if (NeedsFullMargins || !MarginChoice.IsStepBack(full))
        {
            return full;
        }

        progress.WriteLine("  the full margins would lose what the spec has: trying half of them");
        TuningResult reduced = Improve(start, untuned with { Before = before.HeldTo(RobustnessLevel.Reduced) }, own);
        return MarginChoice.IsWorthwhile(reduced, full) ? reduced with { WithFullMargins = full } : full;
    }

    private static Design WithoutForceSensor(Design design)
    {
        Spec spec = design.Spec;
        if (spec.Sensors.ExternalTorque != ExternalTorqueSource.Sensor)
        {
            return design;
        }

        return design with
        {
            Spec = spec with { Sensors = spec.Sensors with { ExternalTorque = ExternalTorqueSource.None } },
        };
    }

    /// <summary>The certificate's error is found on a finer grid, so it must agree where it is the whole aim.</summary>
    private static bool Improves(Assessment? found, Assessment own)
    {
        bool isOnlyAim = !own.Spec.Robot.Friction.HasDry && !Objective.IsZeroImpedance(own.Spec.Desired!);
        return isOnlyAim ? found?.ErrorDb < own.ErrorDb : found?.Distance < own.Distance;
    }

    /// <summary>The choices that are not numbers. Each gets a search of its own.</summary>
    private static IEnumerable<Spec> Variants(Spec spec) =>
        from kind in Enum.GetValues<Discretization>()
        where kind == Discretization.Direct || Predictor.Obstacle(spec) is null
        from velocity in VelocitySources(spec)
        from observer in Observers(spec)
        select spec with
        {
            Loop = spec.Loop with { Discretization = kind },
            Sensors = spec.Sensors with { Velocity = velocity },
            FrictionObserverHz = observer,
        };

    /// <summary>A drive's speeds lag its positions, so differences of those can be earlier, though noisier.</summary>
    private static VelocitySource[] VelocitySources(Spec spec)
    {
        bool speedsLag = spec.Lags.Any(lags => lags.EncoderPll > 0 || lags.VelocitySeconds > 0);
        bool hasChoice = speedsLag && spec.Sensors.Velocity == VelocitySource.Sensor;
        return hasChoice ? [VelocitySource.Sensor, VelocitySource.Difference] : [spec.Sensors.Velocity];
    }

    private static IEnumerable<double[]?> Observers(Spec spec)
    {
        yield return spec.FrictionObserverHz;
        if (spec.FrictionObserverHz is null && DesignSpace.CanCancelFriction(spec))
        {
            yield return [.. Enumerable.Repeat(FirstObserverHz, spec.Joints)];
        }
    }

    private static IEnumerable<DesignSpace> Spaces(Design start, bool keepsSpring)
    {
        foreach (Spec variant in Variants(start.Spec))
        {
            yield return new DesignSpace(start with { Spec = variant }, keepsSpring);

            // KF is J/M times the change of the spring, so one very light link can rule out every change of it.
            if (!keepsSpring && start.Joints > 1 && DesignSpace.TargetRatio(variant) < 1)
            {
                yield return new DesignSpace(start with { Spec = variant }, keepsSpring: true);
            }
        }
    }

    private TuningResult Improve(Design start, TuningResult untuned, Lazy<Assessment> ofStart)
    {
        TuningResult result = Search(start, untuned);
        if (!result.CanReachGivenGains)
        {
            return result;
        }

        bool isAsGiven = ReferenceEquals(start, result.Before.Design);
        Assessment own = isAsGiven ? result.Before : ofStart.Value.HeldTo(result.Level);
        bool keepsOwn = own.IsRobust && !Improves(result.After, own);
        return keepsOwn ? result with { After = own, KeepsGivenGains = true } : result;
    }

    private TuningResult Search(Design start, TuningResult result)
    {
        DesignSpace[] spaces = [.. Spaces(start, result.KeepsSpring)];
        DesignSearch[] searches = Workers.Map(spaces, space => new DesignSearch(space, result.Level));
        int generations = start.Joints switch
        {
            1 => 10,
            <= 3 => 6,
            _ => 3,
        };
        DesignSearch[] hopeful = searches;
        foreach ((int round, double price) in Prices.Index())
        {
            string kinds = Wording.Count(hopeful.Length, "kind");
            progress.WriteLine($"  round {round + 1} of {Prices.Length}: searching {kinds} of design");

            // Each search has its own seed and plants, so the result does not depend on the number of cores.
            double[] costs = Workers.Map(hopeful, search => search.Run(generations, price));
            double hopeless = HopelessFactor * costs.Min() + HopelessGap;
            int most = Prices.Length - 1 - round;
            hopeful =
            [
                .. hopeful
                    .OrderBy(search => PricedCost(search, start.Spec))
                    .Where(search => search.BestCost < hopeless)
                    .Take(Math.Max(1, most)),
            ];
        }

        progress.WriteLine("  certifying");
        return Certify([.. hopeful.Union(searches.OrderBy(search => search.BestCost))], result);
    }

    private static double PricedCost(DesignSearch search, Spec given)
    {
        Spec variant = search.Variant;
        bool isAsGiven =
            variant.Loop == given.Loop
            && variant.Sensors == given.Sensors
            && variant.FrictionObserverHz == given.FrictionObserverHz;
        return search.BestCost * (isAsGiven ? 1 : PriceOfChange);
    }

    /// <summary>The first search whose result also passes the full certificate gives the answer.</summary>
    private TuningResult Certify(DesignSearch[] searches, TuningResult result)
    {
        foreach (DesignSearch search in searches)
        {
            if (search.Finish(generations: 6) is not { } model)
            {
                continue;
            }

            var found = new Assessment(model, result.Level, specPath);
            if (found.IsRobust)
            {
                return result with { After = found, Obstacle = search.Obstacle };
            }

            result = result with { Refused = found };
        }

        return result with
        {
            Obstacle = searches[0].Unmet,
        };
    }

    private Assessment Assess(Design design) =>
        new(new LoopModel(LawBuilder.Build(design)), RobustnessLevel.Full, specPath);
}
