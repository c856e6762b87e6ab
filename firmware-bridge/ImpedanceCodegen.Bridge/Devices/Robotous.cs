using ImpedanceCodegen.Runtime;

namespace ImpedanceCodegen.Bridge.Devices;

/// <summary>
/// A Robotous RFT sensor. Its readings are counts, whose size depends on the model. See docs/devices/robotous.md.
/// </summary>
internal sealed class Robotous : StreamingSensor
{
    private const int FrameBytes = 19;
    private const int CommandDataBytes = 8;
    private const int Header = 0x55;
    private const int Trailer = 0xAA;
    private const int CommandAt = 1;
    private const int CountBytes = 2;
    private const int WrenchAt = 2;
    private const int OverloadAt = 14;
    private const int ChecksumAt = 17;
    private const int AnyOverload = 0x3F;

    // Commands. An answer begins with the same number.
    private const int ReadModel = 1;
    private const int ReadFilter = 9;
    private const int StartOutput = 11;
    private const int StopOutput = 12;
    private const int ReadOutputRate = 16;

    private const int NoQuestion = -1;
    private const int AnswerAt = 2;
    private const int StopMilliseconds = 10;

    // A reading is on average half a period old.
    private const double AgeInPeriods = 0.5;

    // The driver's own flag, above the sensor's byte of overloads.
    private const int AtEndOfScale = 0x100;

    private static readonly string WrongDivisor =
        "The spec's divisor is not that of this Robotous model. Set divisor to the code.";
    private static readonly string TooSlow =
        "The Robotous sensor sends too seldom for the certified loop; the code is its rate in Hz. Set a rate of at "
        + "least rate_hz with the vendor's tool. At 921600 baud, "
        + "the bytes 55 0F 08 00 00 00 00 00 00 17 AA set 1000 Hz.";
    private static readonly string Filters =
        "The Robotous sensor lags more than the certificate took; the code is its lag in us. State that as "
        + "torque_lag_s, or turn its filter off with the vendor's tool or the bytes 55 08 00 00 00 00 00 00 00 08 AA.";

    private readonly byte[] _answer = new byte[ChecksumAt - AnswerAt];
    private readonly double _divisor;
    private int _question = NoQuestion;
    private bool _isStopped;

    public Robotous(IByteChannel channel, SensorSettings settings, SensorDemand demand)
        : base(channel, FrameBytes, settings, demand) => _divisor = settings.Divisor;

    public override int ShortestFrame => FrameBytes;

    public override bool AwaitsFrame => _isStopped ? _question != NoQuestion : base.AwaitsFrame;

    public override bool TakeFrame(byte[] input, int length)
    {
        int start = length - FrameBytes;
        if (start < 0 || input[length - 1] != Trailer || input[start] != Header)
        {
            return false;
        }

        int command = input[start + CommandAt];
        bool isAwaited = command == StartOutput || command == _question;
        if (!isAwaited || Checksum(input, start) != input[start + ChecksumAt])
        {
            return false;
        }

        if (command == StartOutput)
        {
            TakeReading(input, start);
        }
        else
        {
            TakeAnswer(input, start);
        }

        return true;
    }

    protected override void Wake() => Send(StartOutput);

    /// <summary>The sensor answers questions only while it is not sending readings.</summary>
    protected override Fault ConfirmSettings()
    {
        Send(StopOutput);
        PortState port = Transport.Drain(StopMilliseconds);
        if (port != PortState.Silent)
        {
            return Fail(Fault.StaleSensor, port == PortState.Closed ? PortClosed : Silent);
        }

        _isStopped = true;
        Fault fault = ConfirmDivisor();
        if (fault == Fault.None)
        {
            fault = ConfirmLag();
        }

        _isStopped = false;
        Wake();
        AwaitNewReading();
        return fault;
    }

    private Fault ConfirmDivisor()
    {
        Fault fault = Ask(ReadModel);
        if (fault != Fault.None)
        {
            return fault;
        }

        int divisor = RobotousTables.Divisor(_answer, Axis);
        bool areKnown = divisor != RobotousTables.UnknownModel && 0 < _divisor;
        if (areKnown && !Wire.IsWithin(_divisor - divisor, 0))
        {
            return Fail(Fault.InvalidSensor, WrongDivisor, divisor);
        }

        return Fault.None;
    }

    private Fault ConfirmLag()
    {
        Fault fault = Ask(ReadOutputRate);
        if (fault != Fault.None)
        {
            return fault;
        }

        double period = RobotousTables.PeriodSeconds(_answer[0]);
        if (!AllowsPeriod(period) || !AllowsLag(AgeInPeriods * period))
        {
            return Fail(Fault.InvalidSensor, TooSlow, Wire.RoundOrZero(1 / period));
        }

        fault = Ask(ReadFilter);
        double lag = AgeInPeriods * period + RobotousTables.FilterSeconds(_answer[0], _answer[1]);
        if (fault == Fault.None && !AllowsLag(lag))
        {
            return Fail(Fault.InvalidSensor, Filters, Wire.RoundOrZero(1e6 * lag));
        }

        return fault;
    }

    private Fault Ask(int question)
    {
        _question = question;
        Send(question);
        Transport.AwaitFrame(StartTimeoutMilliseconds);
        bool isAnswered = _question == NoQuestion;
        _question = NoQuestion;
        return isAnswered ? Fault.None : Fail(Fault.StaleSensor, Silent);
    }

    private void Send(int command)
    {
        ByteBuffer output = Transport.Output;
        output.Put(Header);
        output.Put(command);
        for (int i = 1; i < CommandDataBytes; i++)
        {
            output.Put(0);
        }

        // The sum of the data is the command's number.
        output.Put(command);
        output.Put(Trailer);
        Transport.Send();
    }

    private void TakeAnswer(byte[] input, int start)
    {
        for (int i = 0; i < _answer.Length; i++)
        {
            _answer[i] = input[start + AnswerAt + i];
        }

        _question = NoQuestion;
    }

    private void TakeReading(byte[] input, int start)
    {
        int counts = Wire.BigEndian(input, start + WrenchAt + CountBytes * Axis, CountBytes);
        int flags = input[start + OverloadAt] & AnyOverload;
        if (counts <= -short.MaxValue || short.MaxValue <= counts)
        {
            flags |= AtEndOfScale;
        }

        Report(counts, flags);
    }

    private static int Checksum(byte[] input, int start)
    {
        int sum = 0;
        for (int i = CommandAt; i < ChecksumAt; i++)
        {
            sum += input[start + i];
        }

        return sum & byte.MaxValue;
    }
}
