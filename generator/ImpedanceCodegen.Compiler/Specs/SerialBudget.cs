using ImpedanceCodegen.Compiler.Diagnostics;
using static ImpedanceCodegen.Compiler.Diagnostics.Wording;

namespace ImpedanceCodegen.Compiler.Specs;

/// <summary>Whether serial devices can run the loop that the certificate judges.</summary>
internal sealed class SerialBudget(Spec spec, SerialHardware hardware, DiagnosticBag diagnostics)
{
    private const int BitsPerByte = 10;

    /// <summary>What is assumed of a high-speed USB adapter whose latency the spec does not state.</summary>
    private const double AssumedLatencySeconds = 0.00025;

    private double RateHz => spec.Loop.RateHz;

    private double LatencyPerCycle =>
        hardware.Drive.ExchangesPerCycle * (hardware.LatencySeconds ?? AssumedLatencySeconds);

    public static CycleBytes BytesPerCycle(SerialHardware hardware)
    {
        CycleBytes bytes = hardware.Drive.Bytes;
        CycleBytes more = hardware.Drive.MoreBytesWithLinkEncoder;
        bool readsLink = hardware.Link is not null && hardware.LinkChip is null;
        return readsLink ? new CycleBytes(bytes.Sent + more.Sent, bytes.Received + more.Received) : bytes;
    }

    /// <summary>About how long after a command leaves the drive samples its motor.</summary>
    public static double MotorSampleSeconds(SerialHardware hardware)
    {
        int bytes = hardware.Drive.BytesBeforeSample ?? BytesPerCycle(hardware).Sent;
        double latency = hardware.LatencySeconds ?? AssumedLatencySeconds;
        return latency / 2 + SecondsOf(bytes, hardware.Baud);
    }

    public static string? DelayProblem(Spec spec) =>
        spec.Loop.DelaySamples > 0
            ? null
            : "delay_samples is 0, but a serial drive's round trip delays each torque by one period. "
                + "Set delay_samples = 1, so that the certificate judges the loop that runs.";

    /// <summary>The sensor must keep up with the loop. If it cannot at any baud rate, its readings are held.</summary>
    private static string? OutputRateProblem(SensorSpec sensor, double rateHz)
    {
        IReadOnlyList<OutputRate> rates = sensor.Type.OutputRates;
        if (rates.Count == 0)
        {
            return null;
        }

        OutputRate needed = rates.FirstOrDefault(rate => rate.Hz >= rateHz) ?? rates[rates.Count - 1];
        OutputRate? allowed = rates.LastOrDefault(rate => rate.Baud <= sensor.Baud);
        string keyword = sensor.Type.Keyword;
        string setBaud = $"Set baud = {needed.Baud} here and on the device";
        if (allowed is null)
        {
            return $"The {keyword} sensor does not work at {sensor.Baud} baud. {setBaud}.";
        }

        if (allowed.Hz < needed.Hz)
        {
            return $"At {sensor.Baud} baud, the {keyword} sensor sends at no more than {allowed.Hz} Hz. "
                + $"{setBaud}, or lower rate_hz to {allowed.Hz} or less.";
        }

        int cyclesWithoutFrame = (int)(rateHz / allowed.Hz);
        if (sensor.HoldCycles < cyclesWithoutFrame)
        {
            string cure =
                rateHz <= PracticalRates.HighestHz
                    ? $"Raise hold_cycles to {cyclesWithoutFrame}, or lower rate_hz."
                    : $"Lower rate_hz to {allowed.Hz} or less.";
            return $"The {keyword} sensor sends at no more than {allowed.Hz} Hz. {cure}";
        }

        return null;
    }

    /// <summary>The cure for bytes that do not fit a period.</summary>
    private static string Cure(int bytes, int baud, double latency, IEnumerable<int> usualBauds, double rateHz)
    {
        int enough = usualBauds.FirstOrDefault(usual => Fits(SecondsOf(bytes, usual) + latency, rateHz));
        double highestRate = Math.Floor(10 / (SecondsOf(bytes, baud) + latency)) / 10;
        string? fasterBus = enough == 0 ? null : $"Set baud = {enough} here and on the device";
        return PracticalRates.SlowBusCure(fasterBus, highestRate);
    }

    /// <summary>Why a sensor cannot give the loop its readings, with the cure, or null.</summary>
    public static string? SensorProblem(SensorSpec sensor, double rateHz) =>
        OutputRateProblem(sensor, rateHz) ?? FrameProblem(sensor, rateHz);

