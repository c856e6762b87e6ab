using ImpedanceCodegen.Compiler.Diagnostics;
using ImpedanceCodegen.Compiler.Specs;
using ImpedanceCodegen.Runtime;

namespace ImpedanceCodegen.Hil.Live;

/// <summary>
/// Compares what was commanded with what the law saw in the run's last sample, and words the differences. Only
/// <see cref="Warnings"/> allocates.
/// </summary>
internal sealed class CommandWatch(Spec spec, Snapshot sample)
{
    private readonly Cut[] _cuts =
    [
        CutOf(CommandLimiting.PositionRange, "position", Commanded.Position),
        CutOf(CommandLimiting.VelocityRange, "speed", Commanded.Velocity),
        CutOf(CommandLimiting.TorqueRange, "torque", Commanded.Torque),
        CutOf(CommandLimiting.StiffnessRange, "stiffness", Commanded.Stiffness),
        CutOf(CommandLimiting.DampingRange, "damping", Commanded.Damping),
        new(
            CommandLimiting.TrajectoryTimeout,
            "A trajectory got no new point in time, and came to rest. Send its points more often, and end it with a "
                + "speed of 0."
        ),
    ];

    private readonly CommandBounds _bounds = new(spec);
    private readonly double[] _withinRange = new double[spec.Joints];
    private readonly SlewLag _position = new(spec.Joints);
    private readonly SlewLag _stiffness = new(spec.Joints);
    private readonly SlewLag _damping = new(spec.Joints);
    private CommandLimiting _seen;
    private CommandLimiting _told;
    private bool _lastPositionHadSpeed;
    private bool _hasStiffnessTargets;

    // What has acted since the set position was last on time, and what had when it lagged most.
    private CommandLimiting _sinceOnTime;
    private CommandLimiting _atWorstLag;
    private bool _hadSpeedAtWorstLag;

    /// <summary>Call it once for each sample.</summary>
    public void Observe()
    {
        _seen |= sample.CommandLimiting;
        if (!sample.IsEnabled)
        {
            EndTargets();
            _sinceOnTime = CommandLimiting.None;
            return;
        }

        bool isHeldBack = Shows(CommandLimiting.PositionSlew);
        _sinceOnTime = isHeldBack ? _sinceOnTime | sample.CommandLimiting : CommandLimiting.None;
        _position.AddSample(sample.SetPosition, sample.Seconds, isHeldBack);
        _stiffness.AddSample(sample.Stiffness, sample.Seconds, Shows(CommandLimiting.StiffnessSlew));
        _damping.AddSample(sample.Damping, sample.Seconds, Shows(CommandLimiting.DampingSlew));
    }

    /// <summary>Call it when the torque goes off, so that a target that was never reached counts too.</summary>
    public void EndTargets()
    {
        bool isWorst = _position.EndTarget();
        if (isWorst)
        {
            KeepCauseOfLag();
        }

        _stiffness.EndTarget();
        _damping.EndTarget();
    }

    public void ForgetTargets()
    {
        _position.ForgetTarget();
        _stiffness.ForgetTarget();
        _damping.ForgetTarget();
    }

    public void Add(JointTargets targets)
    {
        // While the torque is off, nothing is slewed.
        if (!sample.IsEnabled)
        {
            return;
        }

        bool isWorst = Add(_position, targets, Commanded.Position, sample.SetPosition);
        if (isWorst)
        {
            KeepCauseOfLag();
        }

        if (targets.Has(Commanded.Position))
        {
            _lastPositionHadSpeed = targets.Has(Commanded.Velocity);
        }

        _hasStiffnessTargets |= targets.Has(Commanded.Stiffness);
        Add(_stiffness, targets, Commanded.Stiffness, sample.Stiffness);
        Add(_damping, targets, Commanded.Damping, sample.Damping);
    }

    /// <summary>A warning of a kind of cut that has not been taken yet, or null.</summary>
    public string? TakeNewCut()
    {
        foreach (Cut cut in _cuts)
        {
            if ((_seen & ~_told & cut.Flag) != 0)
            {
                _told |= cut.Flag;
                return cut.Warning;
            }
        }

        return null;
    }

    public IEnumerable<string> Warnings()
    {
        const string GainAdvice = "Lower gain_slew_s in [supervisor].";
        string givingWay = _hasStiffnessTargets ? " Under load, a rise of stiffness also makes it give way." : "";
        string?[] distortions =
        [
            Distortion(_position, "set position", units => units.Position, PositionAdvice() + givingWay),
            Distortion(_stiffness, "stiffness", units => units.Stiffness, GainAdvice),
            Distortion(_damping, "damping", units => units.Damping, GainAdvice),
        ];
        IEnumerable<string> cuts = _cuts.Where(cut => (_seen & cut.Flag) != 0).Select(cut => cut.Warning);
        return cuts.Concat(distortions.OfType<string>());
    }

    private static Cut CutOf(CommandLimiting flag, string name, Commanded kind) =>
        new(flag, $"A commanded {name} was cut to {CommandBounds.Source(kind)}.");

    private bool Shows(CommandLimiting flag) => (sample.CommandLimiting & flag) != 0;

    private void KeepCauseOfLag()
    {
        _atWorstLag = _sinceOnTime;
        _hadSpeedAtWorstLag = _lastPositionHadSpeed;
    }

    private bool Add(SlewLag lag, JointTargets targets, Commanded kind, ReadOnlySpan<double> present)
    {
        if (!targets.Has(kind))
        {
            return false;
        }

        for (int joint = 0; joint < _withinRange.Length; joint++)
        {
            _withinRange[joint] = _bounds.Cut(kind, joint, targets[kind][joint]);
        }

        bool isTrajectory = kind == Commanded.Position && targets.Has(Commanded.Velocity);
        return lag.AddTarget(_withinRange, present, sample.Seconds, isTrajectory);
    }

    private string PositionAdvice()
    {
        if (!_hadSpeedAtWorstLag)
        {
            return "Raise set_position_speed in [supervisor], or give the speeds with the positions.";
        }

        if ((_atWorstLag & CommandLimiting.VelocitySlew) != 0)
        {
            return "Raise set_acceleration in [supervisor], or begin at rest where the joint is.";
        }

        return "The speeds do not explain that motion. Correct them, begin where the joint is, "
            + "or raise set_position_speed in [supervisor].";
    }

    private string? Distortion(SlewLag lag, string name, Func<Units, string> unitOf, string advice)
    {
        if (lag.Worst() is not { } worst)
        {
            return null;
        }

        string subject = spec.Joints > 1 ? $"the {name} of {spec.JointLabel(worst.Joint - 1)}" : $"the {name}";
        string unit = unitOf(Units.Of(spec, worst.Joint - 1));
        string behind = $"{Wording.Number(worst.Lag, digits: 3)} {unit}";
        string span = Wording.Number(worst.Span, digits: 3);
        string time = Wording.Number(worst.Seconds);
        return $"The slew distorted the commands: at {time} s, {subject} was {behind} behind, in a span of {span}. "
            + advice;
    }

    private sealed record Cut(CommandLimiting Flag, string Warning);
}
