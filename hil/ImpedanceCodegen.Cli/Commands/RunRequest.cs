using ImpedanceCodegen.Compiler.Diagnostics;
using ImpedanceCodegen.Compiler.Specs;
using ImpedanceCodegen.Hil.Files;
using ImpedanceCodegen.Hil.Live;

namespace ImpedanceCodegen.Cli.Commands;

/// <summary>What the command line asks of a run, and the reasons to refuse that before anything is opened.</summary>
internal sealed record RunRequest
{
    public const string StandardStream = "-";

    public bool Checks { get; init; }

    public double? CheckTorque { get; init; }

    public bool SkipsCheck { get; init; }

    public bool Excites { get; init; }

    public double? ExciteTorque { get; init; }

    public bool Enables { get; init; }

    public double? Seconds { get; init; }

    public string? PositionsPath { get; init; }

    public string? Commands { get; init; }

    public string[] Telemetry { get; init; } = [];

    public double? TelemetryHz { get; init; }

    public bool IsLockStep { get; init; }

    public string? LogPath { get; init; }

    public string? CapturePath { get; init; }

    public string? BoardPort { get; init; }

    public int? BoardBaud { get; init; }

    public bool ClearsFault { get; init; }

    public bool IsVirtual { get; init; }

    public string? PlantPath { get; init; }

    public string? RigPath { get; init; }

    public bool HasClient => Commands is not null;

    public bool PrintsTelemetry => Telemetry.Contains(StandardStream);

    private bool IsOnBoard => BoardPort is not null;

    public void RequireConsistent(bool hasKeyboard)
    {
        const string AttachHere = "Attach them here, name their ports in [hardware], and leave out --port.";
        bool hasPositions = PositionsPath is not null;
        RefuseIf(IsVirtual && IsOnBoard, "--virtual and --port exclude each other. Give one.");
        RefuseIf(
            !IsVirtual && PlantPath is not null,
            "--plant describes a virtual rig. Add --virtual, or leave it out."
        );
        RefuseIf(!IsVirtual && RigPath is not null, "--rig describes a virtual rig. Add --virtual, or leave it out.");
        RefuseIf(
            !IsOnBoard && BoardBaud is not null,
            "--baud is for the board on --port. A device's baud rate goes in [hardware]."
        );
        RefuseIf(
            !IsOnBoard && ClearsFault,
            "--clear-fault is for the board on --port. A run on this computer starts with no fault."
        );
        RefuseIf(BoardBaud <= 0, "--baud needs a rate above 0.");
        RefuseIf(
            Checks && (SkipsCheck || Seconds is not null || hasPositions),
            "--check runs alone, and takes no --skip-check, --duration or --positions."
        );
        RefuseIf(!Checks && CheckTorque is not null, "--check-torque goes with --check.");
        RefuseIf(
            Excites && IsOnBoard,
            "--excite needs the devices on this computer, since a board runs only its own law and logs few of its "
                + $"cycles. {AttachHere}"
        );
        RefuseIf(Excites && (Checks || hasPositions), "--excite takes no --check or --positions.");
        RefuseIf(!Excites && ExciteTorque is not null, "--excite-torque goes with --excite.");
        RefuseIf(!IsAbsentOrPositive(ExciteTorque), "--excite-torque needs a torque above 0.");
        RefuseIf(!IsAbsentOrPositive(Seconds), "--duration needs a number of seconds above 0.");
        RefuseIf(!IsAbsentOrPositive(CheckTorque), "--check-torque needs a torque above 0.");
        RefuseIf(LogPath is not null && string.IsNullOrWhiteSpace(LogPath), "--log needs a file name.");
        RequireConsistentStreams();
        bool needsTorque = Checks || Excites || hasPositions;
        RefuseIf(
            needsTorque && !hasKeyboard && !Enables,
            "This needs torque, and there is no terminal on which to enable it. Add --enable."
        );
    }

    public void RequireLimits(Spec spec)
    {
        RefuseIf(spec.Hardware is AmplifierHardware && !IsVirtual && !IsOnBoard, JointDevices.NeedsBoard);
        RefuseIf(
            !IsVirtual && !spec.Limits.Torque.All(double.IsFinite),
            "The spec has no torque limit, and real motors need one. Set torque in [limits], for every joint."
        );
        double most = FirstRunCheck.LargestShareOfLimit * spec.Limits.Torque.Min();
        RefuseIf(
            CheckTorque > most,
            $"--check-torque may be {Wording.Number(most)} at most, which is half the torque limit."
        );
    }

    public void RequireUsableCapture(Spec spec, string logPath)
    {
        if (CapturePath is null)
        {
            return;
        }

        bool hasFrames = spec.Hardware is { Device.Bus.CanBeCaptured: true } && !IsVirtual && !IsOnBoard;
        RefuseIf(!hasFrames, "--pcap records a real EtherCAT line, and this run has none. Leave it out.");
        bool isNewFile =
            !string.IsNullOrWhiteSpace(CapturePath)
            && !Path.Exists(CapturePath)
            && Path.GetFullPath(CapturePath) != Path.GetFullPath(logPath);
        RefuseIf(
            !isNewFile,
            $"--pcap needs the name of a new file, other than the log, and \"{CapturePath}\" is not one."
        );
    }

    private void RequireConsistentStreams()
    {
        RefuseIf(
            HasClient && Commands != StandardStream,
            "--commands takes only -, for the standard input. For a file with times, use --positions."
        );
        RefuseIf(
            HasClient && (Checks || Excites || PositionsPath is not null),
            "--commands takes no --check, --excite or --positions, since a joint has one commander."
        );
        RefuseIf(Checks && Telemetry.Length > 0, "--check takes no --telemetry. Its log has every cycle.");
        RefuseIf(!IsAbsentOrPositive(TelemetryHz), "--telemetry-hz needs a rate above 0.");
        RefuseIf(
            TelemetryHz is not null && Telemetry.Length == 0 && !HasClient,
            "--telemetry-hz goes with --telemetry or --commands."
        );
        RefuseIf(
            IsLockStep && !(IsVirtual && HasClient),
            "--lock-step has the virtual rig wait for a client. Add --virtual and --commands -, or leave it out."
        );
    }

    private static bool IsAbsentOrPositive(double? value) => value is null or (> 0 and < double.PositiveInfinity);

    private static void RefuseIf(bool isWrong, string message)
    {
        if (isWrong)
        {
            throw new BadInputException(message);
        }
    }
}
