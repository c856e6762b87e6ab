using ImpedanceCodegen.Bridge.Boards;
using ImpedanceCodegen.Compiler.Specs;
using ImpedanceCodegen.Hil.Emulators;

namespace ImpedanceCodegen.Hil.Amplifiers;

/// <summary>
/// One joint's amplifier, counters and ADCs, as a board's port sees them. The rig has the current's lag.
/// </summary>
internal sealed class AmplifierEmulator(AmplifierJointSpec wiring)
{
    private const double Turn = 2 * Math.PI;

    // The driver works out a command in single precision, with three roundings.
    private const double FloatError = 3.0 / (1 << 23);

    /// <summary>The simulated joint.</summary>
    public JointValues State { get; set; }

    public bool IsEnabled { get; private set; }

    public int Command { get; private set; } = wiring.Command.Zero;

    /// <summary>An amplifier with a fault gives no current.</summary>
    public bool HasFault { get; set; }

    /// <summary>The load cell whose cable is pulled. Its ADC then reads its upper rail.</summary>
    public CountInput? Unplugged { get; set; }

    /// <summary>What the motor really gives, at the link.</summary>
    public double Torque => IsEnabled && !HasFault ? wiring.TorquePerCount * (Command - wiring.Command.Zero) : 0;

    public double TorqueError => 0.5 * Math.Abs(wiring.TorquePerCount) + FloatError * Math.Abs(Torque);

    /// <summary>The most that counting can have changed a sample.</summary>
    public JointValues Errors
    {
        get
        {
            double link = wiring.Link is null ? 0 : 0.5 * Turn / wiring.Link.CountsPerTurn;
            double motor = 0.5 * Turn / (wiring.Motor.CountsPerTurn * wiring.GearRatio);

            // A motor that takes its start from the link keeps the errors of that one sample.
            double ofStart = wiring.Link is { IsAbsolute: true } ? link + 2 * motor : 0;
            return new JointValues
            {
                LinkPosition = link,
                MotorPosition = motor + ofStart,
                LinkVelocity = 0,
                MotorVelocity = 0,
                ExternalTorque = 0.5 * Math.Abs(wiring.ExternalSensor?.Scale ?? 0),
                JointTorque = 0.5 * Math.Abs(wiring.JointSensor?.Scale ?? 0),
            };
        }
    }

    public void Write(bool isEnabled, int command)
    {
        IsEnabled = isEnabled;
        Command = Math.Clamp(command, wiring.Command.Range.Least, wiring.Command.Range.Most);
    }

    /// <summary>An input that the joint does not have reads zero.</summary>
    public int ReadCounts(CountInput input) =>
        input switch
        {
            CountInput.MotorEncoder => Count(wiring.Motor, wiring.GearRatio, State.MotorPosition),
            CountInput.LinkEncoder => Count(wiring.Link, gearRatio: 1, State.LinkPosition),
            CountInput.JointSensor => Convert(wiring.JointSensor, State.JointTorque, Unplugged == input),
            CountInput.ExternalSensor => Convert(wiring.ExternalSensor, State.ExternalTorque, Unplugged == input),
            _ => throw new ArgumentOutOfRangeException(nameof(input)),
        };

    private static int Convert(LoadCellSpec? cell, double torque, bool isUnplugged)
    {
        if (cell is null)
        {
            return 0;
        }

        double counts = isUnplugged ? cell.Rails.Most : Math.Round(cell.CountsAt(torque));
        return (int)Math.Clamp(counts, cell.Rails.Least, cell.Rails.Most);
    }

    private int Count(BoardEncoderSpec? encoder, double gearRatio, double position)
    {
        if (encoder is null)
        {
            return 0;
        }

        double angle = encoder.IsAbsolute ? position + encoder.Offset : position - wiring.StartPosition;
        long counts = (long)Math.Round(encoder.Sign * angle * gearRatio * encoder.CountsPerTurn / Turn);
        long wrap = encoder.IsAbsolute ? (long)encoder.CountsPerTurn : 1L << encoder.CounterBits;
        long withinWrap = (counts % wrap + wrap) % wrap;
        return unchecked((int)withinWrap);
    }
}
