using ImpedanceCodegen.Compiler.Specs;
using ImpedanceCodegen.Hil.Files;
using ImpedanceCodegen.Runtime;

namespace ImpedanceCodegen.Hil.Live;

/// <summary>One cycle, laid out as a row of the log.</summary>
internal sealed class Snapshot(int joints)
{
    private const int PerJoint = 8;
    private const int CommandsPerJoint = 4;

    private static readonly string[] StatusNames =
    [
        "state",
        "fault",
        "fault_joint",
        "limiting",
        "sensor_fault",
        "cycles",
        "late_us",
        "busy_us",
        "missed_cycles",
        "command_limiting",
        "command_line",
    ];

    private readonly int _firstStatusColumn = 1 + PerJoint * joints;

    /// <summary>The signals that follow the time, each with a column for every joint.</summary>
    private enum SignalColumn
    {
        LinkPosition,
        MotorPosition,
        LinkVelocity,
        MotorVelocity,
        ExternalTorque,
        SetPosition,
        JointTorque,
        Torque,
    }

    /// <summary>The columns that follow the signals, in the order of their names above.</summary>
    private enum StatusColumn
    {
        State,
        Fault,
        FaultJoint,
        Limiting,
        SensorFault,
        Cycles,
        Late,
        Busy,
        Missed,
        CommandLimiting,
        CommandLine,
    }

    /// <summary>The commands that end the row, each with a column for every joint.</summary>
    private enum CommandColumn
    {
        Velocity,
        FeedForward,
        Stiffness,
        Damping,
    }

    public double[] Row { get; } = new double[1 + (PerJoint + CommandsPerJoint) * joints + StatusNames.Length];

    public double Seconds
    {
        get => Row[0];
        set => Row[0] = value;
    }

    public Span<double> LinkPosition => Part(SignalColumn.LinkPosition);

    public Span<double> MotorPosition => Part(SignalColumn.MotorPosition);

    public Span<double> LinkVelocity => Part(SignalColumn.LinkVelocity);

    public Span<double> MotorVelocity => Part(SignalColumn.MotorVelocity);

    /// <summary>The joint sensor's reading.</summary>
    public Span<double> JointTorque => Part(SignalColumn.JointTorque);

    public Span<double> ExternalTorque => Part(SignalColumn.ExternalTorque);

    public Span<double> SetPosition => Part(SignalColumn.SetPosition);

    public Span<double> Torque => Part(SignalColumn.Torque);

    public Span<double> DesiredVelocity => Part(CommandColumn.Velocity);

    public Span<double> FeedForward => Part(CommandColumn.FeedForward);

    public Span<double> Stiffness => Part(CommandColumn.Stiffness);

    public Span<double> Damping => Part(CommandColumn.Damping);

    public CommandLimiting CommandLimiting
    {
        get => (CommandLimiting)Cell(StatusColumn.CommandLimiting);
        set => Cell(StatusColumn.CommandLimiting) = (int)value;
    }

    /// <summary>The number of the client's last line that was carried out before this cycle, or 0.</summary>
    public long CommandLine
    {
        get => (long)Cell(StatusColumn.CommandLine);
        set => Cell(StatusColumn.CommandLine) = value;
    }

    public LoopState State => (LoopState)Cell(StatusColumn.State);

    public Fault Fault => (Fault)Cell(StatusColumn.Fault);

    public int FaultJoint => (int)Cell(StatusColumn.FaultJoint);

    public Limiting Limiting => (Limiting)Cell(StatusColumn.Limiting);

    /// <summary>Why the signals are not of this cycle, if they are not.</summary>
    public Fault SensorFault => (Fault)Cell(StatusColumn.SensorFault);

    /// <summary>How many cycles the row stands for: one, or those of a board since its last poll.</summary>
    public long Cycles => (long)Cell(StatusColumn.Cycles);

    public long LateMicroseconds => (long)Cell(StatusColumn.Late);

    public long BusyMicroseconds => (long)Cell(StatusColumn.Busy);

    /// <summary>
    /// The lost or late cycles ridden through since the run began. It is a running total, because such a cycle has no
    /// row in the log.
    /// </summary>
    public long MissedCycles
    {
        get => (long)Cell(StatusColumn.Missed);
        set => Cell(StatusColumn.Missed) = value;
    }

    public bool IsEnabled => State is LoopState.Ramping or LoopState.Active;

    /// <summary>Whether it holds a sample that replay can read.</summary>
    public bool IsReplayable => SensorFault == Fault.None && Array.TrueForAll(Row, double.IsFinite);

    /// <summary>
    /// Replay gives the law a tau_a if there is one, so a reading that the law did not use has another name.
    /// </summary>
    public static string[] Columns(Spec spec)
    {
        string sensed = spec.Sensors.JointTorque == JointTorqueSource.Sensor ? LogColumns.JointTorque : "joint_sensor";
        string[] commands =
        [
            LogColumns.DesiredVelocity,
            LogColumns.ExtraTorque,
            LogColumns.Stiffness,
            LogColumns.Damping,
        ];
        return
        [
            LogColumns.Time,
            .. CsvTable.PerJoint(spec.Joints, [.. LogColumns.Required, sensed, LogColumns.Torque]),
            .. StatusNames,
            .. CsvTable.PerJoint(spec.Joints, commands),
        ];
    }

    public void SetSignals(JointSignals signals, double[] setPosition, double[] torque)
    {
        signals.LinkPosition.CopyTo(Part(SignalColumn.LinkPosition));
        signals.MotorPosition.CopyTo(Part(SignalColumn.MotorPosition));
        signals.LinkVelocity.CopyTo(Part(SignalColumn.LinkVelocity));
        signals.MotorVelocity.CopyTo(Part(SignalColumn.MotorVelocity));
        signals.ExternalTorque.CopyTo(Part(SignalColumn.ExternalTorque));
        setPosition.CopyTo(Part(SignalColumn.SetPosition));
        signals.JointTorque.CopyTo(Part(SignalColumn.JointTorque));
        torque.CopyTo(Part(SignalColumn.Torque));
    }

    public void SetCommands(double[] velocity, double[] feedForward, double[] stiffness, double[] damping)
    {
        velocity.CopyTo(DesiredVelocity);
        feedForward.CopyTo(FeedForward);
        stiffness.CopyTo(Stiffness);
        damping.CopyTo(Damping);
    }

    public void SetStatus(LoopState state, Fault fault, int faultJoint, Limiting limiting, Fault sensorFault)
    {
        Cell(StatusColumn.State) = (int)state;
        Cell(StatusColumn.Fault) = (int)fault;
        Cell(StatusColumn.FaultJoint) = faultJoint;
        Cell(StatusColumn.Limiting) = (int)limiting;
        Cell(StatusColumn.SensorFault) = (int)sensorFault;
    }

    public void SetTiming(long cycles, long lateMicroseconds, long busyMicroseconds)
    {
        Cell(StatusColumn.Cycles) = cycles;
        Cell(StatusColumn.Late) = lateMicroseconds;
        Cell(StatusColumn.Busy) = busyMicroseconds;
    }

    private Span<double> Part(SignalColumn signal) => Row.AsSpan(1 + (int)signal * joints, joints);

    private Span<double> Part(CommandColumn command) =>
        Row.AsSpan(_firstStatusColumn + StatusNames.Length + (int)command * joints, joints);

    private ref double Cell(StatusColumn column) => ref Row[_firstStatusColumn + (int)column];
}
