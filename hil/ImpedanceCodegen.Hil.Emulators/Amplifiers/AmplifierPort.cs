using ImpedanceCodegen.Bridge.Boards;
using ImpedanceCodegen.Bridge.Can;

namespace ImpedanceCodegen.Hil.Amplifiers;

/// <summary>
/// The port of a board that has emulated amplifiers and nothing else. Time passes only while it waits.
/// </summary>
internal sealed class AmplifierPort(IReadOnlyList<AmplifierEmulator> amplifiers) : IBoardPort
{
    public long Microseconds { get; private set; }

    public CanState CanState => CanState.Unplugged;

    public void Idle(long untilMicroseconds) => Microseconds = Math.Max(Microseconds + 1, untilMicroseconds);

    public void FeedWatchdog() { }

    public int ReadCounts(CountInput input, int joint) => amplifiers[joint].ReadCounts(input);

    public bool HasAmplifierFault(int joint) => amplifiers[joint].HasFault;

    public void WriteAmplifier(int joint, bool isEnabled, int command) => amplifiers[joint].Write(isEnabled, command);

    public int Read(BoardChannel channel, int joint, byte[] buffer, int offset, int count) => -1;

    public bool Write(BoardChannel channel, int joint, byte[] buffer, int offset, int count) => false;

    public bool SendCan(int id, CanFormat format, byte[] data, int length) => false;

    public bool ReceiveCan(int[] header, byte[] data) => false;

    public int ExchangeSpi(int joint, int word) => -1;

    public bool ReadI2c(int joint, int address, int firstRegister, byte[] bytes, int count) => false;
}
