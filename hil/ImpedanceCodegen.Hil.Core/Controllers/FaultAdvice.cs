using ImpedanceCodegen.Runtime;

namespace ImpedanceCodegen.Hil.Controllers;

/// <summary>What a fault means and what to do about it, for a user who has only the message.</summary>
internal sealed record FaultAdvice(string Cause, string Cure)
{
    private const string CheckSigns = "check the signs with `impedance run --check`";

    private static readonly FaultAdvice Unknown = new(
        "This release does not know that fault.",
        "Use the tool of the release that built the board's firmware."
    );

    private static readonly Dictionary<Fault, FaultAdvice> Known = new()
    {
        [Fault.NonFiniteInput] = new(
            "A reading or a command was NaN or infinite.",
            "Find the division by zero or the unset value in the code that gave it."
        ),
        [Fault.NonFiniteTorque] = new(
            "The readings were so large that the law overflowed.",
            "Check that they are in SI units."
        ),
        [Fault.LostFrame] = new(
            "A sample was missing, corrupt or out of order.",
            "Check the wiring and its shielding. If it is rare, raise missed_cycles in [supervisor]; "
                + "if not, lower rate_hz."
        ),
        [Fault.DriveLost] = new(
            "The torque could not be sent to the drive.",
            "Plug its cable or adapter in again, and start a new run."
        ),
        [Fault.Overrun] = new(
            "A cycle began a whole period late.",
            "On a PC, close other programs and allow real-time priority (`ulimit -r` on Linux). "
                + "Otherwise lower rate_hz, or raise missed_cycles in [supervisor]."
        ),
        [Fault.SpeedLimit] = new(
            "The link moved faster than speed in [limits].",
            $"If nothing pushed it, {CheckSigns}. Raise the limit only if the motion was meant."
        ),
        [Fault.PositionLimit] = new(
            "The link left the range from position_min to position_max.",
            "Move it back by hand. Keep set positions further from the ends, or add damping against overshoot."
        ),
        [Fault.Exception] = new(
            "The code of a sensor, a drive or the law threw an exception.",
            "Read the exception's message. On a board, its debug output has it."
        ),
        [Fault.DeflectionLimit] = new(
            "The spring was wound beyond deflection in [limits].",
            "Lighten the load. If there was none, correct gear_ratio and the encoders' offsets."
        ),
        [Fault.Overheating] = new(
            "The motor gave more than continuous_torque for too long.",
            "Let it cool, and lighten the load."
        ),
        [Fault.StaleSensor] = new(
            "A sensor stopped sending.",
            "Check its cable, and that it is set to send at rate_hz or faster."
        ),
        [Fault.InvalidSensor] = new(
            "A sensor marked its reading as invalid or beyond its range.",
            "Unload a torque sensor. On an encoder, check the magnet and the cable."
        ),
        [Fault.SensorJump] = new(
            "A position jumped further in one cycle than a joint can move.",
            "Check the encoder's cable, and that [hardware] says correctly where its count wraps."
        ),
        [Fault.TorqueMismatch] = new(
            "The joint's torque sensor and the spring's deflection disagree.",
            "Check the sensor's sign, scale and zero, and measure the spring's stiffness with `impedance identify`."
        ),
        [Fault.HostLost] = new(
            "The program that enabled the joint fell silent.",
            "Check that program and its cable. If it needs longer pauses, raise host_timeout_s in [supervisor]."
        ),
        [Fault.EnergyGrowth] = new(
            "The joint gained energy that nobody put in, so an oscillation was growing.",
            $"First {CheckSigns}. Then measure the joint and its delay with `impedance identify`, and tune again."
        ),
        [Fault.DriveFault] = new(
            "The drive reported a fault of its own, or left its torque mode.",
            "Look its error code up in the drive's manual, and check its supply and temperature."
        ),
        [Fault.ImplausibleStart] = new(
            "At the enable, the spring seemed wound further than it can be at rest.",
            "An encoder may have woken a turn off. Start nearer the spec's position, or correct the encoders' offsets."
        ),
        [Fault.Chatter] = new(
            "The motor's torque kept swinging over much of its range.",
            "Put the drive's real lags and the encoders' resolution in the spec, and run `impedance tune`."
        ),
        [Fault.FrozenMotorEncoder] = new(
            "The motor's encoder stood still while the other signals showed that the motor turned.",
            "Check that encoder's cable, magnet and coupling, and that no brake holds the joint."
        ),
        [Fault.FrozenLinkEncoder] = new(
            "The link's encoder stood still while the other signals showed that the link moved.",
            "Check that encoder's cable, magnet and coupling. If it works, measure the spring's stiffness with "
                + "`impedance identify`."
        ),
        [Fault.FrozenTorqueSensor] = new(
            "A force or torque sensor repeated one value that the motion contradicts.",
            "Check the sensor and its cable, and that your code fills its signal in for every cycle."
        ),
    };

    /// <summary>A board with newer firmware may send a number that has no name here.</summary>
    public static FaultAdvice For(Fault fault) => Known.GetValueOrDefault(fault, Unknown);

    public override string ToString() => $"{Cause} {Cure}";
}
