using ImpedanceCodegen.Runtime;

namespace ImpedanceCodegen.Bridge.Boards;

/// <summary>
/// The drives of a board. Arming them takes longer than the watchdog allows, so it is fed meanwhile, and may need the
/// CAN adapter to be opened first.
/// </summary>
internal sealed class BoardDrive : IExplainingDrive
{
    private readonly IExplainingDrive _drive;
    private readonly PortClock _clock;
    private readonly PortSlcan? _adapter;
    private bool _hasAdapterFailed;

    public BoardDrive(IExplainingDrive drive, PortClock clock, PortSlcan? adapter)
    {
        _drive = drive;
        _clock = clock;
        _adapter = adapter;
    }

    /// <summary>Set by starting and by arming, whose time is no gap in the samples.</summary>
    public bool HasWaited { get; set; }

    public bool IsLimited => _drive.IsLimited;

    public string Problem => _adapter is not null && _hasAdapterFailed ? _adapter.Problem : _drive.Problem;

    public int ProblemCode => _hasAdapterFailed ? 0 : _drive.ProblemCode;

    public int ProblemJoint => _hasAdapterFailed ? 0 : _drive.ProblemJoint;

    /// <summary>The board may have been reset with the torque on.</summary>
    public void Start()
    {
        HasWaited = true;
        _clock.FeedsWatchdog = true;
        try
        {
            OpenAdapter();
            _drive.Release();
        }
        finally
        {
            _clock.FeedsWatchdog = false;
        }
    }

    public Fault Arm()
    {
        HasWaited = true;
        _clock.FeedsWatchdog = true;
        try
        {
            OpenAdapter();
            if (_hasAdapterFailed)
            {
                return Fault.DriveLost;
            }

            return _drive.Arm();
        }
        finally
        {
            _clock.FeedsWatchdog = false;
        }
    }

    public Fault Write(double[] torque) => _drive.Write(torque);

    public void Release() => _drive.Release();

    private void OpenAdapter()
    {
        if (_adapter is not null)
        {
            _hasAdapterFailed = !_adapter.OpenIfNeeded();
        }
    }
}
