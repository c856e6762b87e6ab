using ImpedanceCodegen.Compiler.Designs;
using ImpedanceCodegen.Compiler.Loops;
using ImpedanceCodegen.Compiler.Mathematics;
using ImpedanceCodegen.Compiler.Specs;
using static ImpedanceCodegen.Compiler.Diagnostics.Wording;

namespace ImpedanceCodegen.Compiler.Certificates;

/// <summary>The findings on how the joint feels to a hand on the link.</summary>
internal sealed class PortChecks(Certificate certificate, LoopModel model, PlantCase nominal, WallResult? wall)
{
    public const string FeltStiffnessName = "stiffness";

    private const double CoarseStiffness = 0.05;

    private readonly SampledLoop _loop = model.Around(nominal);

    private Spec Spec => model.Spec;

    private string AtPosition => Spec.Robot.Bodies is null ? "" : " at position";

    public void Judge()
    {
        bool isStable = SampledLoop.IsStable(_loop.Radius());
        if (isStable)
        {
            DescribePassiveBands();
            DescribeWall();
        }

        bool predictsBlindly =
            Spec is
            { Loop.Discretization: Discretization.Predicted, Sensors.ExternalTorque: ExternalTorqueSource.None };
        if (isStable && predictsBlindly && !model.FloatsAt(model.Gains.Most))
        {
            JudgeFeltStiffness();
        }

        if (Spec.Desired is { } desired)
        {
            DescribeAdmittance(desired, isStable);
        }
    }

    private IEnumerable<PlantCase> StableAtGainSamples() =>
        model.AtGainSamples(nominal).Where(plant => model.IsStable(plant));

    private void DescribePassiveBands()
    {
        // The bands of an arm cost too much to be found five times.
        SampledLoop[] loops =
            Spec.Joints == 1 ? [.. StableAtGainSamples().Select(plant => model.Around(plant))] : [_loop];
        var whole = new Interval(PortStudy.LowestFrequency, 0.999 * _loop.Nyquist);
        double[][] frequencies = [.. loops.Select(loop => PortStudy.Frequencies(loop, whole))];
        List<Interval> bands = PortStudy.Union(loops.Zip(frequencies, PortStudy.ActiveBands).SelectMany(own => own));
        certificate.NonPassiveBands = bands;
        IEnumerable<string> spans = bands.Select(band => $"from {Number(band.Least, 3)} to {Number(band.Most, 3)}");
        string statement =
            bands.Count == 0
                ? "The sampled joint is passive up to the Nyquist frequency: it gives a hand no net energy."
                : $"The sampled joint is not passive {string.Join(" and ", spans)} rad/s. "
                    + "There it can feed energy into a load that resonates.";
        string lowest = Number(PortStudy.LowestFrequency);
        string gains = loops.Length == 1 ? GainWording.AtFirst(model) : GainWording.AtStableSamples;
        var basis = Basis.Samples(
            $"{frequencies[0].Length} frequencies from {lowest} rad/s to Nyquist{AtPosition}{gains}"
        );
        certificate.Add("passive bands", Outcome.Note, statement, basis);
    }

    private void DescribeWall()
    {
        if (wall is null)
        {
            return;
        }

        certificate.StiffestWall = wall.Stiffest is { } found ? RoundedDown(found) : WallSearch.StiffestTried;
        string stiffness = $"{Number(certificate.StiffestWall.Value, 3)} {Units.Of(Spec).Stiffness}";
        string walls = wall.Stiffest is null ? "of any stiffness that was tried, up to" : "of stiffness up to";
        string subject = (Spec.Tolerances is not null, model.Gains.Varies) switch
        {
            (true, true) => "Over its tolerances and ranges of gains, it",
            (true, false) => "Over its tolerances, it",
            (false, true) => "Over its ranges of gains, it",
            _ => "It",
        };
        string statement = $"{subject} stays stable against an undamped wall {walls} {stiffness}.";
        certificate.Add(
            "wall",
            Outcome.Note,
            statement,
            Basis.Samples($"{wall.Tried.Count} plants, by a search for the worst")
        );
    }

    /// <summary>To three digits.</summary>
    private static double RoundedDown(double value)
    {
        double nearest = Rounded(value, 3);
        return nearest <= value ? nearest : Rounded(nearest - Math.Pow(10, Math.Floor(Math.Log10(value)) - 2), 3);
    }

    private void JudgeFeltStiffness()
    {
        FeltStiffness? worst = StableAtGainSamples()
            .Where(plant => !model.FloatsAt(plant.Gains ?? model.Gains.First))
            .Select(FeltOn)
            .OrderByDescending(sample => sample.Error)
            .FirstOrDefault();
        if (worst is null)
        {
            return;
        }

        string gains = model.Gains.Varies ? $", at {worst.Gains.Describe()}" : "";
        string statement =
            "With no external torque, the prediction takes a steady load for one that accelerates the link. "
            + $"So the stiffness felt is {List(worst.Felt)}, for the design's {List(worst.Designed)}{gains}. "
            + "A force sensor, or external_torque = \"observer\", cures that.";
        string method = $"by the sampled loop's steady state{AtPosition}";
        Basis basis = model.Gains.Varies
            ? Basis.Samples($"the first gains and the corners of their ranges, of which these are the worst, {method}")
            : Basis.Proof(method);
        Outcome outcome = worst.Error > CoarseStiffness ? Outcome.Warning : Outcome.Note;
        certificate.Add(FeltStiffnessName, outcome, statement, basis);
    }

    private FeltStiffness FeltOn(PlantCase plant)
    {
        GainSetting gains = plant.Gains ?? model.Gains.First;
        Design design = model.Law.Design with { Spec = gains.FixedIn(Spec) };
        return new FeltStiffness(
            gains,
            model.Around(plant).StaticStiffness().Diagonal(),
            design.FeltStiffness.Diagonal()
        );
    }

    private void DescribeAdmittance(DesiredSpec desired, bool isStable)
    {
        var continuous = new ContinuousLoop(model.Law.Design);
        double[] frequencies = PortStudy.Frequencies(_loop, desired.Band);
        double error = continuous.AdmittanceErrorDb(desired);
        certificate.AdmittanceErrorDb = error;
        string band = $"From {Number(desired.Band.Least)} to {Number(desired.Band.Most)} rad/s";
        string statement = $"{band} the admittance is within {Number(error, 3)} dB of [desired] in continuous time";
        if (isStable)
        {
            double sampledError = continuous.AdmittanceErrorDb(_loop.Admittance, desired, frequencies);
            certificate.SampledAdmittanceErrorDb = sampledError;
            statement += $", and within {Number(sampledError, 3)} dB as sampled";
        }

        var basis = Basis.Samples($"{continuous.ErrorFrequencies} and {frequencies.Length} frequencies{AtPosition}");
        certificate.Add("admittance", Outcome.Note, $"{statement}{GainWording.AtFirst(model)}.", basis);
    }

    private sealed record FeltStiffness(GainSetting Gains, Vector Felt, Vector Designed)
    {
        /// <summary>The largest over the joints, as a share of the design's.</summary>
        public double Error => (Felt - Designed).PointwiseDivide(Designed).AbsoluteMaximum();
    }
}
