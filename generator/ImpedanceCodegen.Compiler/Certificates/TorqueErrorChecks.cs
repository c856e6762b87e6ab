using ImpedanceCodegen.Compiler.Diagnostics;
using ImpedanceCodegen.Compiler.Input;
using ImpedanceCodegen.Compiler.Loops;
using ImpedanceCodegen.Compiler.Specs;
using static ImpedanceCodegen.Compiler.Diagnostics.Wording;

namespace ImpedanceCodegen.Compiler.Certificates;

/// <summary>The findings on how far rounding and encoder counts move the torque.</summary>
/// <remarks>The plants are stable ones with no contact, and the nominal one is the first.</remarks>
internal sealed class TorqueErrorChecks(
    Certificate certificate,
    LoopModel model,
    IReadOnlyList<PlantCase> plants,
    DiagnosticBag diagnostics
)
{
    // As shares of the torque range.
    private const double CoarseRounding = 0.01;
    private const double CoarseResolution = 0.05;

    private readonly Envelope _envelope = new(model.Law);

    private Spec Spec => model.Spec;

    public void Judge()
    {
        JudgeRounding();
        double[] linkCounts = Counts(Spec.Sensors.LinkResolution, chain => chain.LinkEncoder);
        double[] motorCounts = Counts(Spec.Sensors.MotorResolution, chain => chain.MotorEncoder);
        if (plants.Count > 0 && linkCounts.Concat(motorCounts).Any(count => count > 0))
        {
            JudgeResolution(linkCounts, motorCounts);
        }
    }

    private void JudgeRounding()
    {
        Vector error = TorqueErrors.FromRounding(model.Law, _envelope);
        certificate.RoundingError = error.Maximum();
        bool isBound = TorqueErrors.IsBound(model.Law);

        string size = (isBound ? "at most " : "about ") + ShowLargest(error);
        string statement = $"Rounding in {Spec.Loop.Precision.Keyword()} moves a torque by {size}, {OfRange(error)}.";
        Basis basis = BasisOfRounding(isBound);
        bool isFine = Share(error) <= CoarseRounding;
        certificate.Add(Check.Rounding, isFine ? Outcome.Pass : Outcome.Warning, statement, basis);
        if (!isFine && !certificate.Waives(Check.Rounding) && IsCoarseWithoutDesiredSpeed())
        {
            string cure = "Set precision = \"double\", or give the real ranges in [limits].";
            diagnostics.Add(Rule.CoarseTorque, Spec.PlaceOf("loop.precision", "loop"), $"{statement} {cure}");
        }
    }

    private Basis BasisOfRounding(bool isBound)
    {
        const string Analysis = "by error analysis of each operation";
        string inputs = _envelope.Description;
        if (isBound)
        {
            string gains = model.Gains.Varies ? ", at any gains of the ranges" : "";
            return Basis.Proof($"{Analysis}, for {inputs}{gains}");
        }

        string sampledGains = model.Gains.Varies ? ", at the corners of the ranges of gains and at seeded gains" : "";
        return model.Law.Step.IsAffine
            ? Basis.Samples($"any state with {inputs}{sampledGains}, {Analysis}")
            : Basis.Samples($"{TorqueErrors.RoundingSamples} seeded states with {inputs}{sampledGains}");
    }

    /// <summary>
    /// A build may treat warnings as errors, so a desired speed that may never be given does not cause one.
    /// </summary>
    private bool IsCoarseWithoutDesiredSpeed() =>
        Share(TorqueErrors.FromRounding(model.Law, new Envelope(model.Law, hasDesiredSpeed: false))) > CoarseRounding;

    /// <summary>The angles of one count, as [sensors] gives them, or else as [hardware] does.</summary>
    private double[] Counts(double[] stated, Func<JointChain, EncoderStage?> encoder) =>
        [
            .. Spec.SignalChains.Select(
                (chain, joint) => stated[joint] > 0 ? stated[joint] : encoder(chain)?.Resolution ?? 0
            ),
        ];

    private void JudgeResolution(double[] linkCounts, double[] motorCounts)
    {
        Vector error = plants
            .Select(plant =>
                CountNoise.Bound(model, plant, linkCounts, motorCounts) + ProtocolNoise.Bound(model, plant)
            )
            .Aggregate((a, b) => a.PointwiseMaximum(b));
        certificate.ResolutionError = error.Maximum();
        string size = ShowLargest(error);
        bool hasCoarseProtocol = ProtocolNoise.IsIn(Spec);
        string counts = hasCoarseProtocol ? "The counts of the encoders and of the drives' protocol" : "Encoder counts";
        string statement = $"{counts} move a torque by up to {size}, {OfRange(error)}.";
        bool assumesSpeeds = CountNoise.HasUnknownSpeeds(model);
        if (assumesSpeeds)
        {
            statement +=
                " This assumes that speeds come from the counts through a tracking loop of "
                + $"{Number(CountNoise.AssumedPll)} rad/s. State encoder_pll_rad_s if you know it.";
        }

        const string Errors = "for any errors within half a count";
        string gains = GainWording.AtSamples(model);
        bool isOnePlant = plants.Count == 1 && Spec is { Robot.Bodies: null, Tolerances: null, Contact: null };
        Basis basis =
            isOnePlant && !assumesSpeeds && !model.MayFloat
                ? Basis.Proof($"by the closed loop's impulse response, {Errors}")
                : Basis.Samples(
                    $"{Count(plants.Count, "plant")} with no contact{gains}, "
                        + $"by the closed loop's impulse response, {Errors}"
                );
        bool isFine = Share(error) <= CoarseResolution;
        certificate.Add(Check.Resolution, isFine ? Outcome.Pass : Outcome.Warning, statement, basis);
        if (!isFine && !certificate.Waives(Check.Resolution) && (hasCoarseProtocol || MayWarnOfResolution()))
        {
            string cure = "Lower velocity_filter_hz or the gains, or use a joint torque sensor or finer encoders.";
            diagnostics.Add(Rule.CoarseTorque, Spec.PlaceOf("sensors", "loop"), $"{statement} {cure}");
        }
    }

    private bool MayWarnOfResolution() => Spec.StatedLags.HasAny || model.Gains.Varies || IsCoarseWithLoopOpen();

    /// <summary>
    /// A build may treat warnings as errors. So a spec that states no lags is warned by this narrower measure, which is
    /// all that it was written against, and has the wider one in its certificate only.
    /// </summary>
    private bool IsCoarseWithLoopOpen()
    {
        SensorsSpec sensors = Spec.Sensors;
        return Share(CountNoise.WithLoopOpen(model, plants[0].Pose, sensors.LinkResolution, sensors.MotorResolution))
            > CoarseResolution;
    }

    /// <summary>The printed figure must not round down below the bound.</summary>
    private string ShowLargest(Vector error) =>
        $"{Number(1.005 * error.Maximum(), 3)} {Spec.TorqueUnit(error.MaximumIndex())}";

    private double Share(Vector error) => error.PointwiseDivide(_envelope.Torque).Maximum();

    private string OfRange(Vector error) => $"which is {Number(100 * Share(error), 2)}% of the torque range";
}
