using ImpedanceCodegen.Bridge;
using ImpedanceCodegen.Bridge.Boards;
using ImpedanceCodegen.Bridge.Encoders;
using ImpedanceCodegen.Hil.Reference;

namespace ImpedanceCodegen.Hil.Stm32;

/// <summary>
/// The emulated devices as an emulated board's pins meet them, and the time that both share. Time passes only between
/// cycles and while the board waits, so no result depends on the computer's load.
/// </summary>
internal abstract class BoardWires(double periodSeconds)
{
    private double _cycleStart;
    private double _seconds;

    public virtual long Microseconds => (long)Math.Round(1e6 * _seconds);

    /// <summary>What the motors really give, at the links.</summary>
    public abstract double[] MotorTorque { get; }

    /// <summary>The cable on one of the board's serial ports for devices, or null.</summary>
    public virtual IByteChannel? Cable(BoardChannel channel, int joint) => null;

    public virtual ISpiChannel LinkChip(int joint) => throw new InvalidOperationException("These devices have no SPI.");

    /// <summary>Moves the time on to the next cycle.</summary>
    public virtual void BeginCycle()
    {
        _cycleStart = Math.Max(_seconds, _cycleStart + periodSeconds);
        _seconds = _cycleStart;
    }

    /// <summary>Lets the time pass until then, or until a device has something to say.</summary>
    public virtual void WaitUntil(long microseconds) => _seconds = microseconds / 1e6;

    /// <summary>Puts the readings that travel on no cable into the order.</summary>
    public abstract void ShowInputs(RigOrder order);

    /// <summary>Gives the devices the outputs that travel on no cable.</summary>
    public virtual void TakeOutputs(RigReport report) { }

    /// <summary>
    /// Brings the devices from where the board starts to the run's first state. A board whose sensors must follow that
    /// way runs a cycle at each step.
    /// </summary>
    public virtual void CarryTo(Reading first, Action runCycle) { }
}
