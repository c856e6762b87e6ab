using ImpedanceCodegen.Hil.Plots;

namespace ImpedanceCodegen.Hil.Harness;

internal enum Trace
{
    Position,
    ReferencePosition,
    BaselinePosition,
    IdealPosition,
    Torque,
    ReferenceTorque,
    BaselineTorque,
    TorqueDifference,
    Push,
    Deflection,
    SetPosition,
    Velocity,
    DesiredVelocity,
    DeliveredTorque,
    FeedForwardTorque,
    Stiffness,
    Damping,
}

/// <summary>A run's signals for plotting: all of it thinned, and every sample around its first failure.</summary>
internal sealed class RunCurves
{
    private const int CloseUpSamples = 150;

    private static readonly int Traces = Enum.GetValues<Trace>().Length;

    private readonly Curve[,] _whole;
    private readonly Queue<(double Time, Vector?[] Values)> _closeUp = [];
    private int _sinceFailure;

    public RunCurves(int joints, long samples, int? stretches = null)
    {
        // A long run gets more detail, and many joints less, so that the report stays a few megabytes.
        stretches ??= (int)(Math.Clamp(samples / 50, 1000, 5000) / Math.Sqrt(joints));
        _whole = new Curve[joints, Traces];
        for (int index = 0; index < _whole.Length; index++)
        {
            _whole[index / Traces, index % Traces] = new Curve(samples, stretches.Value);
        }
    }

    public double? FailureTime { get; private set; }

    public IEnumerable<(double X, double Y)> Whole(int joint, Trace trace) => _whole[joint, (int)trace].Points;

    public IEnumerable<(double X, double Y)> CloseUp(int joint, Trace trace) =>
        _closeUp
            .Where(row => row.Values[(int)trace] is not null)
            .Select(row => (row.Time, row.Values[(int)trace]![joint]));

    /// <summary>The values are in the order of <see cref="Trace"/>, and null where there are none.</summary>
    public void Add(double time, bool hasFailed, params Vector?[] values)
    {
        for (int trace = 0; trace < Traces; trace++)
        {
            if (values[trace] is not { } signal)
            {
                continue;
            }

            for (int joint = 0; joint < signal.Count; joint++)
            {
                _whole[joint, trace].Add(time, signal[joint]);
            }
        }

        if (hasFailed)
        {
            FailureTime ??= time;
        }

        if (FailureTime is null)
        {
            if (_closeUp.Count == CloseUpSamples)
            {
                _closeUp.Dequeue();
            }

            _closeUp.Enqueue((time, values));
        }
        else if (_sinceFailure <= CloseUpSamples)
        {
            _sinceFailure++;
            _closeUp.Enqueue((time, values));
        }
    }
}
