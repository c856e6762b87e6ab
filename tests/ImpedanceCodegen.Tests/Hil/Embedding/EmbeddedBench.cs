using System.Runtime.ExceptionServices;
using System.Runtime.InteropServices;
using ImpedanceCodegen.Bridge.Boards;
using ImpedanceCodegen.Bridge.Can;
using ImpedanceCodegen.Compiler.Printing;
using ImpedanceCodegen.Compiler.Specs;
using ImpedanceCodegen.Runtime;
using ImpedanceCodegen.Tests.FirmwareBridge.Boards;

namespace ImpedanceCodegen.Tests.Hil.Embedding;

/// <summary>As Call in StandIn/world.h.</summary>
internal enum WorldCall
{
    Microseconds,
    PassPeriod,
    FeedWatchdog,
    OpenUart,
    ReadUart,
    WriteUart,
    OpenCan,
    SendCan,
    ReceiveCan,
    IsCanBlocked,
    IsBusOff,
    ExchangeSpi,
    ReadI2c,
    ReadCounts,
    HasAmplifierFault,
    WriteAmplifier,
}

/// <summary>
/// A firmware that was linked to stand-ins, loaded into this process and wired to emulated devices and a `sea` joint.
/// </summary>
internal abstract unsafe class EmbeddedBench
{
    // A driver waits by reading the clock, so time must pass when it does.
    private const int ClockReadingsPerIdle = 8;

    private readonly World _world;
    private readonly BoardChannel[] _uarts;
    private int _clockReadings;
    private ExceptionDispatchInfo? _failure;

    protected EmbeddedBench(string spec, byte[] firmware)
    {
        Spec parsed = spec.AsFile().Parse();
        Loop = spec.Load(Target.Nano).Settings;
        Port = new EmulatedBoard(parsed, parsed, Loop);
        Port.Show([Joint.Values]);
        BoardChannel[] drive = parsed.Hardware is SerialHardware ? [BoardChannel.Drive] : [];
        _uarts = [BoardChannel.Host, .. drive, BoardChannel.JointSensor, BoardChannel.ExternalSensor];

        // The library is never unloaded, since a thread of its own may be waiting in it.
        using var scratch = new Scratch();
        Library = NativeLibrary.Load(scratch.Write("firmware.so", firmware));
        _world = Answer;
        *(nint*)NativeLibrary.GetExport(Library, "stand_in_world") = Marshal.GetFunctionPointerForDelegate(_world);
    }

    private delegate long World(WorldCall call, int first, int second, byte* bytes, int count);

    public LoopSettings Loop { get; }

    public EmulatedBoard Port { get; }

    public SpringJoint Joint { get; } = new();

    public double Torque => Port.Torque[0];

    public long PeriodMicroseconds => (long)(1e6 / Loop.RateHz);

    /// <summary>The baud rate of each channel, or 0 if it was closed.</summary>
    public Dictionary<BoardChannel, int> BaudRates { get; } = [];

    public BoardChannel? ChannelThatFailsToOpen { get; set; }

    /// <summary>The bit rate and the data bit rate.</summary>
    public int[] CanRates { get; private set; } = [];

    /// <summary>No node acknowledges, so the frame in the controller's mailbox stays there.</summary>
    public bool IsCanBlocked { get; set; }

    public bool IsBusOff { get; set; }

    /// <summary>The data of each frame that has left, in hexadecimal.</summary>
    public List<string> SentFrames { get; } = [];

    protected nint Library { get; }

    public void Run(long periods)
    {
        for (long period = 0; period < periods; period++)
        {
            Port.AdvanceTo((Port.Microseconds / PeriodMicroseconds + 1) * PeriodMicroseconds);
            Joint.Advance(PeriodMicroseconds / 1e6, Torque);
            Port.Show([Joint.Values]);
            Tick();
        }
    }

    public int CallFirmware(string function)
    {
        int result = ((delegate* unmanaged<int>)NativeLibrary.GetExport(Library, function))();
        _failure?.Throw();
        return result;
    }

    /// <summary>Lets the firmware run after its timer has ticked.</summary>
    protected abstract void Tick();

    private static long Flag(bool isSet) => isSet ? 1 : 0;

    /// <summary>An exception cannot pass through the firmware, so it is thrown once that has returned.</summary>
    private long Answer(WorldCall call, int first, int second, byte* bytes, int count)
    {
        try
        {
            byte[] copy = new Span<byte>(bytes, count).ToArray();
            long result = call == WorldCall.ReceiveCan ? ReceiveCan(bytes) : Serve(call, first, second, copy);
            if (call is WorldCall.ReadUart or WorldCall.ReadI2c)
            {
                copy.CopyTo(new Span<byte>(bytes, count));
            }

            return result;
        }
        catch (Exception failure)
        {
            _failure ??= ExceptionDispatchInfo.Capture(failure);
            return 0;
        }
    }

    private long Serve(WorldCall call, int first, int second, byte[] bytes)
    {
        switch (call)
        {
            case WorldCall.Microseconds:
                return ReadClock();
            case WorldCall.PassPeriod:
                Run(1);
                return Port.Microseconds;
            case WorldCall.FeedWatchdog:
                Port.FeedWatchdog();
                return 0;
            case WorldCall.OpenUart:
                BaudRates[_uarts[first]] = second;
                return Flag(_uarts[first] != ChannelThatFailsToOpen);
            case WorldCall.ReadUart:
                return Port.Read(_uarts[first], 0, bytes, 0, bytes.Length);
            case WorldCall.WriteUart:
                return Flag(Port.Write(_uarts[first], 0, bytes, 0, bytes.Length));
            case WorldCall.OpenCan:
                CanRates = [first, second];
                return 0;
            case WorldCall.SendCan:
                SentFrames.Add(Convert.ToHexString(bytes));
                return Flag(Port.SendCan(first, (CanFormat)second, bytes, bytes.Length));
            case WorldCall.IsCanBlocked:
                return Flag(IsCanBlocked);
            case WorldCall.IsBusOff:
                return Flag(IsBusOff);
            case WorldCall.ExchangeSpi:
                return Port.ExchangeSpi(0, first);
            case WorldCall.ReadI2c:
                return Flag(Port.ReadI2c(0, first, second, bytes, bytes.Length));
            case WorldCall.ReadCounts:
                return Port.ReadCounts((CountInput)first, 0);
            case WorldCall.HasAmplifierFault:
                return Flag(Port.HasAmplifierFault(0));
            case WorldCall.WriteAmplifier:
                Port.WriteAmplifier(0, first != 0, second);
                return 0;
            default:
                throw new ArgumentOutOfRangeException(nameof(call));
        }
    }

    private long ReadClock()
    {
        _clockReadings++;
        if (_clockReadings % ClockReadingsPerIdle == 0)
        {
            Port.Idle(Port.Microseconds);
        }

        return Port.Microseconds;
    }

    /// <summary>Fills a ReceivedFrame.</summary>
    private long ReceiveCan(byte* frame)
    {
        int[] header = new int[3];
        byte[] data = new byte[CanFrame.MostFdBytes];
        bool hasFrame = Port.ReceiveCan(header, data);
        header.CopyTo(new Span<int>(frame, header.Length));
        data.CopyTo(new Span<byte>(frame + header.Length * sizeof(int), data.Length));
        return Flag(hasFrame);
    }
}
