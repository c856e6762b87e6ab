using ImpedanceCodegen.Compiler.Specs;
using ImpedanceCodegen.Hil.Files;
using ImpedanceCodegen.Hil.Reference;
using static ImpedanceCodegen.Compiler.Diagnostics.Wording;

namespace ImpedanceCodegen.Hil.Live;

/// <summary>
/// The figures of an excitation, from a spec whose M, J and K may each be off by a factor of two. The joint is held by
/// a soft spring and damper, whose phase damps any resonance in that range.
/// </summary>
internal sealed class ExcitationPlan
{
    public const double UsualSeconds = 20;
    public const double FewestSeconds = 8;
    public const double UsualShareOfLimit = 0.25;
    public const double LargestShareOfLimit = 0.5;

    private const double ResonanceSpread = 2.1;
    private const double LeastSpareRadians = 0.3;
    private const double TopRatio = 3.5;
    private const double FastestHold = 12;
    private const double HoldDamping = 1.4;
    private const double MostDeflection = 0.1;

    // Held this stiffly, a link twice as heavy as the spec's sags by a sixth of a radian, and does not topple.
    private const double StiffnessOverWeight = 6;

    private readonly double _sineLoad;
    private readonly double _cosineLoad;

    public ExcitationPlan(Spec spec, double? torque, double? seconds)
    {
        RequireFit(spec, torque, seconds);
        var links = ReferenceLinks.Of(spec.Robot);
        Vector pose = Vector.Build.DenseOfArray(spec.Impedance.Position);
        var joint = new JointModel(
            links.At(pose, 0 * pose).Mass[0, 0],
            spec.Robot.MotorInertia[0, 0],
            spec.Robot.Stiffness[0, 0]
        );
        Spec = spec;
        Inertia = joint.Inertia;
        Unit = spec.MotionScale(0);
        Seconds = seconds ?? UsualSeconds;
        _cosineLoad = links.Gravity(0 * pose)[0];
        _sineLoad = links.Gravity(0 * pose + Math.PI / 2)[0];
        double resonance = 2 * Math.PI / joint.ResonanceSeconds;
        double lowest = resonance / ResonanceSpread;
        double highest = resonance * ResonanceSpread;
        double limit = spec.Limits.Torque[0];

        // Half a period each for the hold and for the difference of positions.
        double lag = (spec.Loop.DelaySamples + 1) * spec.Loop.Period;

        // A damper on the motor that acts a quarter of a period late drives the resonance. Its filter may take half the
        // lag that is left.
        double spare = Math.PI / 2 - highest * lag;
        double leastStiffness = spec.Slides(0) ? 0 : StiffnessOverWeight * double.Hypot(_sineLoad, _cosineLoad);
        double pace;
        HoldsByLink = spare < LeastSpareRadians;
        if (HoldsByLink)
        {
            // The link swings against the motor, so by its position a damper must be between one and three quarters
            // late. The filter gives nearly one.
            double corner = 0.8 * lowest * Math.Tan(lowest * lag);
            pace = Math.Min(Math.Min(FastestHold, 0.1 / lag), corner / 3);
            FilterSeconds = 1 / Math.Min(corner, 8 * pace);
        }
        else
        {
            FilterSeconds = Math.Tan(spare / 2) / highest;
            pace = Math.Min(
                Math.Min(FastestHold, resonance / 6),
                0.15 * joint.MotorInertia / (lag + FilterSeconds) / (HoldDamping * joint.Inertia)
            );
        }

        Stiffness = Math.Max(pace * pace * joint.Inertia, leastStiffness);
        Damping = HoldDamping * pace * joint.Inertia;
        if (highest * lag > Math.PI || Damping < 2 * Stiffness * (lag + FilterSeconds))
        {
            string rate = Number(spec.Loop.RateHz);
            string resonanceHz = Number(resonance / (2 * Math.PI), 2);
            throw new BadInputException(
                $"At {rate} Hz the loop is too slow to hold and excite a joint that resonates at about "
                    + $"{resonanceHz} Hz. Raise rate_hz, or lower delay_samples."
            );
        }

        Deflection = Math.Min(MostDeflection * Unit, limit / 2 / joint.Stiffness);
        Amplitude = torque
            ?? Math.Min(
                double.IsFinite(limit) ? UsualShareOfLimit * limit : joint.Stiffness * Deflection / 2,
                spec.Limits.ContinuousTorque[0]
            );

        // Where the range is short, a slow torque that overcomes the friction would also overshoot it.
        double range = Math.Min(Unit, spec.Limits.PositionMax[0] - spec.Limits.PositionMin[0]);
        From = Math.Clamp(Math.Sqrt(Amplitude / (joint.Inertia * range)), Math.Min(resonance / 12, 5), resonance / 5);
        To = Math.Min(TopRatio * resonance, 2 * Math.PI * spec.Loop.RateHz / 4);
    }

    public Spec Spec { get; }

    /// <summary>The joint's <see cref="Spec.MotionScale"/>.</summary>
    public double Unit { get; }

    /// <summary>Of link and motor together, by the spec.</summary>
    public double Inertia { get; }

    public double Seconds { get; }

    public double Stiffness { get; }

    public double Damping { get; }

    /// <summary>
    /// Whether the hold goes by the link's encoder and not the motor's, as it must where the loop is slow for the
    /// resonance.
    /// </summary>
    public bool HoldsByLink { get; }

    /// <summary>The time constant of the damper's speed.</summary>
    public double FilterSeconds { get; }

    /// <summary>The sweep's first frequency, in rad/s.</summary>
    public double From { get; }

    public double To { get; }

    /// <summary>The sweep's largest torque.</summary>
    public double Amplitude { get; }

    /// <summary>
    /// How far the spring may swing if the spec's limit allows: by the spec's K, to half the torque limit.
    /// </summary>
    public double Deflection { get; }

    public string Description
    {
        get
        {
            string fromHz = Number(From / (2 * Math.PI), 2);
            string toHz = Number(To / (2 * Math.PI), 3);
            string torque = $"{Number(Amplitude, 3)} {Spec.TorqueUnit(0)}";
            return $"The torque will sweep from {fromHz} to {toHz} Hz, at up to {torque} either way "
                + $"besides what holds the joint, and end after {Number(Seconds)} s. Keep clear of the link.";
        }
    }

    /// <summary>The weight at this position, by the spec.</summary>
    public double Load(double position) =>
        Spec.Slides(0) ? _cosineLoad : _sineLoad * Math.Sin(position) + _cosineLoad * Math.Cos(position);

    private static void RequireFit(Spec spec, double? torque, double? seconds)
    {
        double most = LargestShareOfLimit * spec.Limits.Torque[0];
        BadInputException.ThrowFirst(
            (
                spec.Joints > 1,
                $"--excite moves one joint, and the spec has {spec.Joints}. "
                    + "Lock the others, and give a spec of that joint alone."
            ),
            (
                spec.SignalChains[0].LinkEncoder is null,
                "--excite needs an encoder on each side of the spring. "
                    + "With one, q is worked out from the spec's stiffness, and identify would only find that again."
            ),
            (torque > most, $"--excite-torque may be {Number(most)} at most, which is half the torque limit."),
            (seconds < FewestSeconds, $"--excite needs a --duration of {FewestSeconds} s or more.")
        );
    }
}
