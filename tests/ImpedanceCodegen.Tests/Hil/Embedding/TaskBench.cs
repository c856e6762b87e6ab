using System.Reflection;
using System.Runtime.InteropServices;
using ImpedanceCodegen.Bridge.Boards;
using ImpedanceCodegen.Hil.Controllers;
using ImpedanceCodegen.Runtime;
using ImpedanceCodegen.Tests.FirmwareBridge.Boards;
using ImpedanceCodegen.Tests.Generator.Interop;
using Microsoft.CodeAnalysis;
using Mono.Cecil;

namespace ImpedanceCodegen.Tests.Hil.Embedding;

/// <summary>As in Generator/Interop/StandIn/nanoCLR_Runtime.h.</summary>
internal enum InterpreterCondition
{
    Running = 0,
    Stopped = 1,
    ProgramExited = 2,
    RebootPending = 4,
}

/// <summary>The native task on a stand-in for the interpreter, and the generated C# of its application.</summary>
internal sealed unsafe class TaskBench : EmbeddedBench
{
    /// <summary>Its safe state is damping, which can be told from a release.</summary>
    private static readonly string Spec = BoardSpecs.ByName["odrive"];

    private static readonly Lazy<Images> Built = new(Build);

    private readonly MethodInfo _connect;

    public TaskBench()
        : base(Spec, Built.Value.Firmware)
    {
        Type[] types = Assembly.Load(Built.Value.Application).GetTypes();
        Func<int, object?[], int> call = CallNative;
        types.Single(type => type.Name == "KneeCycleInterop").GetField("Call")!.SetValue(null, call);
        _connect = types.Single(type => type.Name == "KneeCycle").GetMethod("Connect")!;
    }

    public bool HasTask { get; private set; }

    public static MethodDefinition[] Externs(GeneratedFolder files)
    {
        byte[] image = CompiledController.Emit(files.Read("Knee.Cycle.g.cs"), [InteropFiles.Mscorlib]);
        return [.. InteropFiles.Module(image).GetTypes().SelectMany(type => type.Methods)];
    }

    public void Set(InterpreterCondition condition) =>
        *(int*)NativeLibrary.GetExport(Library, "stand_in_conditions") = (int)condition;

    public int CallNative(int place, params object?[] arguments) =>
        StandInFirmware.CallLibrary(Library, place, arguments);

    public CycleClient Connect() =>
        (CycleClient)_connect.Invoke(null, BindingFlags.DoNotWrapExceptions, null, [], null)!;

    /// <summary>Connects, enables the loop, and runs it until the motor holds a push.</summary>
    public CycleClient HoldPush()
    {
        CycleClient cycle = Connect();
        Assert.That(cycle.Enable(), cycle.Explain());
        Joint.Push = 2;
        RunPolling(cycle, 200);
        Assert.That(cycle.State, Is.EqualTo(LoopState.Active));
        Assert.That(Torque, Is.LessThan(-0.5));
        return cycle;
    }

    public void RunPolling(CycleClient cycle, int periods)
    {
        long end = Port.Microseconds + periods * PeriodMicroseconds;
        while (Port.Microseconds < end)
        {
            Run(20);
            cycle.Poll();
        }
    }

    protected override void Tick() => HasTask = CallFirmware("interrupt_timer") != 0;

    private static Images Build()
    {
        using var files = new GeneratedFolder(Spec, GeneratedFolder.NativeCycle);
        byte[] firmware = files.Link(
            ".",
            "-DPLATFORM_ESP32",
            "-DASSEMBLY=g_CLR_AssemblyNative_Knee_Cycle",
            "-I" + StandInFirmware.StandIn,
            "Knee_task.cpp",
            Path.Combine(StandInFirmware.StandIn, "interpreter.cpp"),
            Path.Combine(GeneratedFolder.StandIn, "task_wiring.cpp")
        );
        string framework = Path.GetDirectoryName(typeof(object).Assembly.Location)!;
        string[] references =
        [
            typeof(object).Assembly.Location,
            typeof(CycleClient).Assembly.Location,
            Path.Combine(framework, "System.Runtime.dll"),
            Path.Combine(framework, "netstandard.dll"),
        ];
        string source = files.Read("KneeCycle.g.cs") + StandInFirmware.Forwarders(Externs(files));
        byte[] application = CompiledController.Emit(
            source,
            references.Select(path => MetadataReference.CreateFromFile(path))
        );
        return new Images(firmware, application);
    }

    private sealed record Images(byte[] Firmware, byte[] Application);
}
