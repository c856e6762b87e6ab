using ImpedanceCodegen.Compiler.Diagnostics;
using static ImpedanceCodegen.Compiler.Diagnostics.Wording;

namespace ImpedanceCodegen.Compiler.Specs;

/// <summary>Whether a board with amplifiers can run the loop that the certificate judges.</summary>
internal sealed class AmplifierBudget(Spec spec, AmplifierHardware hardware, DiagnosticBag diagnostics)
{
    public static string? DelayProblem(Spec spec) =>
        spec.Loop.DelaySamples <= 1
            ? null
            : $"delay_samples is {spec.Loop.DelaySamples}, but a board commands an amplifier at once or one period "
                + "later. Set delay_samples to 0 or 1, and state the amplifier's own lag as current_lag_s.";

    public BusTiming Check()
    {
        int earlierErrors = diagnostics.ErrorCount;
        if (DelayProblem(spec) is { } problem)
        {
            diagnostics.Add(Rule.RoundTripTooLong, spec.PlaceOf("loop.delay_samples"), problem);
        }

        for (int joint = 0; joint < hardware.Joints.Count; joint++)
        {
            AmplifierJointSpec wiring = hardware.Joints[joint];
            CheckCounter(joint, wiring.Motor, wiring.GearRatio, "motor_counter_bits");
            CheckCounter(joint, wiring.Link, gearRatio: 1, "its link encoder's counter_bits");
        }

        if (hardware.Joints.Any(joint => joint.Link is null))
        {
            diagnostics.Add(Rule.LinkFromSpring, spec.PlaceOf("hardware.drive"), InferredLink.Warning);
        }

        bool fits = diagnostics.ErrorCount == earlierErrors;
        string can = fits ? "can" : "cannot";
        string timing =
            spec.Loop.DelaySamples == 0
                ? "Each command goes out as soon as it is computed, and that time is not in the certificate."
                : "Each command goes out at the start of the next cycle.";
        return new BusTiming(
            fits,
            $"The devices {can} run this loop. {timing}{DescribeSaturation()}",
            "from the counters' widths; the board reports how long a cycle takes"
        );
    }

    /// <summary>The driver gives a counter up after a step of more than a quarter of its range.</summary>
    private void CheckCounter(int joint, BoardEncoderSpec? encoder, double gearRatio, string key)
    {
        double speed = spec.Limits.Speed[joint];
        if (encoder is null || encoder.IsAbsolute || double.IsInfinity(speed))
        {
            return;
        }

        double seconds = (1 + spec.Supervisor.MissedCycles) * spec.Loop.Period;
        double step = speed * seconds * gearRatio * encoder.CountsPerTurn / (2 * Math.PI);
        if (step > Math.Pow(2, encoder.CounterBits - 2))
        {
            string message =
                $"At its speed limit, {spec.JointLabel(joint)} moves a counter by {Number(step, 3)} between two "
                + $"readings, which is more than a quarter of {encoder.CounterBits} bits. "
                + $"Use a wider counter and raise {key}, or lower speed in [limits].";
            diagnostics.Add(Rule.HardwareMismatch, spec.PlaceOf("hardware.drive"), message);
        }
    }

    private string DescribeSaturation()
    {
        for (int joint = 0; joint < hardware.Joints.Count; joint++)
        {
            double largest = hardware.Joints[joint].LargestTorque;
            if (largest < spec.Limits.Torque[joint])
            {
                string torque = $"{Number(largest, 3)} {spec.TorqueUnit(joint)}";
                return $" The command_range of {spec.JointLabel(joint)} ends at {torque}, below its torque limit.";
            }
        }

        return "";
    }
}
