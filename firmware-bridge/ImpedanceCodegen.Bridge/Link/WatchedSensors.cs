using ImpedanceCodegen.Runtime;

namespace ImpedanceCodegen.Bridge.Link;

/// <summary>A disabled loop passes over a missing sample, but the host must not take the old one for new.</summary>
internal sealed class WatchedSensors : IGapAwareSensors
{
    public Fault Fault;
    public long ReadMicroseconds;

    private readonly IJointSensors _sensors;
    private readonly IGapAwareSensors? _gapAwareSensors;
    private readonly IClock _clock;

    public WatchedSensors(IJointSensors sensors, IClock clock)
    {
        _sensors = sensors;
        _gapAwareSensors = sensors as IGapAwareSensors;
        _clock = clock;
    }

    public Fault Read(JointSignals signals)
    {
        ReadMicroseconds = _clock.Microseconds;
        Fault = _sensors.Read(signals);
        return Fault;
    }

    public void MissCycles(int cycles) => _gapAwareSensors?.MissCycles(cycles);
}
