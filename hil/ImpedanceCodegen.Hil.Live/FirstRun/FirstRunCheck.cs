using ImpedanceCodegen.Bridge.Link;
using ImpedanceCodegen.Compiler.Diagnostics;
using ImpedanceCodegen.Compiler.Specs;
using ImpedanceCodegen.Hil.Reference;
using ImpedanceCodegen.Runtime;

namespace ImpedanceCodegen.Hil.Live;

/// <summary>
/// Moves each joint a little with the loop open: it rests, is pushed forward by hand, and then makes a stroke each way
/// under a low torque. Nothing here assumes a sign.
/// </summary>
internal sealed class FirstRunCheck(Spec spec, OpenLoop loop, IOperator user)
{
    public const double UsualShareOfLimit = 0.1;
    public const double LargestShareOfLimit = OpenLoopDrive.LargestShareOfLimit;

    private const double RestSeconds = 0.3;
    private const double MostDrift = 0.01;
    private const double PushTravel = 0.05;
    private const double LeastPushTravel = 0.003;
    private const double LongestPressSeconds = 0.5;
    private const double LongestVirtualPushSeconds = 3;
    private const double PushFilterHz = 5;
    private const double StrokeTravel = 0.04;
    private const double LongestRampSeconds = 4;
    private const double HoldSeconds = 1.5;
    private const double LongestBrakeSeconds = 1.5;
    private const double PauseSeconds = 0.2;

    private readonly ReferenceLinks _links = ReferenceLinks.Of(spec.Robot);

    /// <summary>The largest torque. If not set, a share of the limit.</summary>
    public double? PeakTorque { get; init; }

    /// <summary>Whether the torque may come on without a key.</summary>
    public bool MayStart { get; set; }

    /// <summary>In a virtual run, the rig, which has a hand to push with.</summary>
    public VirtualDevices? Rig { get; init; }

    public List<FirstRunFinding> Run()
    {
        List<FirstRunFinding> findings = [];
        try
        {
            for (int joint = 0; joint < spec.Joints; joint++)
            {
                findings.AddRange(Examine(joint));
            }
        }
        catch (CheckStoppedException stop)
        {
            string name = stop.Fault == Fault.None ? FirstRunFinding.Stopped : CheckName.Guard;
            findings.Add(new FirstRunFinding(0, name, FirstRunOutcome.Fail, stop.Message));
        }
        finally
        {
            loop.Release();
        }

        return findings;
    }

    private int Cycles(double seconds) => (int)Math.Ceiling(seconds * spec.Loop.RateHz);

    private List<FirstRunFinding> Examine(int joint)
    {
        List<Observation> rest = Rest(joint);
        Vector pose = Vector.Build.Dense(loop.LinkPositions());
        var model = new JointModel(
            _links.At(pose, 0 * pose).Mass[joint, joint],
            spec.Robot.MotorInertia[joint, joint],
            spec.Robot.Stiffness[joint, joint]
        );
        double limit = spec.Limits.Torque[joint];
        double usual = double.IsFinite(limit) ? UsualShareOfLimit * limit : 4 * model.Inertia;
        double peak = PeakTorque ?? Math.Min(usual, spec.Limits.ContinuousTorque[joint]);
        bool hasHand = Rig is not null || user.IsPresent;
        PushDirections push = hasHand ? Push(joint, rest, peak, model) : PushDirections.Unknown;
        AwaitEnable(joint, peak);
        Rest(joint);
        List<Observation> strokes = new(
            2 * Cycles(LongestRampSeconds + HoldSeconds + LongestBrakeSeconds + PauseSeconds) + 4
        );
        loop.Arm();
        int[] responses = [Stroke(joint, 1, peak, model, strokes), Stroke(joint, -1, peak, model, strokes)];
        loop.Release();
        Rig?.Steady();
        var evidence = new Evidence
        {
            Rest = [.. rest.Select(Loaded)],
            PushedLink = push.Link,
            PushedSensor = push.Sensor,
            Strokes = [.. strokes.Select(Loaded)],
            Responses = responses,
        };
        return new Judgement(spec, joint, model, peak, evidence).Findings();

        Observation Loaded(Observation seen)
        {
            pose[joint] = seen.Link;
            return seen with { Gravity = _links.Gravity(pose)[joint] };
        }
    }

    private List<Observation> Rest(int joint)
    {
        List<Observation> seen = [.. Enumerable.Range(0, Cycles(RestSeconds) + 1).Select(_ => loop.Cycle(joint))];
        double drift = seen.Max(at => Math.Max(Math.Abs(at.Link - seen[0].Link), Math.Abs(at.Motor - seen[0].Motor)));
        if (drift <= MostDrift * loop.Unit(joint))
        {
            return seen;
        }

        throw new CheckStoppedException(
            $"{spec.JointTitle(joint)} moved by {Wording.Number(drift, 2)} {spec.PositionUnit(joint)} "
                + "with no torque on. "
                + "Let it hang at rest, with hands off, and run the check again."
        );
    }

    /// <summary>Only a hand can say which way is forward, and load the external sensor.</summary>
    private PushDirections Push(int joint, List<Observation> rest, double peak, JointModel model)
    {
        if (Rig is null)
        {
            user.Tell(
                $"The motor is off. Push link {joint + 1} forward by hand, the way that q grows, "
                    + "and beyond the external sensor if there is one. (s skips this)"
            );
            MayStart = false;
        }
        else
        {
            user.Tell($"A virtual hand pushes link {joint + 1} forward.");
            Rig.Push(joint, Math.Max(model.Inertia * loop.Unit(joint), 0.2 * peak));
        }

        PushDirections directions = WatchPush(joint, rest, peak, model);
        Rig?.Steady();
        return directions;
    }

