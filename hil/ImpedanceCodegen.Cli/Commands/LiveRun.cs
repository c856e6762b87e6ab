using ImpedanceCodegen.Bridge;
using ImpedanceCodegen.Bridge.Host.Link;
using ImpedanceCodegen.Cli.Live;
using ImpedanceCodegen.Compiler.Diagnostics;
using ImpedanceCodegen.Compiler.Specs;
using ImpedanceCodegen.Hil.Controllers;
using ImpedanceCodegen.Hil.Live;
using ImpedanceCodegen.Hil.Scenarios;
using ImpedanceCodegen.Hil.Timing;
using ImpedanceCodegen.Runtime;

namespace ImpedanceCodegen.Cli.Commands;

/// <summary>Opens the devices or the board, runs the cycles with an operator at hand, and closes them again.</summary>
internal sealed class LiveRun(IRunHost host, Spec spec, RunRequest request, TextWriter messages)
{
    private const string CheckKeys = "e go on  s skip the push  space or q stop";
    private const string SweepKeys = "e start  space off  c clear  q quit";

    public required SessionOptions Options { get; init; }

    public required string LogPath { get; init; }

    private string Title => $"{spec.Name} at {Wording.Number(spec.Loop.RateHz)} Hz";

    /// <summary>
    /// Whether a joint has no absolute encoder on its link, so that a reset of the board moves its zero.
    /// </summary>
    private bool TakesZeroAtStart =>
        spec.Hardware is AmplifierHardware amplifiers
            ? amplifiers.Joints.Any(joint => joint.Link is not { IsAbsolute: true })
            : spec.SignalChains.Any(chain => chain.LinkEncoder is null);

    private string LoopKeys
    {
        get
        {
            string select = spec.Joints > 1 ? "  tab joint" : "";
            string push = request.IsVirtual ? "  [ ] push" : "";
            return $"e enable  space off  c clear  ←→ move  h home{select}{push}  q quit";
        }
    }

    public RunReport OnThisComputer(Spec plant, ControlLaw law)
    {
        Scenario? flaws = request.RigPath is null ? null : ScenarioReader.Read(request.RigPath, spec);
        if (!request.IsLockStep)
        {
            host.WarmUp(spec, law.GetType());
        }

        VirtualDevices? rig = request.IsVirtual ? new VirtualDevices(spec, plant, law.Settings, flaws) : null;
        using IJointDevices devices = rig ?? host.OpenDevices(spec, law.Settings, request.CapturePath);
        messages.WriteLine($"{Title}: {devices.Description}.");
        IWaitingClock clock = request.IsLockStep ? new UnpacedClock() : host.Clock;
        var pacer = new Pacer(clock, spec.Loop.RateHz, request.IsVirtual, devices.KeepsClockPhase);
        using var log = new Recorder(LogPath, spec, spec.Loop.RateHz);
        return request.Checks ? MakeCheck(spec, devices, rig, pacer, log) : CloseLoop(law, devices, rig, pacer, log);
    }

    public RunReport OnBoard(string port, LoopSettings loop)
    {
        IByteChannel channel = host.OpenBoard(port, request.BoardBaud ?? IRunHost.UsualBaudRate);
        using var closer = channel as IDisposable;
        var board = new BoardLoop(channel, loop, host.Clock, request.TelemetryHz);
        bool needsCommands = request.HasClient || Options.Positions is { HasOnlyPositions: false };
        if (needsCommands && !board.TakesCommands)
        {
            throw new LinkException(
                "The board's firmware is from before release 0.3.0, and takes only keys and a file of plain positions. "
                    + "Build the firmware with this release and deploy it."
            );
        }

        double pollHz = request.Checks ? DevicesOnBoard.RateOfCheck(spec.Loop.RateHz) : board.PollHz;
        messages.WriteLine($"{Title}: the board on {port}, polled at up to {Wording.Number(pollHz)} Hz.");
        if (TakesZeroAtStart)
        {
            string age = Wording.Number(board.ClockSeconds, 3);
            messages.WriteLine(
                $"The board took the joints' positions as known when it started, and its clock now reads {age} s. "
                    + "If a joint was not at its start position then, with its spring unloaded, put it there and "
                    + "reset the board before you enable."
            );
        }

        if (board.EarlierFault != Fault.None)
        {
            string howToClear = request.Checks ? "" : "Then press c, or give --clear-fault.";
            string next = request.ClearsFault ? "The fault is now cleared." : howToClear;
            var advice = FaultAdvice.For(board.EarlierFault);
            messages.WriteLine($"The board has latched {board.EarlierFault} before this run. {advice} {next}");
            if (request.ClearsFault)
            {
                board.ClearFault();
            }
        }

        if (request.Checks)
        {
            return CheckOnBoard(board);
        }

        using var log = new Recorder(LogPath, spec, board.PollHz);
        using ClientInput? commands = OpenCommands();
        Session? session = null;
        Ending ending = Operate(LoopKeys, log, user =>
        {
            session = new Session(spec, board, user, log, Options with { Commands = commands });
            session.Run();
        });
        return new RunReport(log, ending.Conditions, session, null, ending.Error);
    }

