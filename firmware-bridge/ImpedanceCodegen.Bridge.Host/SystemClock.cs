using System.Diagnostics;
using ImpedanceCodegen.Runtime;

namespace ImpedanceCodegen.Bridge.Host;

/// <summary>This computer's monotonic timer.</summary>
public sealed class SystemClock : IClock
{
    private readonly long _origin = Stopwatch.GetTimestamp();

    /// <inheritdoc/>
    public long Microseconds => Stopwatch.GetElapsedTime(_origin).Ticks / TimeSpan.TicksPerMicrosecond;
}
