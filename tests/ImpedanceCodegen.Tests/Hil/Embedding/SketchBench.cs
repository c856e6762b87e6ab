using System.Collections.Concurrent;
using System.Text.RegularExpressions;
using ImpedanceCodegen.Bridge;
using ImpedanceCodegen.Bridge.Host.Link;
using ImpedanceCodegen.Hil.Controllers;
using ImpedanceCodegen.Runtime;
using ImpedanceCodegen.Tests.Hil.Live;

namespace ImpedanceCodegen.Tests.Hil.Embedding;

/// <summary>The generated sketch after its setup(), and the host's end of its USB cable.</summary>
internal sealed class SketchBench : EmbeddedBench, IByteChannel
{
    // A real loop() runs thousands of times in a period.
    private const int LoopsPerPeriod = 12;
    private const int PeriodsPerPoll = 20;

    private static readonly ConcurrentDictionary<string, Lazy<byte[]>> Firmwares = [];

    public SketchBench(string spec, string omittedLine = "")
        : base(spec, Firmwares.GetOrAdd(spec + omittedLine, _ => new(() => Build(spec, omittedLine))).Value)
    {
        TimerMicroseconds = CallFirmware("run_setup");
    }

    public int TimerMicroseconds { get; }

    /// <summary>Whether loop() has ever waited, or written to a busy mailbox.</summary>
    public bool HasWaited { get; private set; }

    public SteppedClock HostTime { get; } = new();

    public BoardClient Host => field ??= BoardClient.Connect(this, Loop.Fingerprint, 1, TimeSpan.FromSeconds(1));

    /// <summary>Enables the loop, and runs it until the motor holds a push.</summary>
    public void HoldPush()
    {
        Run(5);
        Host.Enable();
        Joint.Push = 2;
        RunPolling(200);
        Assert.That(Host.Status.Fault, Is.EqualTo(Fault.None), Host.Explain());
        Assert.That(Torque, Is.LessThan(-0.5));
    }

    public void RunPolling(int periods)
    {
        for (int period = 0; period < periods; period += PeriodsPerPoll)
        {
            Run(PeriodsPerPoll - 1);
            Host.Poll();
        }
    }

    public int Read(byte[] buffer, int offset, int count, int timeoutMilliseconds)
    {
        long deadline = Port.Microseconds + 1000L * timeoutMilliseconds;
        while (Port.ToHost.Count == 0 && Port.Microseconds < deadline)
        {
            Run(1);
        }

        HostTime.WaitUntil(Port.Microseconds, 0);
        return new QueueChannel(Port.ToHost, Port.FromHost).Read(buffer, offset, count, 0);
    }

    public bool Write(byte[] buffer, int offset, int count)
    {
        Run((HostTime.Microseconds - Port.Microseconds) / PeriodMicroseconds);
        return new QueueChannel(Port.ToHost, Port.FromHost).Write(buffer, offset, count);
    }

    protected override void Tick()
    {
        CallFirmware("interrupt_timer");
        for (int loop = 0; loop < LoopsPerPeriod; loop++)
        {
            HasWaited = CallFirmware("run_loop") != 0;
        }
    }

    private static byte[] Build(string spec, string omittedLine)
    {
        const string Sketch = "examples/Teensy4/Teensy4.ino";
        using var library = new GeneratedFolder(spec, GeneratedFolder.Arduino);
        library.Edit(Sketch, text => Regex.Replace(text, "#error \"Declare (amplifier1) .*", "WorldAmplifier $1;"));
        if (omittedLine != "")
        {
            library.Edit(Sketch, text => text.Replace(omittedLine, ""));
        }

        return library.Link("src", Path.Combine(GeneratedFolder.StandIn, "teensy.cpp"));
    }
}
