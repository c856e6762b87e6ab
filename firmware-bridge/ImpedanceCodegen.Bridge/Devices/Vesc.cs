using System;
using ImpedanceCodegen.Runtime;

namespace ImpedanceCodegen.Bridge.Devices;

/// <summary>A VESC, commanded in amperes. See docs/devices/vesc.md.</summary>
internal sealed class Vesc : SerialDrive
{
    // Commands, which are a payload's first byte.
    private const int SetCurrent = 6;
    private const int GetMotorConfiguration = 14;
    private const int GetAppConfiguration = 17;
    private const int GetSelectedValues = 50;

    // The values that a sample asks for.
    private const int SelectElectricalSpeed = 1 << 7;
    private const int SelectFaultCode = 1 << 15;
    private const int SelectAngle = 1 << 16;
    private const int SelectStatus = 1 << 21;
    private const int Selection = SelectElectricalSpeed | SelectFaultCode | SelectAngle | SelectStatus;

    // Where they are in the reply. Older firmware ends it before the status.
    private const int SelectionAt = 1;
    private const int ElectricalSpeedAt = 5;
    private const int FaultCodeAt = 9;
    private const int AngleAt = 10;
    private const int StatusAt = 14;

    // Bits of the status.
    private const int HasTimedOut = 1;
    private const int KillSwitchIsOn = 2;

    private const int NumberBytes = 4;
    private const int MilliamperesPerAmpere = 1000;
    private const int FullTurn = 360_000_000;

    private static readonly string WrongScale =
        "The VESC's angle is outside 0 to 360 degrees. Its firmware may scale it differently.";
    private static readonly string OwnFault = "The VESC reports a fault; the code is its own.";
    private static readonly string TimedOut = "The VESC timed out (code 1), or its kill switch is on (code 2).";

    private readonly double _turnsPerElectricalMinute;
    private readonly double _rateHz;
    private readonly VescSettings _settings;
    private int _awaitedReply = GetSelectedValues;
    private int _faultCode;
    private int _status;
    private int _angle;
    private double _lastPosition;

    public Vesc(IByteChannel channel, HardwareSettings settings, double rateHz)
        : base(channel, VescPacket.LongestBytes, rateHz)
    {
        if (settings.PolePairs < 1 || settings.DriveReadsLink)
        {
            throw new ArgumentException("A VESC needs the motor's PolePairs, and reads no link encoder.");
        }

        _turnsPerElectricalMinute = 1 / (60.0 * settings.PolePairs);
        _rateHz = rateHz;
        _settings = new VescSettings(settings);
    }

    public override int ShortestFrame => VescPacket.ShortestBytes;

    /// <summary>It knows only the configured limits, and not what heat or the supply takes off them.</summary>
    public override bool IsLimited
    {
        get
        {
            bool isBraking = Command * Sample.MotorVelocity < 0;
            return !Wire.IsWithin(Command, isBraking ? _settings.BrakingAmperes : _settings.DrivingAmperes);
        }
    }

    protected override bool IsInTorqueMode => _faultCode == 0 && _status == 0;

    protected override Fault Prepare()
    {
        Fault fault = ConfirmConfiguration(GetMotorConfiguration);
        if (fault != Fault.None)
        {
            return fault;
        }

        return ConfirmConfiguration(GetAppConfiguration);
    }

    /// <summary>
    /// The drive's own speed lags by 67 ms, so the speed is the change of the angle. The drive's only says how many
    /// whole turns to add to that, and stands in when there is no recent angle.
    /// </summary>
    protected override void EstimateSpeeds(int periods)
    {
        if (periods < LongGap)
        {
            double seconds = periods / _rateHz;
            double change = Sample.MotorPosition - _lastPosition;
            int wholeTurns = Wire.RoundOrZero(Sample.MotorVelocity * seconds - change);
            Sample.MotorVelocity = (change + wholeTurns) / seconds;
        }

        _lastPosition = Sample.MotorPosition;
    }

    protected override void PutCommand(double command)
    {
        PutPacket(SetCurrent, Wire.Round(command * MilliamperesPerAmpere));
        PutPacket(GetSelectedValues, Selection);
    }

    protected override void PutRelease() => PutPacket(SetCurrent, 0);

    protected override Fault CheckSample()
    {
        if (_angle < 0 || FullTurn < _angle)
        {
            return Fail(Fault.InvalidSensor, WrongScale, _angle);
        }

        if (IsArmed && _faultCode != 0)
        {
            return Fail(Fault.DriveFault, OwnFault, _faultCode);
        }

        if (IsArmed && _status != 0)
        {
            return Fail(Fault.DriveFault, TimedOut, _status);
        }

        return Fault.None;
    }

    public override bool TakeFrame(byte[] input, int length)
    {
        int start = VescPacket.FindPayload(input, length);
        if (start == VescPacket.NotFound)
        {
            return false;
        }

        int size = length - VescPacket.BytesAfterPayload - start;
        int reply = input[start];
        if (reply != _awaitedReply)
        {
            return true;
        }

        if (reply == GetSelectedValues)
        {
            TakeSample(input, start, size);
            return true;
        }

        if (reply == GetMotorConfiguration)
        {
            _settings.TakeMotorConfiguration(input, start + 1, size - 1);
        }
        else
        {
            _settings.TakeAppConfiguration(input, start + 1, size - 1);
        }

        CountReply();
        return true;
    }

    private void TakeSample(byte[] input, int start, int size)
    {
        bool hasStatus = size == StatusAt + 1;
        bool isWhole = hasStatus || size == StatusAt;
        if (!isWhole || Wire.BigEndian(input, start + SelectionAt, NumberBytes) != Selection)
        {
            return;
        }

        Sample.MotorVelocity =
            Wire.BigEndian(input, start + ElectricalSpeedAt, NumberBytes) * _turnsPerElectricalMinute;
        _faultCode = input[start + FaultCodeAt];
        _angle = Wire.BigEndian(input, start + AngleAt, NumberBytes);
        Sample.MotorPosition = _angle * (1.0 / FullTurn);
        _status = hasStatus ? input[start + StatusAt] & (HasTimedOut | KillSwitchIsOn) : 0;
        CountReply();
    }

    private Fault ConfirmConfiguration(int request)
    {
        PutPacket(request);
        _awaitedReply = request;
        Fault fault = Exchange();
        _awaitedReply = GetSelectedValues;
        if (fault == Fault.None && _settings.Refusal is not null)
        {
            return Fail(Fault.DriveFault, _settings.Refusal, _settings.RefusalCode);
        }

        return fault;
    }

    private void PutPacket(int command)
    {
        ByteBuffer output = Transport.Output;
        VescPacket.Begin(output, 1);
        output.Put(command);
        VescPacket.End(output, 1);
    }

    private void PutPacket(int command, int value)
    {
        ByteBuffer output = Transport.Output;
        VescPacket.Begin(output, 1 + NumberBytes);
        output.Put(command);
        for (int shift = 24; 0 <= shift; shift -= 8)
        {
            output.Put(value >> shift);
        }

        VescPacket.End(output, 1 + NumberBytes);
    }
}
