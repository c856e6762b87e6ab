using System.Numerics;
using ImpedanceCodegen.Compiler.Certificates;
using ImpedanceCodegen.Compiler.Designs;
using ImpedanceCodegen.Compiler.Loops;
using ImpedanceCodegen.Compiler.Mathematics;
using ImpedanceCodegen.Compiler.Specs;

namespace ImpedanceCodegen.Hil.Tuning;

/// <summary>How far a design is from [desired] on the nominal plant, in dB. Tuning makes this small.</summary>
internal sealed class Objective
{
    /// <summary>In rad/s: about the fastest that a hand moves a joint to and fro.</summary>
    public const double FastHand = 2 * Math.PI * 3;

    // In rad/s: the motion at which friction is weighed.
    private const double SlowHand = 2 * Math.PI;

    // Friction counts by how much it adds to a light push, which is this share of the torque range.
    private const double LightPush = 0.1;

    // Of designs with about the same largest error, the one with the right stiffness at rest wins. Beyond an allowance
    // in dB, that stiffness counts for more than the error does: a target out of reach must not give a limp joint.
    // One that is stiffer than the spring is there for its stiffness, and so has less allowance.
    private const double StiffnessWeight = 0.1;
    private const double WeightBeyondAllowance = 4;
    private const double StiffnessAllowance = 2;
    private const double StiffTargetAllowance = 0.4;

    // A hand feels every error of the motor's torque divided by KH, and no gearbox is free of friction, stated or not.
    // A target that is heavier than the joint may be meant to be, so for it the weight is below 1.
    private const double WeakInputGain = 0.5;
    private const double WeakInputWeight = 4;
    private const double WeakInputWeightIfHeavy = 0.4;

    private readonly DesiredSpec _desired;
    private readonly ContinuousLoop _target;
    private readonly PlantCase _nominal;
    private readonly double[] _grid;
    private readonly Dictionary<double, (PlantResponse Plant, ComplexMatrix Wanted)> _onGrid = [];
    private readonly bool _isStiffTarget;
    private readonly bool _isHeavyTarget;
    private double _lastWorst;

    public Objective(Design design, PlantCase nominal)
    {
        _desired = design.Spec.Desired!;
        _target = new ContinuousLoop(design);
        _nominal = nominal;
        _grid = Matrices.LogSpaced(_desired.Band.Least, _desired.Band.Most, design.Joints == 1 ? 40 : 24);
        _isStiffTarget = DesignSpace.TargetRatio(design.Spec) >= 1;
        Matrix wholeJoint = nominal.Pose.Mass + design.Spec.Robot.MotorInertia;
        _isHeavyTarget = _desired.Mass is { } mass && !(wholeJoint - mass).IsPositiveSemidefinite();
        _lastWorst = _desired.Band.Most;
    }

    /// <summary>About how much the cost rises for each dB that a design loses.</summary>
    public double Steepness => _isStiffTarget ? 1 + WeightBeyondAllowance : 1;

    /// <summary>
    /// No passive design is as light as its links up to its resonance, so the largest error over the band would say
    /// nothing about such a target.
    /// </summary>
    public static bool IsZeroImpedance(DesiredSpec desired) => desired.Stiffness.IsZero() && desired.Damping.IsZero();

    /// <summary>In rad/s: where a target of zero impedance is judged.</summary>
    public static double HandFrequency(DesiredSpec desired) =>
        Math.Clamp(FastHand, desired.Band.Least, desired.Band.Most);

    /// <summary>How far the felt stiffness is from the wanted one, at the worst joint.</summary>
    public static double StiffnessErrorDb(Design design)
    {
        Vector wanted = design.Spec.Desired!.Stiffness.Diagonal();
        Vector felt = design.FeltStiffness.Diagonal();
        return wanted
            .Select((stiffness, joint) => stiffness > 0 ? Math.Abs(Decibels(felt[joint] / stiffness)) : 0)
            .Max();
    }

    /// <summary>The cost, or any value from <paramref name="enough"/> up once it is known to be that high.</summary>
    public double Cost(TrialDesign design, double enough)
    {
        design.SideCost ??= SideCost(design.Model);
        return design.SideCost.Value + MismatchDb(design, enough - design.SideCost.Value);
    }

    /// <summary>The cost without its preferences for the right stiffness and against a small KH.</summary>
    public double Distance(TrialDesign design) =>
        FrictionDb(design.Model) + MismatchDb(design, double.PositiveInfinity);

    /// <summary>The frequency of the largest admittance error, in rad/s.</summary>
    public double WorstFrequency(TrialDesign design)
    {
        SampledLoop loop = design.Model.Around(_nominal);
        return PortStudy.Frequencies(loop, _desired.Band).MaxBy(frequency => ErrorDb(design, loop, frequency));
    }

