using ImpedanceCodegen.Compiler.Loops;
using ImpedanceCodegen.Compiler.Mathematics;
using ImpedanceCodegen.Compiler.Specs;

namespace ImpedanceCodegen.Hil.Tuning;

/// <summary>
/// Seeded differential evolution over one <see cref="DesignSpace"/>. It only asks whether a trial beats its parent, so
/// most trials are dropped before the slow checks. The best designs lie in thin strips at the edge of what is robust,
/// so a design may fall short at first, at a price that rises with each run.
/// </summary>
internal sealed class DesignSearch
{
    // Costs are in dB, so no stable design comes near these.
    private const double Unstable = 1e7;
    private const double NoDesign = 3 * Unstable;

    private const double HighestPrice = 1e4;
    private const double NearlyBest = 1.02;
    private const int Leaders = 4;
    private const double Crossover = 0.9;
    private const int MostRepairs = 8;

    private readonly DesignSpace _space;
    private readonly RobustnessLevel _level;
    private readonly Objective _objective;
    private readonly PlantChecks _checks;
    private readonly SeededRandom _random = new(1);
    private readonly Dictionary<Requirement, int> _refusals = [];
    private readonly int _size;
    private readonly SearchPoint[] _seeds;

    // Each was the best that met the requirements on the plants that were binding then. The latest is on top.
    private readonly Stack<SearchPoint> _robustPoints = [];
    private double _robustCost = double.PositiveInfinity;
    private Member[] _members = [];
    private double _price;

    public DesignSearch(DesignSpace space, RobustnessLevel level)
    {
        _space = space;
        _level = level;
        _size = space.Design.Joints switch
        {
            1 => 18,
            <= 3 => 12,
            _ => 8,
        };
        _checks = new PlantChecks(space.Design);
        _objective = new Objective(space.Design, _checks.Nominal);
        _seeds = [.. space.Seeds(_random).Select(PointAt)];
    }

    public Spec Variant => _space.Design.Spec;

    /// <summary>With the price of what the best member lacks.</summary>
    public double BestCost => _members[0].Cost;

    /// <summary>What the best member does not meet.</summary>
    public Requirement? Unmet => _members[0].Unmet;

    /// <summary>The requirement that most often ruled out a design nearer to the target, in the last run.</summary>
    public Requirement? Obstacle => _refusals.Count == 0 ? null : _refusals.MaxBy(refusal => refusal.Value).Key;

    /// <param name="generations">How long to evolve.</param>
    /// <param name="price">In dB, for a requirement that is missed by all of its size.</param>
    /// <returns>The <see cref="BestCost"/> after it.</returns>
    public double Run(int generations, double price)
    {
        _price = price * _objective.Steepness;
        _refusals.Clear();
        Select(_members.Length == 0 ? _seeds : _members.Select(member => member.Point));
        for (int generation = 0; generation < generations; generation++)
        {
            if (generation == 0 || generation == generations / 2)
            {
                LearnFromBest();
            }

            Evolve();
        }

        return BestCost;
    }

    /// <summary>The best design that meets the requirements on all plants, or null if none is found.</summary>
    public LoopModel? Finish(int generations)
    {
        for (int repair = 0; repair < MostRepairs; repair++)
        {
            bool hasSettled = repair > 0 || _robustCost < NearlyBest * BestCost;
            if (hasSettled && _robustPoints.Count > 0)
            {
                TrialDesign best = _robustPoints.Peek().Design!;
                if (_checks.OnAllPlants(best.Robustness) is null && !_checks.FindsUnstablePlant(best.Model))
                {
                    return best.Model;
                }

                StartOver();
            }

            Run(generations, HighestPrice);
        }

        return null;
    }

    private void LearnFromBest()
    {
        if (!(BestCost < Unstable))
        {
            return;
        }

        if (_checks.BindsWorstPlants(_members[0].Point.Design!.Robustness))
        {
            StartOver();
        }
    }

    /// <summary>A new binding plant may rule out the whole population, so earlier points compete again.</summary>
    private void StartOver()
    {
        SearchPoint[] points = [.. _members.Select(member => member.Point), .. _robustPoints.Take(_size), .. _seeds];
        _robustPoints.Clear();
        _robustCost = double.PositiveInfinity;
        Select(points.DistinctBy(point => point.Coordinates));
    }

    private void Select(IEnumerable<SearchPoint> points)
    {
        Member[] best = [];
        foreach (SearchPoint point in points)
        {
            double toBeat = best.Length < _size ? double.PositiveInfinity : best[^1].Cost;
            best = [.. best.Append(Rate(point, toBeat)).OrderBy(member => member.Cost).Take(_size)];
        }

        _members = best;
    }

    private void Evolve()
    {
        for (int index = 0; index < _members.Length; index++)
        {
            Member parent = _members[index];
            Member trial = Rate(PointAt(Trial(parent.Point.Coordinates)), parent.Cost);
            if (trial.Cost < parent.Cost)
            {
                _members[index] = trial;
            }
        }

        _members = [.. _members.OrderBy(member => member.Cost)];
    }

    private Vector Trial(Vector parent)
    {
        Vector leader = _members[Draw(Leaders)].Point.Coordinates;
        int first = Draw(_members.Length);
        int second = (first + 1 + Draw(_members.Length - 1)) % _members.Length;
        Vector step = leader - parent + _members[first].Point.Coordinates - _members[second].Point.Coordinates;
        Vector moved = parent + _random.Between(0.5, 1) * step;
        return DesignSpace.Clamp(moved.MapIndexed((axis, at) => _random.Between(0, 1) < Crossover ? at : parent[axis]));
    }

    private SearchPoint PointAt(Vector coordinates)
    {
        LoopModel? model = _space.Model(coordinates);
        return new SearchPoint(coordinates, model is null ? null : new TrialDesign(model, _level));
    }

    private int Draw(int count) => (int)_random.Between(0, count);

    /// <summary>It stops as soon as the cost is known to be <paramref name="toBeat"/> or more.</summary>
    private Member Rate(SearchPoint point, double toBeat)
    {
        if (point.Design is not { } design)
        {
            return new Member(point, NoDesign, Requirement.Stability);
        }

        double cost = Math.Min(_objective.Cost(design, toBeat), HighestPrice);
        Requirement? unmet = null;
        foreach (Requirement requirement in Enum.GetValues<Requirement>())
        {
            if (!(cost < toBeat))
            {
                return new Member(point, NoDesign, unmet);
            }

            double lack = _checks.LackOnBindingPlants(design.Robustness, requirement);
            if (lack == 0)
            {
                continue;
            }

            _refusals[requirement] = _refusals.GetValueOrDefault(requirement) + 1;
            if (requirement is Requirement.Stability or Requirement.DelayMargin)
            {
                return new Member(point, Unstable * (1 + lack), requirement);
            }

            unmet ??= requirement;
            cost += _price * lack;
        }

        if (unmet is null && cost < _robustCost)
        {
            _robustCost = cost;
            _robustPoints.Push(point);
        }

        return new Member(point, cost, unmet);
    }

    /// <summary>A point of the space, and the design there if there is one.</summary>
    private sealed record SearchPoint(Vector Coordinates, TrialDesign? Design);

    private sealed record Member(SearchPoint Point, double Cost, Requirement? Unmet);
}