    public BusTiming Check()
    {
        int earlierErrors = diagnostics.ErrorCount;
        int bytes = BytesPerCycle(hardware).Total;
        CheckDrive(bytes);
        CheckSensor("hardware.joint_sensor", hardware.JointSensor);
        CheckSensor("hardware.external_sensor", hardware.ExternalSensor);
        CheckDelay();
        CheckWatchdog();
        WarnOfInferredLink();
        string link = EncoderChipBudget.Check(spec, [hardware.LinkChip], diagnostics);

        bool fits = diagnostics.ErrorCount == earlierErrors;
        string can = fits ? "can" : "cannot";
        string share = Number(100.0 * BitsPerByte * bytes * RateHz / hardware.Baud, 3);
        string latencyShare = Number(100 * LatencyPerCycle * RateHz, 3);
        string latency = hardware.LatencySeconds is null ? "an assumed latency" : "the stated latency";
        return new BusTiming(
            fits,
            $"The devices {can} run this loop. The drive's {bytes} bytes take {share}% of a period, "
                + $"and {latency} {latencyShare}% more.{link}",
            "by counting bytes; `run` measures the real round trip"
        );
    }

    private static double SecondsOf(int bytes, int baud) => (double)BitsPerByte * bytes / baud;

    /// <summary>A latency that is only assumed refuses nothing, since a board's own UART has none.</summary>
    private void CheckDrive(int bytes)
    {
        double seconds = SecondsOf(bytes, hardware.Baud);
        if (Fits(seconds + LatencyPerCycle, RateHz))
        {
            return;
        }

        bool isAssumed = hardware.LatencySeconds is null;
        string what = $"A cycle of the {hardware.Drive.Keyword} drive";
        string latency = Number(1e3 * LatencyPerCycle, 3);
        string message =
            $"{DescribeBytes(what, bytes, hardware.Baud, RateHz)} "
            + (isAssumed ? $"A USB adapter adds about {latency} ms. " : $"The stated latency adds {latency} ms. ")
            + Cure(bytes, hardware.Baud, LatencyPerCycle, hardware.Drive.UsualBauds, RateHz);
        if (isAssumed)
        {
            message += " If you know the latency, state it as adapter_latency_s.";
        }

        Rule rule = isAssumed && Fits(seconds, RateHz) ? Rule.NoRoomForLatency : Rule.BytesDoNotFit;
        diagnostics.Add(rule, spec.PlaceOf("hardware.baud", "hardware"), message);
    }

    /// <summary>A sensor streams, so its latency delays its frames and does not slow them.</summary>
    private void CheckSensor(string table, SensorSpec? sensor)
    {
        if (sensor is null)
        {
            return;
        }

        string? problem = SensorProblem(sensor, RateHz);
        if (problem is not null)
        {
            diagnostics.Add(Rule.BytesDoNotFit, spec.PlaceOf(table + ".baud", table), problem);
        }
    }

    private static string? FrameProblem(SensorSpec sensor, double rateHz)
    {
        SerialSensorDescriptor type = sensor.Type;
        if (Fits(SecondsOf(type.BytesPerFrame, sensor.Baud), rateHz))
        {
            return null;
        }

        string bytes = DescribeBytes($"A frame of the {type.Keyword} sensor", type.BytesPerFrame, sensor.Baud, rateHz);
        return $"{bytes} {Cure(type.BytesPerFrame, sensor.Baud, latency: 0, type.UsualBauds, rateHz)}";
    }

    private static bool Fits(double seconds, double rateHz)
    {
        // So that bytes which fill a period exactly are not refused for the last bit of a quotient.
        const double RoundingAllowance = 1e-12;
        return seconds * rateHz <= 1 + RoundingAllowance;
    }

    private static string DescribeBytes(string what, int bytes, int baud, double rateHz)
    {
        string duration = Number(1e3 * SecondsOf(bytes, baud), 3);
        string period = Number(1e3 / rateHz, 3);
        return $"{what} is {bytes} bytes, which take {duration} ms at {baud} baud, and a period is {period} ms.";
    }

    private void CheckDelay()
    {
        string? problem = DelayProblem(spec);
        if (problem is not null)
        {
            diagnostics.Add(Rule.RoundTripTooLong, spec.PlaceOf("loop.delay_samples"), problem);
        }
    }

    private void CheckWatchdog()
    {
        const int Periods = BusTiming.FewestPeriodsPerWatchdog;
        int step = hardware.Drive.WatchdogStepMilliseconds;
        int milliseconds = hardware.WatchdogMilliseconds / step * step;
        if (milliseconds * RateHz < 1000 * Periods)
        {
            string rate = Number(RateHz, 10);
            string cure = PracticalRates.WatchdogCure(RateHz, stepsPerSecond: 100);
            diagnostics.Add(
                Rule.WatchdogTooShort,
                spec.PlaceOf("hardware.watchdog_s", "hardware"),
                $"The drive's watchdog of {milliseconds} ms lasts less than {Periods} periods at {rate} Hz, "
                    + $"and would trip in normal running. {cure}"
            );
        }
    }

    private void WarnOfInferredLink()
    {
        if (hardware.Link is not null)
        {
            return;
        }

        string message = InferredLink.Warning;
        if (hardware.Motor.WrapTurns != 0)
        {
            string reach = Number(Math.PI * hardware.Motor.WrapTurns / hardware.GearRatio, 3);
            message += $" Start with the joint within {reach} rad of position, or the motor's turn is mistaken.";
        }

        diagnostics.Add(Rule.LinkFromSpring, spec.PlaceOf("hardware.link_encoder", "hardware.drive"), message);
    }
}
