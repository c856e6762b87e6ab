using ImpedanceCodegen.Compiler.Mathematics;
using ImpedanceCodegen.Compiler.Specs;

namespace ImpedanceCodegen.Compiler.Loops;

/// <summary>
/// With a wide range of stiffness and little damping, even switching that pays no heed to the motion pumps a joint up.
/// This kicks the linear loop of one joint, and then sends its gains to seeded targets through the supervisor's slew.
/// </summary>
internal sealed class RandomSwitching
{
    public const int Runs = 24;
    public const double RunSeconds = 20;
    public const double ShortestHoldSeconds = 0.005;
    public const double LongestHoldSeconds = 0.3;

    // The gains are followed on a grid, in steps of about this long.
    private const int StiffnessLevels = 5;
    private const int DampingLevels = 3;
    private const double StepSeconds = 0.0125;

    private readonly double[][] _steps = new double[StiffnessLevels * DampingLevels][];
    private readonly double _stepSeconds;
    private readonly double _slewPerStep;
    private readonly int _order;
    private readonly int _linkVelocity;

    private RandomSwitching(LoopModel model, PlantCase plant)
    {
        Spec spec = model.Spec;
        int samples = (int)Math.Max(1, Math.Round(StepSeconds * spec.Loop.RateHz));
        _stepSeconds = samples * spec.Loop.Period;
        _slewPerStep = _stepSeconds / model.Gains.SlewSeconds;
        for (int level = 0; level < _steps.Length; level++)
        {
            double stiffness = Within(model.Gains.Stiffness[0].Range, level / DampingLevels, StiffnessLevels);
            double damping = Within(model.Gains.Damping[0].Range, level % DampingLevels, DampingLevels);
            SampledLoop loop = model.Around(plant.At(new GainSetting([stiffness], [damping])));
            _steps[level] = loop.Step().Power(samples).ToColumnMajorArray();
            _order = loop.Order;
            _linkVelocity = loop.Plant.FirstLinkVelocity;
        }
    }

    /// <summary>A change of damping puts no energy in. Several joints would take too long.</summary>
    public static bool IsTried(LoopModel model) => model.Spec.Joints == 1 && model.Gains.Stiffness[0].HasWidth;

    /// <summary>
    /// In how many runs the link ends faster than it began. The loop must be stable at all fixed gains.
    /// </summary>
    public static int GrowingRuns(LoopModel model, PlantCase plant) => Growth(model, plant).Count(grows => grows);

    /// <summary>Whether any run does. It stops at the first.</summary>
    public static bool Pumps(LoopModel model, PlantCase plant) => Growth(model, plant).Contains(true);

    private static IEnumerable<bool> Growth(LoopModel model, PlantCase plant)
    {
        if (!IsTried(model))
        {
            return [];
        }

        var switching = new RandomSwitching(model, plant);
        return Enumerable.Range(0, Runs).Select(run => switching.Grows(new SeededRandom((ulong)run)));
    }

    private static double Within(Interval range, int level, int levels) =>
        Math.Min(range.Most, range.Least + (range.Most - range.Least) * level / (levels - 1));

    /// <summary>As a share of the range. It is at an end as often as inside.</summary>
    private static double Target(SeededRandom random) => Bounds.Clamp(random.Between(-0.5, 1.5), 0, 1);

    private static int Level(double share, int levels) => (int)Math.Round(share * (levels - 1));

    private double Slewed(double share, double target) =>
        Bounds.Clamp(target, share - _slewPerStep, share + _slewPerStep);

    private bool Grows(SeededRandom random)
    {
        int steps = (int)Math.Max(4, RunSeconds / _stepSeconds);
        double[] state = new double[_order];
        double[] next = new double[_order];
        state[_linkVelocity] = 1;
        double early = 1;
        double late = 0;
        double stiffness = 0;
        double damping = 0;
        double stiffnessTarget = 0;
        double dampingTarget = 0;
        double nextSwitch = 0;
        for (int step = 0; step < steps; step++)
        {
            while (nextSwitch <= step * _stepSeconds)
            {
                stiffnessTarget = Target(random);
                dampingTarget = Target(random);
                nextSwitch += Math.Exp(random.Between(Math.Log(ShortestHoldSeconds), Math.Log(LongestHoldSeconds)));
            }

            stiffness = Slewed(stiffness, stiffnessTarget);
            damping = Slewed(damping, dampingTarget);
            int level = Level(stiffness, StiffnessLevels) * DampingLevels + Level(damping, DampingLevels);
            Array.Clear(next, 0, _order);
            Matrices.AddProduct(_steps[level], state, next, _order, _order, 1);
            (state, next) = (next, state);
            double speed = Math.Abs(state[_linkVelocity]);
            if (step < steps / 4)
            {
                early = Math.Max(early, speed);
            }
            else if (step >= steps - steps / 4)
            {
                late = Math.Max(late, speed);
            }

            if (Array.TrueForAll(state, IsNegligible))
            {
                return false;
            }
        }

        return !(late < early);
    }

    /// <summary>
    /// A motion this small cannot come back within a run, and smaller numbers are slow to compute with.
    /// </summary>
    private static bool IsNegligible(double value) => Math.Abs(value) < 1e-12;
}
