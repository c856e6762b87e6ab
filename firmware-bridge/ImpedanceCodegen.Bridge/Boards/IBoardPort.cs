using ImpedanceCodegen.Bridge.Can;

namespace ImpedanceCodegen.Bridge.Boards;

/// <summary>
/// All that a <see cref="BoardCycle"/> needs of its board. No member throws, allocates or waits for another device.
/// Those that the spec's devices do not use are never called. Joints are counted from 0.
/// </summary>
public interface IBoardPort
{
    /// <summary>The time since some fixed moment. It never goes back.</summary>
    long Microseconds { get; }

    /// <summary>The state of the board's CAN controller.</summary>
    CanState CanState { get; }

    /// <summary>
    /// Called again and again while a driver waits for a device. It may do nothing. It must return by the time given,
    /// as soon as a byte or frame arrives, and well within the watchdog's timeout.
    /// </summary>
    void Idle(long untilMicroseconds);

    /// <summary>
    /// Restarts the hardware watchdog. Called after each cycle that finished, and while enabling waits with no torque.
    /// </summary>
    void FeedWatchdog();

    /// <summary>
    /// Takes at most <paramref name="count"/> of the bytes that have arrived. Returns how many, which may be 0, or −1
    /// if the other end is gone. The joint is 0 for the host and the drive.
    /// </summary>
    int Read(BoardChannel channel, int joint, byte[] buffer, int offset, int count);

    /// <summary>Queues all the bytes, or none and returns false.</summary>
    bool Write(BoardChannel channel, int joint, byte[] buffer, int offset, int count);

    /// <summary>Queues a frame. Returns false if there is no room for it.</summary>
    bool SendCan(int id, CanFormat format, byte[] data, int length);

    /// <summary>
    /// Takes the oldest frame that has arrived, or returns false. The header takes three numbers: the id, the
    /// <see cref="CanFormat"/> and the length. The data has room for 64 bytes.
    /// </summary>
    bool ReceiveCan(int[] header, byte[] data);

    /// <summary>
    /// The present value of an encoder's counter or of an ADC, as the hardware gives it. An incremental encoder's
    /// counter is 0 when the board starts. For an ADC or an absolute encoder that has no new value, return one beyond
    /// its range.
    /// </summary>
    int ReadCounts(CountInput input, int joint);

    /// <summary>Whether the amplifier's fault output is active. False if none is wired.</summary>
    bool HasAmplifierFault(int joint);

    /// <summary>
    /// Sets the amplifier's enable input, and the DAC or PWM that commands its current. Set the command before
    /// enabling, and after disabling. While disabled, the command is always that for zero current. That is the safe
    /// state, which the port should also set at reset and in its fault handlers.
    /// </summary>
    void WriteAmplifier(int joint, bool isEnabled, int command);

    /// <summary>
    /// Exchanges 16 bits with a link encoder, in SPI mode 1 with the highest bit first, and then deselects it for at
    /// least 350 ns. Returns the bits that came, or −1 if the bus failed.
    /// </summary>
    int ExchangeSpi(int joint, int word);

    /// <summary>
    /// Writes the number of the first register to a link encoder, and after a repeated start reads so many bytes.
    /// Returns false if the chip does not acknowledge.
    /// </summary>
    bool ReadI2c(int joint, int address, int firstRegister, byte[] bytes, int count);
}
