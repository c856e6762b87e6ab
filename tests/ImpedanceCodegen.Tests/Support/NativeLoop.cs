using System.Collections.Concurrent;
using System.Runtime.InteropServices;
using ImpedanceCodegen.Hil.Native;
using ImpedanceCodegen.Runtime;

namespace ImpedanceCodegen.Tests.Support;

/// <summary>The generated C loop, loaded into this process, with the bench as its hardware.</summary>
internal sealed unsafe class NativeLoop : ISupervisedLoop
{
    private const string Shim = """
        #include "T.h"
        #include <stdlib.h>
        T_loop *open_loop(const T_hardware *given)
        {
            T_loop *loop = malloc(sizeof *loop);
            T_hardware *hardware = malloc(sizeof *hardware);
            *hardware = *given;
            T_loop_init(loop, hardware);
            return loop;
        }
        int fault_of(const T_loop *l) { return l->fault; }
        int joint_of(const T_loop *l) { return l->fault_joint; }
        int limiting_of(const T_loop *l) { return l->limiting; }
        int command_limiting_of(const T_loop *l) { return l->command_limiting; }
        const double *set_position_of(const T_loop *l) { return l->law.set_position; }
        const double *velocity_of(const T_loop *l) { return l->desired_velocity.current; }
        const double *feed_forward_of(const T_loop *l) { return l->feed_forward; }
        const double *stiffness_of(const T_loop *l) { return l->stiffness.current; }
        const double *damping_of(const T_loop *l) { return l->damping.current; }
        int missed_of(const T_loop *l) { return (int)l->missed_cycle_count; }
        """;

    private static readonly ConcurrentDictionary<string, nint> Libraries = [];

    private readonly IJointSensors _sensors;
    private readonly IMotorDrive _drive;
    private readonly JointSignals _signals;
    private readonly nint _library;
    private readonly nint _loop;

    public NativeLoop(string spec, Bench bench)
        : this(spec, bench, bench) { }

    public NativeLoop(string spec, IJointSensors sensors, IMotorDrive drive)
    {
        Repository.Tool("cc");
        _sensors = sensors;
        _drive = drive;
        _signals = new JointSignals(spec.AsFile().Parse().Joints);
        _library = Libraries.GetOrAdd(spec, Build);
        nint* hardware = stackalloc nint[]
        {
            GCHandle.ToIntPtr(GCHandle.Alloc(this)),
            (nint)(delegate* unmanaged<nint, double*, Fault>)&Read,
            (nint)(delegate* unmanaged<nint, Fault>)&Arm,
            (nint)(delegate* unmanaged<nint, double*, Fault>)&Write,
            (nint)(delegate* unmanaged<nint, void>)&Release,
        };
        _loop = ((delegate* unmanaged<nint*, nint>)NativeLibrary.GetExport(_library, "open_loop"))(hardware);
    }

    public LoopState State => (LoopState)Call("T_loop_state");

    public Fault Fault => (Fault)Call("fault_of");

    public int FaultJoint => Call("joint_of");

    public Limiting Limiting => (Limiting)Call("limiting_of");

    public long MissedCycleCount => Call("missed_of");

    public CommandLimiting CommandLimiting => (CommandLimiting)Call("command_limiting_of");

    public double[] CurrentSetPosition => Values("set_position_of");

    public double[] CurrentVelocity => Values("velocity_of");

    public double[] CurrentFeedForward => Values("feed_forward_of");

    public double[] CurrentStiffness => Values("stiffness_of");

    public double[] CurrentDamping => Values("damping_of");

    public bool Enable() => (byte)Call("T_loop_enable") != 0;

    public bool EnableAtOnce() => (byte)Call("T_loop_enable_at_once") != 0;

    public void Disable() => Call("T_loop_disable");

    public void ClearFault() => Call("T_loop_clear_fault");

    public void Trip(Fault fault) => Call("T_loop_trip", (nint)fault);

    public void MissCycles(Fault cause, int cycles)
    {
        nint function = NativeLibrary.GetExport(_library, "T_loop_miss_cycles");
        ((delegate* unmanaged<nint, Fault, int, void>)function)(_loop, cause, cycles);
    }

    public void KeepAlive() => Call("T_loop_keep_alive");

    public void SetPosition(double[] position) => Call("T_loop_set_position", position);

    public void JumpToPosition(double[] position) => Call("T_loop_jump_to_position", position);

    public void SetTrajectory(double[] position, double[] velocity) =>
        Call("T_loop_set_trajectory", position, velocity);

    public void SetVelocity(double[] velocity) => Call("T_loop_set_velocity", velocity);

    public void SetTorque(double[] torque) => Call("T_loop_set_torque", torque);

    public void SetImpedance(double[] stiffness, double[] damping) => Call("T_loop_set_impedance", stiffness, damping);

    public void Step()
    {
        Call("T_loop_step");
        if (_drive is ILimitingDrive drive)
        {
            Call("T_loop_report_drive_limit", drive.IsLimited ? 1 : 0);
        }
    }

    private static nint Build(string spec)
    {
        using var scratch = new Scratch();
        Array.ForEach(NativeSources.Controller(spec.With("name", "\"T\"").Compile(certify: false).Law!, null), file =>
            scratch.Write(file.Name, file.Text)
        );
        Tool.HostCompiler.Run(
            scratch.Folder,
            [.. Tool.StrictC, "-shared", "-fPIC", "T.c", scratch.Write("shim.c", Shim), "-o", "loop.so"]
        );
        return NativeLibrary.Load(scratch.PathOf("loop.so"));
    }

    private static NativeLoop Of(nint context) => (NativeLoop)GCHandle.FromIntPtr(context).Target!;

    [UnmanagedCallersOnly]
    private static Fault Read(nint context, double* signals)
    {
        JointSignals s = Of(context)._signals;
        Fault fault = Of(context)._sensors.Read(s);
        double[] all =
        [
            .. s.LinkPosition,
            .. s.MotorPosition,
            .. s.LinkVelocity,
            .. s.MotorVelocity,
            .. s.ExternalTorque,
            .. s.JointTorque,
            .. s.ExtraTorque,
        ];
        all.CopyTo(new Span<double>(signals, all.Length));
        return fault;
    }

    [UnmanagedCallersOnly]
    private static Fault Arm(nint context) => Of(context)._drive.Arm();

    [UnmanagedCallersOnly]
    private static Fault Write(nint context, double* torque) =>
        Of(context)._drive.Write(new Span<double>(torque, Of(context)._signals.LinkPosition.Length).ToArray());

    [UnmanagedCallersOnly]
    private static void Release(nint context) => Of(context)._drive.Release();

    private void Call(string name, double[] values)
    {
        fixed (double* first = values)
        {
            Call(name, (nint)first);
        }
    }

    private void Call(string name, double[] first, double[] second)
    {
        nint function = NativeLibrary.GetExport(_library, name);
        fixed (
            double* firstValues = first,
                secondValues = second
        )
        {
            ((delegate* unmanaged<nint, double*, double*, void>)function)(_loop, firstValues, secondValues);
        }
    }

    private double[] Values(string name)
    {
        double* values = ((delegate* unmanaged<nint, double*>)NativeLibrary.GetExport(_library, name))(_loop);
        return new Span<double>(values, _signals.LinkPosition.Length).ToArray();
    }

    private int Call(string name, nint argument = 0) =>
        ((delegate* unmanaged<nint, nint, int>)NativeLibrary.GetExport(_library, name))(_loop, argument);
}
