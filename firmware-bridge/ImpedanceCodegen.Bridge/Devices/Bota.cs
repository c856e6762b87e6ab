using ImpedanceCodegen.Runtime;

namespace ImpedanceCodegen.Bridge.Devices;

/// <summary>A Bota Systems sensor. Its readings are in N and N·m. See docs/devices/bota.md.</summary>
internal sealed class Bota : StreamingSensor
{
    private const int FrameBytes = 37;
    private const int Header = 0xAA;
    private const int StatusAt = 1;
    private const int WrenchAt = 3;
    private const int TimeAt = 27;
    private const int ChecksumAt = 35;
    private const int FloatBytes = 4;

    // Bits of the status.
    private const int Overrange = 2;
    private const int Invalid = 4;
    private const int Uncalibrated = 8;

    // The delay of a third-order sinc filter, whose length is the output period. The order is assumed.
    private const double LagInPeriods = 1.5;
    private const int FramesForPeriod = 2;
    private const int UnknownPeriod = int.MaxValue;

    private static readonly string TooSlow =
        "The Bota sensor sends too seldom for the certified loop; the code is its period in us. Save a sinc length of "
        + "51 with the vendor's tool, or state 1.5 periods as torque_lag_s and raise hold_cycles to cover one.";

    // The least that the sensor's clock has moved from one frame to the next, in µs. A lost frame cannot lengthen it.
    private int _period = UnknownPeriod;
    private int _lastTime;
    private bool _hasTime;

    public Bota(IByteChannel channel, SensorSettings settings, SensorDemand demand)
        : base(channel, FrameBytes, settings, demand) { }

    public override int ShortestFrame => FrameBytes;

    public override bool TakeFrame(byte[] input, int length)
    {
        int start = length - FrameBytes;
        if (start < 0 || input[start] != Header)
        {
            return false;
        }

        int checksum = input[start + ChecksumAt] | (input[start + ChecksumAt + 1] << 8);
        if (Wire.CrcX25(input, start + StatusAt, start + ChecksumAt) != checksum)
        {
            return false;
        }

        // A frame that repeats the timestamp is no new reading.
        int time = Wire.LittleEndian(input, start + TimeAt);
        if (!_hasTime || time != _lastTime)
        {
            int bits = Wire.LittleEndian(input, start + WrenchAt + FloatBytes * Axis);
            int flags = input[start + StatusAt] & (Overrange | Invalid | Uncalibrated);
            Report(Wire.FromFloatBits(bits), flags);
        }

        int step = time - _lastTime;
        if (_hasTime && 0 < step && step < _period)
        {
            _period = step;
        }

        _lastTime = time;
        _hasTime = true;
        return true;
    }

    /// <summary>The sensor tells its settings only if it is stopped, but its timestamps give its output rate.</summary>
    protected override Fault ConfirmSettings()
    {
        PortState port = Transport.Drain(0);
        for (int i = 0; i < FramesForPeriod; i++)
        {
            if (_period == UnknownPeriod)
            {
                AwaitNewReading();
            }
        }

        if (_period == UnknownPeriod)
        {
            return Fail(Fault.StaleSensor, port == PortState.Closed ? PortClosed : Silent);
        }

        double seconds = 1e-6 * _period;
        if (!AllowsPeriod(seconds) || !AllowsLag(LagInPeriods * seconds))
        {
            return Fail(Fault.InvalidSensor, TooSlow, _period);
        }

        return Fault.None;
    }
}
