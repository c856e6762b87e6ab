using System;
using ImpedanceCodegen.Bridge.Can;
using ImpedanceCodegen.Bridge.Devices;
using ImpedanceCodegen.Runtime;

namespace ImpedanceCodegen.Bridge.CanDrives;

/// <summary>A Damiao drive in MIT mode. What is written to its registers lasts until it is switched off.</summary>
internal sealed class Damiao : MitDrive
{
    private const byte ClearErrorCode = 0xFB;
    private const int EnabledState = 1;
    private const int MitMode = 1;
    private const int TimeoutCountsPerMillisecond = 20;
    private const double RangeTolerance = 1e-3;
    private const double RadiansPerCycle = 6.283185307179586;

    // Before its filter, the speed is a difference over a millisecond.
    private const double DifferenceLagSeconds = 0.0005;

    private static readonly string OtherReplyId =
        "The Damiao drive replies on another id than reply_id. Set reply_id to what `impedance scan` prints.";
    private static readonly string OtherRange =
        "A range of the Damiao drive is not the spec's: register 21 is position_range, 22 speed_range and 23 "
        + "torque_range. Correct model, or copy the three from `impedance scan`.";
    private static readonly string NotWritten =
        "The Damiao drive did not take a setting: register 9 is its timeout, and 10 its mode. Update its firmware.";
    private static readonly string SlowCurrent =
        "The Damiao drive's current loop is slower than the certified one. Set current_lag_s in [loop] to 1 / I_BW, "
        + "or raise I_BW with the vendor's tool.";
    private static readonly string SlowSpeed =
        "The Damiao drive's speed filter is slower than the certified one. Set velocity = \"difference\" in "
        + "[sensors], or velocity_lag_s to 0.0005 + 1 / (2 pi V_BW), or raise V_BW with the vendor's tool.";
    private static readonly string KeptRunning =
        "The Damiao drive stayed enabled through a silence longer than watchdog_s. Update its firmware.";
    private static readonly string NotEnabled =
        "The Damiao drive is not enabled: 8 is high voltage, 9 low voltage, 10 current, 11 and 12 heat, 13 its "
        + "watchdog, and 14 overload.";

    private readonly CanJointSettings _settings;
    private readonly int _timeoutCounts;
    private readonly bool _readsSpeed;
    private int _state;
    private int _registerReplyId;

    public Damiao(CanMaster master, CanJointSettings settings, int watchdogMilliseconds, bool readsSpeed)
        : base(master, settings)
    {
        if (DamiaoProtocol.LargestId < settings.Id)
        {
            throw new ArgumentException("A Damiao drive needs an Id from 1 to 15.");
        }

        _settings = settings;
        _timeoutCounts = watchdogMilliseconds * TimeoutCountsPerMillisecond;
        _readsSpeed = readsSpeed;
    }

    public override bool IsInTorqueMode => _state == EnabledState;

    public override string WatchdogProblem => KeptRunning;

    public override Fault Prepare()
    {
        Fault fault = CheckRange(DamiaoProtocol.PositionRangeRegister, _settings.PositionRange);
        if (fault == Fault.None)
        {
            fault = CheckRange(DamiaoProtocol.SpeedRangeRegister, _settings.SpeedRange);
        }

        if (fault == Fault.None)
        {
            fault = CheckRange(DamiaoProtocol.TorqueRangeRegister, _settings.TorqueRange);
        }

        if (fault == Fault.None)
        {
            fault = CheckLags();
        }

        if (fault == Fault.None)
        {
            fault = WriteRegister(DamiaoProtocol.ModeRegister, MitMode);
        }

        if (fault == Fault.None)
        {
            fault = WriteRegister(DamiaoProtocol.TimeoutRegister, _timeoutCounts);
        }

        return fault;
    }

    public override void SendEnable()
    {
        SendSpecial(ClearErrorCode);
        base.SendEnable();
    }

    public override Fault CheckState() => IsInTorqueMode ? Fault.None : Fail(Fault.DriveFault, NotEnabled, _state);

    protected override bool TakeReply(CanFrame frame)
    {
        byte[] data = frame.Data;
        if (DamiaoProtocol.IsRegisterReply(frame, Id))
        {
            _registerReplyId = frame.Id;
            TakeSetting(DamiaoProtocol.RegisterOf(frame), Wire.LittleEndian(data, DamiaoProtocol.ValueAt));
            return true;
        }

        if (frame.Id != ReplyId || frame.Length != FrameBytes || (data[0] & NibbleMask) != Id)
        {
            return false;
        }

        _state = data[0] >> 4;
        TakeSample(data);
        return true;
    }

    private Fault CheckRange(int register, double expected)
    {
        Fault fault = Ask(DamiaoProtocol.Read, register, 0);
        if (fault != Fault.None)
        {
            return fault;
        }

        double difference = Wire.FromFloatBits(SettingBits) - expected;
        if (!Wire.IsWithin(difference, RangeTolerance * expected))
        {
            return Fail(Fault.DriveFault, OtherRange, register);
        }

        return Fault.None;
    }

    private Fault CheckLags()
    {
        CertifiedLags? lags = _settings.Calibration.Lags;
        if (lags is null)
        {
            return Fault.None;
        }

        Fault fault = Ask(DamiaoProtocol.Read, DamiaoProtocol.CurrentBandwidthRegister, 0);
        if (fault != Fault.None)
        {
            return fault;
        }

        double bandwidth = Wire.FromFloatBits(SettingBits);
        if (!(0 < bandwidth && CertifiedLags.AllowsLag(lags.CurrentSeconds, 1 / bandwidth)))
        {
            return Fail(Fault.DriveFault, SlowCurrent);
        }

        if (!_readsSpeed)
        {
            return Fault.None;
        }

        fault = Ask(DamiaoProtocol.Read, DamiaoProtocol.SpeedFilterRegister, 0);
        if (fault != Fault.None)
        {
            return fault;
        }

        double corner = RadiansPerCycle * Wire.FromFloatBits(SettingBits);
        if (!(0 < corner && CertifiedLags.AllowsLag(lags.VelocitySeconds, DifferenceLagSeconds + 1 / corner)))
        {
            return Fail(Fault.DriveFault, SlowSpeed);
        }

        return Fault.None;
    }

    private Fault WriteRegister(int register, int value)
    {
        Fault fault = Ask(DamiaoProtocol.Write, register, value);
        if (fault == Fault.None)
        {
            fault = Ask(DamiaoProtocol.Read, register, 0);
        }

        if (fault == Fault.None && SettingBits != value)
        {
            return Fail(Fault.DriveFault, NotWritten, register);
        }

        return fault;
    }

    private Fault Ask(byte operation, int register, int value)
    {
        CanFrame request = Master.NewFrame(DamiaoProtocol.RegisterFrameId, FrameBytes);
        DamiaoProtocol.PutRequest(request, Id, operation, register);
        PutLittleEndian(request.Data, DamiaoProtocol.ValueAt, value);
        bool isAnswered = AskSetting(register);
        if (!isAnswered)
        {
            return Fail(Fault.LostFrame, NoReply);
        }

        if (_registerReplyId != ReplyId)
        {
            return Fail(Fault.DriveFault, OtherReplyId, _registerReplyId);
        }

        return Fault.None;
    }
}
