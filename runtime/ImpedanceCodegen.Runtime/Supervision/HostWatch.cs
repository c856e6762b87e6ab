namespace ImpedanceCodegen.Runtime.Supervision;

/// <summary>Latches a fault when a host that has once said that it is there falls silent.</summary>
internal sealed class HostWatch
{
    // The count of silent cycles until the first KeepAlive.
    private const long NoHost = -1;

    // A longer timeout never ends.
    private const double MostCycles = 1e18;

    private readonly FaultLatch _latch;
    private readonly long _timeoutCycles;
    private long _silentCycles = NoHost;

    public HostWatch(LoopSettings settings, FaultLatch latch)
    {
        _latch = latch;
        double cycles = settings.HostTimeoutSeconds * settings.RateHz;
        _timeoutCycles = cycles < MostCycles ? (long)Numbers.Clamp(cycles, 0, MostCycles) : long.MaxValue;
    }

    public void KeepAlive() => _silentCycles = 0;

    public void Restart()
    {
        if (_silentCycles != NoHost)
        {
            _silentCycles = 0;
        }
    }

    public void CountSilence(int cycles)
    {
        if (_silentCycles != NoHost)
        {
            _silentCycles += cycles;
            if (_timeoutCycles < _silentCycles)
            {
                _latch.Raise(Fault.HostLost, FaultLatch.NoJoint);
            }
        }
    }
}
