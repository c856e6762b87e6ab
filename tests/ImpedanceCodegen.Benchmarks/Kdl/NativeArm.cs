using System.Runtime.InteropServices;
using ImpedanceCodegen.Compiler.Laws;
using ImpedanceCodegen.Hil.Native;
using ImpedanceCodegen.Runtime;

namespace ImpedanceCodegen.Benchmarks.Kdl;

/// <summary>The generated C, built for this processor, with its loops over the samples in C too.</summary>
internal sealed unsafe class NativeArm : ITimedArm
{
    private static readonly string[] Options =
    [
        "-std=c99",
        "-O2",
        "-march=native",
        "-ffp-contract=fast",
        "-ftree-vectorize",
        "-fno-semantic-interposition",
        "-shared",
        "-fPIC",
    ];

    private readonly double[] _samples;
    private readonly double[] _sway;
    private readonly int _sampleCount;
    private readonly nint _library;
    private readonly delegate* unmanaged<double*, int, int, double*, void> _step;
    private readonly delegate* unmanaged<int, void> _cycle;

    public NativeArm(Law law, JointSignals[] samples, JointSignals[] sway)
    {
        _samples = PinnedCopy(samples);
        _sway = PinnedCopy(sway);
        _sampleCount = samples.Length;
        Torques = GC.AllocateArray<double>(samples.Length * law.Design.Joints, pinned: true);
        _library = Build(law);
        _step = (delegate* unmanaged<double*, int, int, double*, void>)Export("timed_step");
        _cycle = (delegate* unmanaged<int, void>)Export("timed_cycle");
        ((delegate* unmanaged<double*, int, void>)Export("timed_start"))(AddressOf(_sway), sway.Length);
    }

    public double[] Torques { get; }

    public LoopState State => (LoopState)((delegate* unmanaged<int>)Export("timed_state"))();

    public Fault Fault => (Fault)((delegate* unmanaged<int>)Export("timed_fault"))();

    public void Step(int repeats) => _step(AddressOf(_samples), _sampleCount, repeats, AddressOf(Torques));

    public void Cycle(int count) => _cycle(count);

    private static double* AddressOf(double[] pinned) => (double*)Marshal.UnsafeAddrOfPinnedArrayElement(pinned, 0);

    /// <summary>As an array of the C's struct of signals.</summary>
    private static double[] PinnedCopy(JointSignals[] samples)
    {
        double[] values = [.. samples.SelectMany(Members).SelectMany(member => member)];
        double[] pinned = GC.AllocateArray<double>(values.Length, pinned: true);
        values.CopyTo(pinned, 0);
        return pinned;

        static double[][] Members(JointSignals signals) =>
            [
                signals.LinkPosition,
                signals.MotorPosition,
                signals.LinkVelocity,
                signals.MotorVelocity,
                signals.ExternalTorque,
                signals.JointTorque,
                signals.ExtraTorque,
            ];
    }

    private static nint Build(Law law)
    {
        string folder = Directory.CreateTempSubdirectory("impedance-").FullName;
        try
        {
            Law renamed = LawBuilder.Build(law.Design with { Spec = law.Design.Spec with { Name = "Timed" } });
            foreach ((string name, string text) in NativeSources.Controller(renamed, null))
            {
                File.WriteAllText(Path.Combine(folder, name), text);
            }

            string driver = Path.Combine(AppContext.BaseDirectory, "timed_arm.c");
            Tool.HostCompiler.Run(folder, [.. Options, "-I.", "Timed.c", driver, "-o", "timed.so"]);
            return NativeLibrary.Load(Path.Combine(folder, "timed.so"));
        }
        finally
        {
            Directory.Delete(folder, recursive: true);
        }
    }

    private nint Export(string name) => NativeLibrary.GetExport(_library, name);
}
