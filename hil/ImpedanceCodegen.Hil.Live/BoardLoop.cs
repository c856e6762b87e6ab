using ImpedanceCodegen.Bridge;
using ImpedanceCodegen.Bridge.Host.Link;
using ImpedanceCodegen.Hil.Timing;
using ImpedanceCodegen.Runtime;

namespace ImpedanceCodegen.Hil.Live;

/// <summary>The loop on a board, seen through polls.</summary>
internal sealed class BoardLoop : ILoopEndpoint
{
    private const double UsualPollHz = 50;
    private const double PollsPerHostTimeout = 5;

    // A board reads a message after one cycle, and it acts in the next.
    private const double CyclesToAct = 2;

    private readonly BoardClient _client;
    private readonly BoardCommand _command;
    private readonly Pacer _pacer;
    private readonly long _origin;
    private long _missedCycles;

    public BoardLoop(IByteChannel port, LoopSettings loop, IWaitingClock clock, double? wantedHz = null)
    {
        Settings = loop;

        // A board answers once a cycle.
        var answerTimeout = TimeSpan.FromSeconds(1 + 2 / loop.RateHz);
        _client = BoardClient.Connect(port, loop.Fingerprint, loop.JointCount, answerTimeout);
        _command = new BoardCommand(loop.JointCount);
        PollHz = PollRate(loop, wantedHz);
        _pacer = new Pacer(clock, PollHz, isSimulated: false);

        // This also ends the board's figures of the time before the run.
        _client.Poll();
        _origin = _client.Telemetry.Microseconds;
        EarlierFault = _client.Status.Fault;
    }

    public LoopSettings Settings { get; }

    public double PollHz { get; }

    public double ReactionSeconds => 1 / PollHz + CyclesToAct / Settings.RateHz;

    /// <summary>What the board's clock read when this host came.</summary>
    public double ClockSeconds => _origin / 1e6;

    /// <summary>What the board had latched when this host came.</summary>
    public Fault EarlierFault { get; }

    /// <inheritdoc cref="BoardClient.TakesCommands"/>
    public bool TakesCommands => _client.TakesCommands;

    public string Problem => _client.Explain();

    /// <summary>It is never less than the board's host timeout needs, whatever rate is wanted.</summary>
    public static double PollRate(LoopSettings loop, double? wantedHz)
    {
        double least = Math.Max(UsualPollHz, PollsPerHostTimeout / loop.HostTimeoutSeconds);
        return Math.Min(loop.RateHz, Math.Max(least, wantedHz ?? 0));
    }

    /// <summary>The board's devices with the loop left open, for the first-run check.</summary>
    public DevicesOnBoard OpenDevices() => new(_client, Settings.JointCount);

    public void Enable() => _client.Enable();

    public void Disable() => _client.Stop();

    public void ClearFault() => _client.ClearFault();

    public void SetPosition(double[] position) => _command.SetPosition(position);

    public void SetTrajectory(double[] position, double[] velocity) => _command.SetTrajectory(position, velocity);

    public void SetVelocity(double[] velocity) => _command.SetVelocity(velocity);

    public void SetTorque(double[] torque) => _command.SetTorque(torque);

    public void SetImpedance(double[] stiffness, double[] damping) => _command.SetImpedance(stiffness, damping);

    public void EndCommand()
    {
        _client.Send(_command);
        _command.Clear();
    }

    public void TripHostLost() => _client.Abandon();

    public void AwaitCycle() => _pacer.AwaitCycle();

    public void Step(Snapshot sample)
    {
        _client.Poll();
        BoardStatus status = _client.Status;
        BoardTelemetry telemetry = _client.Telemetry;
        sample.Seconds = (telemetry.Microseconds - _origin) / 1e6;
        sample.SetSignals(telemetry.Signals, telemetry.SetPosition, status.Torque);
        double[] stiffness = TakesCommands ? telemetry.CurrentStiffness : Settings.Stiffness;
        double[] damping = TakesCommands ? telemetry.CurrentDamping : Settings.Damping;
        sample.SetCommands(telemetry.CurrentVelocity, telemetry.CurrentFeedForward, stiffness, damping);
        sample.CommandLimiting = telemetry.CommandLimiting;
        sample.SetStatus(status.State, status.Fault, status.FaultJoint, status.Limiting, telemetry.SensorFault);
        sample.SetTiming(telemetry.Cycles, telemetry.WorstLatenessMicroseconds, telemetry.LongestCycleMicroseconds);
        _missedCycles += telemetry.MissedCycles;
        sample.MissedCycles = _missedCycles;
    }
}