    private RunReport CheckOnBoard(BoardLoop board)
    {
        if (board.EarlierFault != Fault.None && !request.ClearsFault)
        {
            throw new LinkException("The check needs a board with no fault. Mend its cause, and give --clear-fault.");
        }

        double rateHz = DevicesOnBoard.RateOfCheck(spec.Loop.RateHz);
        Spec slower = spec with { Loop = spec.Loop with { RateHz = rateHz } };
        using DevicesOnBoard devices = board.OpenDevices();
        using var log = new Recorder(LogPath, slower, rateHz);
        return MakeCheck(slower, devices, rig: null, new Pacer(host.Clock, rateHz, isSimulated: false), log);
    }

    private RunReport MakeCheck(Spec sampled, IJointDevices devices, VirtualDevices? rig, Pacer pacer, Recorder log)
    {
        List<FirstRunFinding>? findings = null;
        Ending ending = OperateIfFastEnough(devices, CheckKeys, log, user =>
        {
            var loop = new OpenLoop(sampled, devices, pacer, user, log);
            var check = new FirstRunCheck(sampled, loop, user)
            {
                PeakTorque = request.CheckTorque,
                MayStart = request.Enables,
                Rig = rig,
            };
            findings = check.Run();
        });
        return new RunReport(log, ending.Conditions, null, findings, ending.Error ?? log.Failure)
        {
            RoundTrip = ending.RoundTrip,
        };
    }

    private RunReport CloseLoop(ControlLaw law, IJointDevices devices, VirtualDevices? rig, Pacer pacer, Recorder log)
    {
        using ClientInput? commands = OpenCommands();
        Session? session = null;
        Ending ending = OperateIfFastEnough(devices, request.Excites ? SweepKeys : LoopKeys, log, user =>
        {
            var loop = new LocalLoop(Options.Excitation ?? law, devices, pacer);
            session = new Session(spec, loop, user, log, Options with { Rig = rig, Commands = commands });
            session.Run();
        });
        string? error = ending.Error ?? log.Failure ?? session?.Silence ?? Options.Excitation?.Failure;
        return new RunReport(log, ending.Conditions, session, null, error) { RoundTrip = ending.RoundTrip };
    }

    private ClientInput? OpenCommands() =>
        request.HasClient ? new ClientInput(host.OpenStandardInput(), spec, request.IsVirtual) : null;

    /// <summary>
    /// The cycles turn the torque off as they end, whatever ends them. The log is closed while signals are still
    /// caught.
    /// </summary>
    private Ending Operate(string keys, Recorder log, Action<IOperator> cycles)
    {
        string? problem = null;
        bool runsLaw = !request.Checks && !request.Excites;
        var style = new RunStyle(request.HasClient ? null : keys, IsRealTime: !request.IsLockStep, ShowsGains: runsLaw);
        Conditions conditions = host.Operate(spec, style, messages, user =>
        {
            try
            {
                cycles(user);
            }
            catch (Exception error)
            {
                log.MarkBadEnd();
                problem =
                    error is LinkException
                        ? $"{error.Message} A board turns to its safe state by itself after host_timeout_s."
                        : $"The run ended on an exception, and the torque was turned off. {error}";
            }

            log.Dispose();
        });
        return new Ending(conditions, problem);
    }

    /// <summary>Times the devices first, at the priority that the cycles will have.</summary>
    private Ending OperateIfFastEnough(IJointDevices devices, string keys, Recorder log, Action<IOperator> cycles)
    {
        RoundTrip? roundTrip = null;
        Ending ending = Operate(keys, log, user =>
        {
            roundTrip = RoundTrip.Measure(spec, devices, host.Clock);
            if (roundTrip?.Refusal is null)
            {
                cycles(user);
            }
        });
        return ending with { Error = ending.Error ?? roundTrip?.Refusal, RoundTrip = roundTrip };
    }

    private sealed record Ending(Conditions Conditions, string? Error)
    {
        public RoundTrip? RoundTrip { get; init; }
    }
}
