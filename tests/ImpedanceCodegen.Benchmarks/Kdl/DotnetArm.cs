using System.Runtime.CompilerServices;
using ImpedanceCodegen.Compiler.Laws;
using ImpedanceCodegen.Compiler.Printing;
using ImpedanceCodegen.Hil.Controllers;
using ImpedanceCodegen.Runtime;

namespace ImpedanceCodegen.Benchmarks.Kdl;

/// <summary>The generated C#, and the runtime's loop around it.</summary>
internal sealed class DotnetArm : ITimedArm
{
    private readonly JointSignals[] _samples;
    private readonly double[][] _torques;
    private readonly ControlLaw _law;
    private readonly ControlLoop _loop;

    public DotnetArm(Law law, JointSignals[] samples, JointSignals[] sway)
    {
        CompiledController compiled = CompiledController.FromSource(CSharpPrinter.Print(law, Dialect.Dotnet, []));
        var hardware = new SwayingArm(sway);
        _samples = samples;
        _torques = [.. samples.Select(_ => new double[law.Design.Joints])];
        _law = compiled.Load();
        _loop = new ControlLoop(compiled.Load(), hardware, hardware);
        _loop.EnableAtOnce();
    }

    public double[] Torques => [.. _torques.SelectMany(torque => torque)];

    public LoopState State => _loop.State;

    public Fault Fault => _loop.Fault;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Step(int repeats)
    {
        for (int repeat = 0; repeat < repeats; repeat++)
        {
            for (int i = 0; i < _samples.Length; i++)
            {
                _law.Step(_samples[i], _torques[i]);
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Cycle(int count)
    {
        for (int cycle = 0; cycle < count; cycle++)
        {
            _loop.Step();
        }
    }
}
