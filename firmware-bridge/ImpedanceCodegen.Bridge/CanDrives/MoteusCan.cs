using ImpedanceCodegen.Bridge.Can;
using ImpedanceCodegen.Bridge.Devices;
using ImpedanceCodegen.Runtime;

namespace ImpedanceCodegen.Bridge.CanDrives;

/// <summary>A moteus on a CAN-FD bus. See docs/devices/moteus-can.md.</summary>
internal sealed class MoteusCan : CanDrive, IMoteusLink
{
    // The codec knows what it has asked for, so one key serves for all.
    private const int AnyAnswer = 0;

    // Many cycles of the drive's own loop, which must see a stop before the next command replaces it.
    private const int StopMicroseconds = 500;

    private static readonly string KeptRunning =
        "The moteus stayed enabled through a silence longer than watchdog_s, so a killed process would leave torque "
        + "on. See that no other program commands it.";

    private readonly ByteBuffer _request = new ByteBuffer(MoteusRequest.LongestBytes);
    private readonly MoteusCodec _codec;

    public MoteusCan(CanMaster master, CanJointSettings settings, int watchdogMilliseconds)
        : base(master, settings.Id)
    {
        CertifiedLags? lags = settings.Calibration.Lags;
        _codec = new MoteusCodec(this, settings.Id, watchdogMilliseconds, lags, settings.DriveReadsLink, Sample);
    }

    public override bool IsInTorqueMode => _codec.IsInTorqueMode;

    public override string WatchdogProblem => KeptRunning;

    public override Fault Prepare() => _codec.ConfirmSettings();

    /// <summary>A stop clears a fault or a timeout, and the next command enables the drive.</summary>
    public override void SendEnable()
    {
        MoteusRequest.PutStop(_request);
        PutFrame(_request, wantsReply: false);
        Master.Send();
        Master.ListenUntil(Master.Microseconds + StopMicroseconds);
    }

    public override void SendCommand(double command) => SendCycle(isArmed: true, command);

    public override void SendRelease() => SendCycle(isArmed: false, torque: 0);

    public override bool Take(CanFrame frame)
    {
        if (_codec.IsRequestId(frame.Id))
        {
            HasOtherMaster = true;
            return true;
        }

        if (frame.Id != _codec.ReplyId || frame.IsRemote)
        {
            return false;
        }

        bool isAwaited = _codec.TakeReply(frame.Data, frame.Length);
        if (isAwaited)
        {
            TakeSetting(AnyAnswer, bits: 0);
            CountSample();
            IsLimited = _codec.IsLimited;
        }

        return true;
    }

    public override Fault CheckState() => _codec.CheckState();

    public override Fault CheckSample() => _codec.CheckSample();

    public Fault Tell(ByteBuffer request)
    {
        PutFrame(request, wantsReply: false);
        Master.Send();
        Master.ListenUntil(Master.Microseconds + MoteusCodec.TellMilliseconds * CanMaster.MicrosecondsPerMillisecond);
        return Fault.None;
    }

    public Fault Ask(ByteBuffer request)
    {
        PutFrame(request, wantsReply: true);
        bool isAnswered = AskSetting(AnyAnswer);
        return isAnswered ? Fault.None : Fail(Fault.LostFrame, NoReply);
    }

    public Fault Report(Fault fault, string problem, int code) => Fail(fault, problem, code);

    private void SendCycle(bool isArmed, double torque)
    {
        _codec.PutCommand(_request, isArmed, torque);
        PutFrame(_request, wantsReply: true);
        Master.Send();
    }

    /// <summary>Makes the request the master's frame, and empties it.</summary>
    private void PutFrame(ByteBuffer request, bool wantsReply)
    {
        int id = _codec.RequestId(wantsReply);
        int used = request.Length;
        int length = CanFrame.FdLength(used);

        // Every byte is written below, so none needs clearing.
        CanFrame frame = Master.NewFrame(id, 0);
        frame.Length = length;
        frame.IsFd = true;
        frame.IsExtended = CanFrame.LargestStandardId < id;
        byte[] data = frame.Data;
        byte[] bytes = request.Bytes;
        for (int i = 0; i < used; i++)
        {
            data[i] = bytes[i];
        }

        for (int i = used; i < length; i++)
        {
            data[i] = MoteusSubframe.Padding;
        }

        request.Clear();
    }
}
