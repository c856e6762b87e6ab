using ImpedanceCodegen.Bridge.Host.Link;
using ImpedanceCodegen.Runtime;

namespace ImpedanceCodegen.Hil.Live;

/// <summary>
/// The devices that hang on a board, for the first-run check. One exchange on the board link sends the last torque and
/// fetches a sample, so a torque acts one period late, as with a serial drive.
/// </summary>
internal sealed class DevicesOnBoard(BoardClient client, int joints) : IJointDevices
{
    // Fast enough for the check's strokes, and slow enough for a USB adapter.
    private const double UsualRateHz = 200;

    // A board answers once a cycle.
    private const double BoardCyclesPerExchange = 2;

    private readonly double[] _torque = new double[joints];
    private bool _isArmed;
    private Fault _releaseCause;

    public string Description => "the board's devices";

    public string Problem =>
        _releaseCause == Fault.HostLost
            ? "The board turned the torque off, because this computer paused. Lower its load."
            : client.Explain();

    public bool HasRoundTrip => false;

    /// <summary>The rate of the check on a board whose loop has this rate.</summary>
    public static double RateOfCheck(double boardRateHz) => Math.Min(UsualRateHz, boardRateHz / BoardCyclesPerExchange);

    public Fault Read(JointSignals signals)
    {
        OpenLoopReport report = client.PushOpenLoop(_torque, signals);
        return _isArmed && !report.IsArmed ? NoteRelease(report) : report.SensorFault;
    }

    public Fault Arm()
    {
        Array.Clear(_torque);
        OpenLoopReport report = client.ArmOpenLoop(new JointSignals(joints));
        _isArmed = report.IsArmed;
        return _isArmed ? Fault.None : NoteRelease(report);
    }

    public Fault Write(double[] torque)
    {
        torque.CopyTo(_torque);
        return Fault.None;
    }

    public void Release()
    {
        _isArmed = false;
        Array.Clear(_torque);
        client.Stop();
    }

    public void Dispose() { }

    /// <summary>The board's own program may have stopped the drives, with no fault.</summary>
    private Fault NoteRelease(OpenLoopReport report)
    {
        _releaseCause = report.Fault == Fault.None ? Fault.DriveLost : report.Fault;
        return _releaseCause;
    }
}