    /// <summary>Waits until the link has moved far enough, or has been pressed hard for long enough.</summary>
    private PushDirections WatchPush(int joint, List<Observation> rest, double peak, JointModel model)
    {
        Observation start = rest[^1];
        double zero = rest.Average(at => at.ExternalTorque);
        double noise = Math.Sqrt(rest.Average(at => Math.Pow(at.ExternalTorque - zero, 2)));
        double moved = 0;
        double felt = 0;
        double mostForward = 0;
        double mostBackward = 0;
        int cycles = 0;
        int pressedCycles = 0;
        while (Math.Abs(moved) < PushTravel * loop.Unit(joint) && pressedCycles < Cycles(LongestPressSeconds))
        {
            Observation at = loop.Cycle(joint);
            bool virtualHandGivesUp = Rig is not null && cycles > Cycles(LongestVirtualPushSeconds);
            if (loop.LastKey == Key.Skip || virtualHandGivesUp)
            {
                return PushDirections.Unknown;
            }

            moved = at.Link - start.Link;
            felt += spec.Loop.FilterShare(PushFilterHz) * (at.ExternalTorque - zero - felt);
            mostForward = Math.Max(mostForward, felt);
            mostBackward = Math.Max(mostBackward, -felt);

            // A gearbox that cannot be driven backwards lets the link move only as far as its spring.
            double springTorque = model.Stiffness * Math.Abs(moved - (at.Motor - start.Motor));
            double jointTorque = Math.Abs(at.JointTorque - start.JointTorque);
            bool isPressed = Math.Max(Math.Abs(felt), Math.Max(springTorque, jointTorque)) > peak;
            pressedCycles = isPressed ? pressedCycles + 1 : 0;
            cycles++;
        }

        // With one encoder, a small motion of the link is only the joint sensor's word.
        bool hasLinkEncoder = spec.SignalChains[joint].LinkEncoder is not null;
        double leastTravel = (hasLinkEncoder ? LeastPushTravel : PushTravel) * loop.Unit(joint);
        int link = Math.Abs(moved) >= leastTravel ? Math.Sign(moved) : 0;

        // The sensor's reading must stand out from its noise, and from what it read the other way.
        double leastTorque = Math.Max(Math.Max(4 * noise, 0.02 * peak), 2 * Math.Min(mostForward, mostBackward));
        bool isClear = Math.Max(mostForward, mostBackward) > leastTorque;
        return new PushDirections(link, isClear ? Math.Sign(mostForward - mostBackward) : 0);
    }

    /// <summary>After a hand has been on the link, only a key can say that it is off again.</summary>
    private void AwaitEnable(int joint, double peak)
    {
        string torque = $"{Wording.Number(peak, 3)} {spec.TorqueUnit(joint)}";
        string what = $"{spec.JointLabel(joint)} a little each way, with a torque of {torque} at most";
        user.Tell(MayStart ? $"Moving {what}." : $"Let go, and let it come to rest. Press e to move {what}.");
        while (!MayStart)
        {
            loop.Cycle(joint);
            if (loop.LastKey == Key.Enable)
            {
                return;
            }
        }
    }

    /// <summary>
    /// The torque grows until the joint has moved a little, and is then reversed until it stands. Returns the motor's
    /// direction times the torque's.
    /// </summary>
    private int Stroke(int joint, int sign, double peak, JointModel model, List<Observation> seen)
    {
        double slope =
            Math.Clamp(4 * model.Inertia * loop.Unit(joint), peak / LongestRampSeconds, peak) * spec.Loop.Period;
        double level = 0;
        double link = 0;
        double motor = 0;
        seen.Add(loop.Cycle(joint));
        Observation first = seen[^1];
        int held = 0;
        while (Math.Max(Math.Abs(link), Math.Abs(motor)) < StrokeTravel * loop.Unit(joint))
        {
            if (held > Cycles(HoldSeconds))
            {
                throw new CheckStoppedException(
                    $"{spec.JointTitle(joint)} hardly moved under a torque of "
                        + $"{Wording.Number(sign * peak, 3)} {spec.TorqueUnit(joint)}. "
                        + "Free it, check the motor's power, or raise --check-torque."
                );
            }

            level = Math.Min(level + slope, peak);
            seen.Add(loop.Cycle(joint, sign * level));
            link = seen[^1].Link - first.Link;
            motor = seen[^1].Motor - first.Motor;
            if (level >= peak)
            {
                held++;
            }
        }

        int brakeCycles = 0;
        while (brakeCycles < Cycles(LongestBrakeSeconds) && Momentum() > 0)
        {
            seen.Add(loop.Cycle(joint, -sign * level));
            brakeCycles++;
        }

        for (int cycle = 0; cycle < Cycles(PauseSeconds); cycle++)
        {
            seen.Add(loop.Cycle(joint));
        }

        return Math.Abs(motor) > 0.02 * Math.Abs(link) ? sign * Math.Sign(motor) : 0;

        // Each speed counts along its own encoder's travel, so neither sign nor scale matters.
        double Momentum()
        {
            double ofMotor =
                Math.Abs(motor) > 0.1 * Math.Abs(link) ? model.MotorInertia * loop.MotorSpeed(joint) / motor : 0;
            double ofLink =
                Math.Abs(link) > 0.1 * Math.Abs(motor) ? model.LinkInertia * loop.LinkSpeed(joint) / link : 0;
            return ofMotor + ofLink;
        }
    }

    /// <summary>Which way the readings went under a forward push: 1, −1, or 0 for not known.</summary>
    private sealed record PushDirections(int Link, int Sensor)
    {
        public static PushDirections Unknown { get; } = new(0, 0);
    }
}
