using ImpedanceCodegen.Bridge.Boards;
using ImpedanceCodegen.Compiler.Certificates;
using ImpedanceCodegen.Compiler.Laws;
using ImpedanceCodegen.Compiler.Printing.C;
using ImpedanceCodegen.Hil.Translation;
using ImpedanceCodegen.Hil.Translation.Adapters;
using ImpedanceCodegen.Runtime;
using ImpedanceCodegen.Translator.Programs;

namespace ImpedanceCodegen.Hil.Native;

/// <summary>The C of a design: its law, printed from the graph, and the C# around that, translated.</summary>
internal static class NativeSources
{
    /// <summary>The members of the loop that Loop.c.in calls.</summary>
    private static readonly string[] LoopEntries =
    [
        nameof(ControlLoop.State),
        nameof(ControlLoop.Fault),
        nameof(ControlLoop.FaultJoint),
        nameof(ControlLoop.Limiting),
        nameof(ControlLoop.MissedCycleCount),
        nameof(ControlLoop.CommandLimiting),
        nameof(ControlLoop.Enable),
        nameof(ControlLoop.EnableAtOnce),
        nameof(ControlLoop.Disable),
        nameof(ControlLoop.ClearFault),
        nameof(ControlLoop.MissCycles),
        nameof(ControlLoop.Trip),
        nameof(ControlLoop.KeepAlive),
        nameof(ControlLoop.SetPosition),
        nameof(ControlLoop.JumpToPosition),
        nameof(ControlLoop.SetTrajectory),
        nameof(ControlLoop.SetVelocity),
        nameof(ControlLoop.SetTorque),
        nameof(ControlLoop.SetImpedance),
        nameof(ControlLoop.Step),
    ];

    /// <summary>The pair of files of the C target: the law, and the loop over a user's callbacks.</summary>
    public static (string Name, string Text)[] Controller(Law law, Certificate? certificate)
    {
        var program = new TranslatedProgram(law, "loop");
        ILoopCallbacks callbacks = UnusablePort.For<ILoopCallbacks>();
        var hardware = new CallbackHardware(callbacks);
        var loop = new ControlLoop(program.ControlLaw, hardware, hardware);
        var port = new PortPlan(typeof(ILoopCallbacks), callbacks, "hardware") { IsLinked = true };
        ProgramPlan plan = program.Plan(loop, port) with
        {
            Entries = LoopEntries,
            FollowsLaw = true,
            WrappedArrayLength = loop.Settings.JointCount,
            Places = _ => TranslatedProgram.SamplePlaces(loop.Signals).Concat(ReadablePlaces(loop)),
        };
        ProgramText text = TranslatedProgram.Translate(plan);
        var around = new CPair(TranslatedProgram.Fill("Loop.h.in", text), TranslatedProgram.Fill("Loop.c.in", text));
        return CPrinter.Print(law, certificate, around);
    }

    /// <summary>The law's pair of files, and that of a board's whole cycle.</summary>
    public static (string Name, string Text)[] Board(
        Law law,
        Certificate? certificate,
        Func<ControlLaw, IBoardPort, object> createRoot
    ) => [.. CPrinter.Print(law, certificate), .. Program(law, "board", createRoot)];

    /// <summary>The pair of files of the link's end that answers simulated samples. It needs the law's pair.</summary>
    public static (string Name, string Text)[] Server(Law law) =>
        Program<ISimulationPort>(law, "server", (controlLaw, port) => new SimulationServer(controlLaw, port));

    private static (string Name, string Text)[] Program<TPort>(
        Law law,
        string kind,
        Func<ControlLaw, TPort, object> createRoot
    )
        where TPort : notnull
    {
        var program = new TranslatedProgram(law, kind);
        TPort port = UnusablePort.For<TPort>();
        object root = createRoot(program.ControlLaw, port);
        ProgramText text = TranslatedProgram.Translate(program.Plan(root, new PortPlan(typeof(TPort), port, "port")));
        string name = law.Design.Spec.Name;
        return [File(".h"), File(".c")];

        (string, string) File(string ending)
        {
            string filled = TranslatedProgram.Fill($"Program{ending}.in", text).Replace("@KIND@", kind);
            return ($"{name}_{kind}{ending}", filled.Replace(CPrinter.Prefix, name + "_").Replace("@LAW@", name));
        }
    }

    /// <summary>The arrays that the loop's struct shows its user.</summary>
    private static (Array Array, string Member)[] ReadablePlaces(ControlLoop loop) =>
        [
            (loop.Torque, "torque"),
            (loop.TargetPosition, "target"),
            (loop.CurrentFeedForward, "feed_forward"),
            (loop.CurrentVelocity, "desired_velocity.current"),
            (loop.CurrentStiffness, "stiffness.current"),
            (loop.CurrentDamping, "damping.current"),
        ];
}
