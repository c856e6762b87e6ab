using System.Globalization;
using ImpedanceCodegen.Bridge;
using ImpedanceCodegen.Cli;
using ImpedanceCodegen.Cli.Live;
using ImpedanceCodegen.Compiler.Specs;
using ImpedanceCodegen.Hil.Live;
using ImpedanceCodegen.Runtime;
using ImpedanceCodegen.Tests.Hil.Devices;

namespace ImpedanceCodegen.Tests.Hil.Live;

/// <summary>Time passes only when somebody waits for it.</summary>
internal sealed class SteppedClock : IWaitingClock
{
    public long Microseconds { get; set; }

    public void WaitUntil(long microseconds, long spinMicroseconds) => Microseconds = Math.Max(Microseconds, microseconds);
}

/// <summary>`impedance run` with keys and events at given cycles. Its "real" devices are the virtual rig, unless a test gives others.</summary>
internal sealed class LockStepHost : IRunHost, IOperator, IDisposable
{
    private const int MostCycles = 60_000;

    private int _cycle;

    public static string Joint { get; } = Limited(DeviceSpecs.On("moteus"));

    public Scratch Files { get; } = new();

    public SteppedClock Time { get; init; } = new();

    public IWaitingClock Clock => Time;

    public bool HasKeyboard { get; init; }

    public bool IsPresent => HasKeyboard;

    public Dictionary<int, Key> Keys { get; } = [];

    public Dictionary<int, Action> Events { get; } = [];

    public Func<string, Key> Answer { get; set; } = _ => Key.None;

    public List<string> Told { get; } = [];

    public Func<Spec, LoopSettings, IJointDevices>? Devices { get; set; }

    public VirtualDevices Rig { get; private set; } = null!;

    public IByteChannel? Board { get; init; }

    public string LogPath => Files.PathOf("log.csv");

    public Dictionary<string, double[]> Log => Impedance.Columns(File.ReadAllText(LogPath));

    public static string Limited(string spec) => spec.With("limits.torque", 20).With("limits.speed", 3);

    public Impedance Run(string spec, params string[] options)
    {
        using StringWriter output = new(CultureInfo.InvariantCulture), messages = new(CultureInfo.InvariantCulture);
        _cycle = 0;
        string[] log = options.Contains("--log") ? [] : ["--log", LogPath];
        return new Impedance(ImpedanceCommand.Run(["run", Files.Spec(spec), "--json", .. log, .. options], output, messages, this), output.ToString(), messages.ToString());
    }

    public IJointDevices OpenDevices(Spec spec, LoopSettings loop) => Devices?.Invoke(spec, loop) ?? (Rig = new VirtualDevices(spec, spec, loop));

    public IByteChannel OpenBoard(string port, int baudRate) => Board!;

    public void WarmUp(Spec spec, Type lawType)
    {
    }

    public Conditions Operate(Spec spec, string keys, TextWriter messages, Action<IOperator> cycles)
    {
        cycles(this);
        return new Conditions(false, 0);
    }

    public Key TakeKey() => _cycle > MostCycles ? Key.Quit : Keys.Remove(_cycle, out Key key) ? key : Key.None;

    public void Show(Snapshot sample, int selectedJoint) => Events.GetValueOrDefault(++_cycle)?.Invoke();

    public void Tell(string message)
    {
        Told.Add(message);
        Keys.TryAdd(_cycle + 20, Answer(message));
    }

    public void Dispose() => Files.Dispose();
}
