using ImpedanceCodegen.Compiler.Diagnostics;
using static ImpedanceCodegen.Compiler.Diagnostics.Wording;

namespace ImpedanceCodegen.Compiler.Specs;

/// <summary>Whether the drives on a CAN bus can run the loop that the certificate judges.</summary>
internal sealed class CanBudget(Spec spec, CanHardware hardware, DiagnosticBag diagnostics)
{
    /// <summary>An estimate of how long a drive takes to answer. Only the last answer leaves the bus idle.</summary>
    public const double ReplySeconds = 50e-6;

    // Beyond this share of its range, the driver takes a position or a speed for a fault.
    private const double UsableShare = 0.99;

    private static readonly int[] UsualAdapterBauds = [115200, 230400, 460800, 921600, 1_000_000, 2_000_000, 3_000_000];

    private double RateHz => spec.Loop.RateHz;

    /// <summary>From the first command leaving the controller to the last reply reaching it, at worst.</summary>
    public static double RoundTripSeconds(CanHardware hardware) =>
        BusSeconds(hardware) + ReplySeconds + AdapterSeconds(hardware);

    /// <summary>
    /// About how long after a joint's link encoder is read its drive samples the motor. The links are read in turn once
    /// the commands have left, and a drive samples halfway through its own share of the frames.
    /// </summary>
    public static double MotorSampleSeconds(CanHardware hardware, int joint)
    {
        double share = (BusSeconds(hardware) + CanAdapterText.Seconds(hardware)) / hardware.Joints.Count;
        double earlierLinks = hardware.Joints.Take(joint).Sum(other => other.Link?.Chip?.ReadingSeconds ?? 0);
        return hardware.AdapterLatencySeconds / 2 + (joint + 0.5) * share - earlierLinks;
    }

    public static string? DelayProblem(Spec spec) =>
        spec.Loop.DelaySamples == 1
            ? null
            : $"delay_samples is {spec.Loop.DelaySamples}, but a CAN drive's round trip delays each torque by one "
                + "period. Set delay_samples = 1, so that the certificate judges the loop that runs.";

    /// <summary>Why the round trip does not fit a period, or null.</summary>
    public static string? RateProblem(Spec spec, CanHardware hardware)
    {
        double roundTrip = RoundTripSeconds(hardware);
        if (roundTrip <= spec.Loop.Period)
        {
            return null;
        }

        string drives = Count(hardware.Joints.Count, $"{hardware.Drive.Keyword} drive");
        string frames = Milliseconds(BusSeconds(hardware));
        string latency = Milliseconds(ReplySeconds + AdapterSeconds(hardware));
        string period = Milliseconds(spec.Loop.Period);
        string cure = PracticalRates.SlowBusCure(FasterBus(spec, hardware), Math.Floor(1 / roundTrip));
        return $"The frames of {drives} take up to {frames} ms at {hardware.BitRate} bit/s, the adapter and the last "
            + $"reply {latency} ms more, and a period is {period} ms. {cure}";
    }

    public BusTiming Check()
    {
        int earlierErrors = diagnostics.ErrorCount;
        Report(Rule.BytesDoNotFit, RateProblem(spec, hardware), "hardware.bitrate", "loop.rate_hz");
        Report(Rule.HardwareMismatch, SlcanRates.Problem(hardware), "hardware.bitrate", "hardware.adapter");
        Report(Rule.RoundTripTooLong, DelayProblem(spec), "loop.delay_samples", "loop");
        Report(Rule.WatchdogTooShort, WatchdogProblem(), "hardware.watchdog_s", "hardware");
        for (int joint = 0; joint < hardware.Joints.Count; joint++)
        {
            CanJointSpec devices = hardware.Joints[joint];
            Report(Rule.BytesDoNotFit, SensorProblem(devices.JointSensor, joint), "hardware.joint");
            Report(Rule.BytesDoNotFit, SensorProblem(devices.ExternalSensor, joint), "hardware.joint");
            Report(Rule.HardwareMismatch, TorqueProblem(devices, joint), "limits.torque");
            Report(Rule.HardwareMismatch, SpeedProblem(devices, joint), "limits.speed");
            string? lowEnd = PositionProblem(devices, joint, "position_min", spec.Limits.PositionMin[joint]);
            string? highEnd = PositionProblem(devices, joint, "position_max", spec.Limits.PositionMax[joint]);
            Report(Rule.HardwareMismatch, lowEnd, "limits.position_min");
            Report(Rule.HardwareMismatch, highEnd, "limits.position_max");
        }

        if (hardware.Joints.Any(joint => joint.Link is null))
        {
            Report(Rule.LinkFromSpring, InferredLink.Warning, "hardware.joint");
        }

        string links = EncoderChipBudget.Check(spec, hardware.Joints.Select(joint => joint.Link?.Chip), diagnostics);
        bool fits = diagnostics.ErrorCount == earlierErrors;
        string can = fits ? "can" : "cannot";
        string load = Number(100 * BusSeconds(hardware) * RateHz, 3);
        string roundTrip = Number(100 * RoundTripSeconds(hardware) * RateHz, 3);
        string latency = Milliseconds(AdapterSeconds(hardware));
        return new BusTiming(
            fits,
            $"The CAN bus {can} run this loop. Its frames take {load}% of a period, and a round trip {roundTrip}%."
                + links,
            $"by counting bits with the most stuffing, and {latency} ms for the adapter, without the law's own time"
        );
    }