    /// <summary>What a hand feels at each joint, as torque over speed.</summary>
    public Complex[] FeltImpedance(LoopModel model) =>
        [.. model.Around(_nominal).Admittance(HandFrequency(_desired)).Inverse().Diagonal()];

    private static double Decibels(double ratio) => 20 * Math.Log10(ratio);

    private static double WeakInputDb(Design design) =>
        Math.Max(0, Decibels(WeakInputGain / design.InputGain.Diagonal().AbsoluteMinimum()));

    private double SideCost(LoopModel model)
    {
        double atRest = StiffnessErrorDb(model.Law.Design);
        double beyond = Math.Max(0, atRest - (_isStiffTarget ? StiffTargetAllowance : StiffnessAllowance));
        double weakInputWeight = _isHeavyTarget ? WeakInputWeightIfHeavy : WeakInputWeight;
        double cost = FrictionDb(model) + StiffnessWeight * atRest + WeightBeyondAllowance * beyond;
        return cost + weakInputWeight * WeakInputDb(model.Law.Design);
    }

    private double MismatchDb(TrialDesign design, double enough)
    {
        LoopModel model = design.Model;
        if (IsZeroImpedance(_desired))
        {
            ComplexMatrix wanted = _target.DesiredAdmittance(_desired, HandFrequency(_desired)).Inverse();
            IEnumerable<double> surplus = FeltImpedance(model)
                .Select((felt, joint) => (felt - wanted[joint, joint]).Magnitude / wanted[joint, joint].Magnitude);
            return Decibels(1 + surplus.Max());
        }

        SampledLoop loop = model.Around(_nominal);
        double largest = 0;
        foreach (double frequency in Frequencies(design, loop))
        {
            double error = ErrorDb(design, loop, frequency);
            if (error > largest)
            {
                largest = error;
                _lastWorst = frequency;
            }

            if (largest >= enough)
            {
                break;
            }
        }

        return largest;
    }

    /// <summary>Those most likely to rule a design out come first, and those that are dear to find come last.</summary>
    private IEnumerable<double> Frequencies(TrialDesign design, SampledLoop loop)
    {
        yield return _lastWorst;
        yield return _desired.Band.Least;
        foreach (double frequency in Enumerable.Reverse(_grid))
        {
            yield return frequency;
        }

        design.OwnFrequencies ??= OwnFrequencies(design.Model, loop);
        foreach (double frequency in design.OwnFrequencies)
        {
            yield return frequency;
        }
    }

    private double[] OwnFrequencies(LoopModel model, SampledLoop loop)
    {
        IEnumerable<double> notches = new ContinuousLoop(model.Law.Design)
            .Zeros.Select(zero => zero.Imaginary)
            .Where(frequency => frequency > _desired.Band.Least && frequency < _desired.Band.Most);
        return [.. PortStudy.Frequencies(loop, _desired.Band, 2), .. notches];
    }

    private double ErrorDb(TrialDesign design, SampledLoop loop, double frequency)
    {
        if (!design.ErrorsDb.TryGetValue(frequency, out double error))
        {
            (PlantResponse Plant, ComplexMatrix Wanted) shared = SharedAt(loop, frequency);
            error = ContinuousLoop.ErrorDb(loop.AdmittanceWith(shared.Plant), shared.Wanted);
            design.ErrorsDb[frequency] = error;
        }

        return error;
    }

    /// <summary>What is the same for every design: they differ in neither the plant, its lags nor the rate.</summary>
    private (PlantResponse Plant, ComplexMatrix Wanted) SharedAt(SampledLoop loop, double frequency)
    {
        if (_onGrid.TryGetValue(frequency, out (PlantResponse, ComplexMatrix) shared))
        {
            return shared;
        }

        shared = (loop.PlantAt(frequency), _target.DesiredAdmittance(_desired, frequency));
        if (_grid.Contains(frequency))
        {
            _onGrid[frequency] = shared;
        }

        return shared;
    }

    /// <summary>An observer cancels friction only below its corner, so a moving hand still feels a part.</summary>
    private double FrictionDb(LoopModel model)
    {
        Spec spec = model.Spec;
        if (!spec.Robot.Friction.HasDry)
        {
            return 0;
        }

        double[]? slow = Breakaway.Torques(model, _nominal.Pose);
        double[]? sudden = Breakaway.Torques(model.WithoutObserver, _nominal.Pose);
        if (slow is null || sudden is null)
        {
            return double.PositiveInfinity;
        }

        Vector range = new Envelope(model.Law).Torque;
        return Decibels(1 + Enumerable.Range(0, spec.Joints).Max(joint => Felt(joint) / (LightPush * range[joint])));

        double Felt(int joint)
        {
            double corner = 2 * Math.PI * (spec.FrictionObserverHz?[joint] ?? 0);
            double passed = SlowHand / double.Hypot(SlowHand, corner);
            return double.Lerp(slow[joint], sudden[joint], passed);
        }
    }
}
