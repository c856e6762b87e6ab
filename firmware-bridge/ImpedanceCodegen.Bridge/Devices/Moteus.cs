using ImpedanceCodegen.Runtime;

namespace ImpedanceCodegen.Bridge.Devices;

/// <summary>A moteus on its UART. See docs/devices/moteus.md.</summary>
internal sealed class Moteus : SerialDrive, IMoteusLink
{
    private static readonly string IsCanAdapter =
        "This port is an fdcanusb, and not the UART of a moteus. Set drive = \"moteus-can\".";
    private static readonly string Silent =
        "The reply of the moteus was missing, late or corrupt. Check the port, baud, id and wiring, and the adapter's "
        + "latency. Its UART needs firmware 0.1-20260424 or later.";

    private readonly ByteBuffer _request = new ByteBuffer(MoteusRequest.LongestBytes);
    private readonly MoteusCodec _codec;
    private readonly MoteusUart _uart = new MoteusUart();

    public Moteus(IByteChannel channel, HardwareSettings settings, double rateHz)
        : base(channel, MoteusUart.LongestLine, rateHz)
    {
        JointCalibration joint = settings.Calibration;
        bool readsLink = settings.DriveReadsLink;
        _codec = new MoteusCodec(this, settings.Address, settings.WatchdogMilliseconds, joint.Lags, readsLink, Sample);
    }

    public override int HighestLastByte => Wire.HighestLineEnd;

    public override bool IsLimited => _codec.IsLimited;

    protected override bool IsInTorqueMode => _codec.IsInTorqueMode;

    protected override string NoReplyProblem => _uart.HasMetCanAdapter ? IsCanAdapter : Silent;

    public override bool TakeFrame(byte[] input, int length)
    {
        if (!Wire.IsLineEnd(input[length - 1]))
        {
            return false;
        }

        int size = _uart.TakeLine(input, length, _codec.ReplyId);
        if (size == MoteusUart.NoFrame)
        {
            return true;
        }

        bool isAwaited = _codec.TakeReply(_uart.Frame, size);
        if (isAwaited)
        {
            CountReply();
        }

        return true;
    }

    public Fault Tell(ByteBuffer request)
    {
        PutLine(request, wantsReply: false);
        Fault fault = Send();
        Transport.Drain(MoteusCodec.TellMilliseconds);
        return fault;
    }

    public Fault Ask(ByteBuffer request)
    {
        PutLine(request, wantsReply: true);
        return Exchange();
    }

    public Fault Report(Fault fault, string problem, int code) => Fail(fault, problem, code);

    protected override Fault Prepare()
    {
        Fault fault = _codec.ConfirmSettings();
        if (fault != Fault.None)
        {
            return fault;
        }

        return _codec.ConfirmWatchdog();
    }

    protected override void PutCommand(double command)
    {
        _codec.PutCommand(_request, IsArmed, command);
        PutLine(_request, wantsReply: true);
    }

    protected override void PutRelease()
    {
        // Ends any half of a line that the drive still holds.
        Transport.Output.Put('\n');
        MoteusRequest.PutStop(_request);
        PutLine(_request, wantsReply: false);
    }

    protected override Fault CheckSample()
    {
        Fault fault = IsArmed ? _codec.CheckState() : Fault.None;
        if (fault != Fault.None)
        {
            return fault;
        }

        return _codec.CheckSample();
    }

    private void PutLine(ByteBuffer request, bool wantsReply)
    {
        MoteusUart.PutLine(Transport.Output, _codec.RequestId(wantsReply), request);
        request.Clear();
    }
}