    /// <summary>The settings of the bus and its adapter with which the round trip fits, or null.</summary>
    private static string? FasterBus(Spec spec, CanHardware hardware)
    {
        CanHardware fastest = hardware with { BitRate = CanHardware.HighestBitRate };
        string raiseBitRate = $"Set bitrate = {fastest.BitRate} here and on the drives";
        if (RoundTripSeconds(fastest) <= spec.Loop.Period)
        {
            return raiseBitRate;
        }

        if (hardware.Baud is null)
        {
            return null;
        }

        int baud = UsualAdapterBauds.FirstOrDefault(usual =>
            RoundTripSeconds(fastest with { Baud = usual }) <= spec.Loop.Period
        );
        if (baud == 0)
        {
            return null;
        }

        string adapter = $"baud = {baud} here and on the adapter";
        return hardware == fastest ? $"Set {adapter}" : $"{raiseBitRate} and {adapter}";
    }

    private static double AdapterSeconds(CanHardware hardware) =>
        hardware.AdapterLatencySeconds + CanAdapterText.Seconds(hardware);

    private static double BusSeconds(CanHardware hardware)
    {
        CanDriveDescriptor drive = hardware.Drive;
        IEnumerable<CanFrameShape> frames = drive.UnaskedFrame is null
            ? drive.Frames
            : [.. drive.Frames, drive.UnaskedFrame];
        double oneDrive = frames.Sum(frame => CanFrameTime.Seconds(frame, hardware.BitRate, hardware.DataBitRate));
        return hardware.Joints.Count * oneDrive;
    }

    private static string Milliseconds(double seconds) => Number(1e3 * seconds, 3);

    private void Report(Rule rule, string? problem, params string[] keys)
    {
        if (problem is not null)
        {
            diagnostics.Add(rule, spec.PlaceOf(keys), problem);
        }
    }

    private string? WatchdogProblem()
    {
        const int Periods = BusTiming.FewestPeriodsPerWatchdog;
        int step = hardware.Drive.WatchdogStepMilliseconds;
        int milliseconds = hardware.WatchdogMilliseconds / step * step;
        if (milliseconds * RateHz >= 1000 * Periods)
        {
            return null;
        }

        string cure = PracticalRates.WatchdogCure(RateHz, stepsPerSecond: 100);
        return $"The drives' watchdog of {milliseconds} ms lasts less than {Periods} periods, "
            + $"and would trip in normal running. {cure}";
    }

    private string? SensorProblem(SensorSpec? sensor, int joint)
    {
        string? problem = sensor is null ? null : SerialBudget.SensorProblem(sensor, RateHz);
        return problem is null ? null : $"On {spec.JointLabel(joint)}: {problem}";
    }

    /// <summary>The certificate's findings on saturation take the spec's limit as the one that acts.</summary>
    private string? TorqueProblem(CanJointSpec devices, int joint)
    {
        double limit = spec.Limits.Torque[joint];
        double most = (devices.Ranges?.Torque ?? double.PositiveInfinity) * devices.GearRatio;
        if (double.IsInfinity(limit) || limit <= most)
        {
            return null;
        }

        return $"The torque limit of {spec.JointLabel(joint)} is {Number(limit)}, "
            + $"and its drive can be sent {Number(most)} "
            + "at most. Lower torque in [limits], or check model and gear_ratio.";
    }

    private string? SpeedProblem(CanJointSpec devices, int joint)
    {
        double limit = spec.Limits.Speed[joint];
        double most = UsableShare * (devices.Ranges?.Speed ?? double.PositiveInfinity) / devices.GearRatio;
        if (double.IsInfinity(limit) || limit <= most)
        {
            return null;
        }

        return $"The speed limit of {spec.JointLabel(joint)} is {Number(limit)}, and its drive can report "
            + $"{Number(most)} at most, so it would fault in mid-motion. "
            + "Lower speed in [limits], or check model and gear_ratio.";
    }

    private string? PositionProblem(CanJointSpec devices, int joint, string key, double limit)
    {
        double reach = UsableShare * (devices.Ranges?.Position ?? double.PositiveInfinity) / devices.GearRatio;
        double middle = MiddleOfDrivesRange(devices, joint);
        if (double.IsInfinity(limit) || Math.Abs(limit - middle) <= reach)
        {
            return null;
        }

        return $"The {key} of {spec.JointLabel(joint)} is {Number(limit)}, and its drive can report positions only "
            + $"within {Number(reach)} of {Number(middle)}, so it would fault in mid-motion. "
            + "Narrow the positions in [limits], or check model and gear_ratio.";
    }

    /// <summary>
    /// The joint's position at which the drive reads zero. A drive that forgets its turns reads about zero wherever it
    /// is switched on, which is taken to be midway between the limits, or else the set position.
    /// </summary>
    private double MiddleOfDrivesRange(CanJointSpec devices, int joint)
    {
        if (devices.Motor.WrapTurns == 0)
        {
            return 0 - devices.Motor.Offset;
        }

        double least = spec.Limits.PositionMin[joint];
        double most = spec.Limits.PositionMax[joint];
        bool isOpenEnded = double.IsInfinity(least) || double.IsInfinity(most);
        return isOpenEnded ? spec.Impedance.Position[joint] : (least + most) / 2;
    }
}
