using System.Reflection;
using System.Runtime.CompilerServices;
using ImpedanceCodegen.Bridge.Devices;
using ImpedanceCodegen.Bridge.EtherCat;
using ImpedanceCodegen.Bridge.Host;
using ImpedanceCodegen.Compiler.Specs;
using ImpedanceCodegen.Hil.Timing;
using ImpedanceCodegen.Runtime;

namespace ImpedanceCodegen.Hil.Live;

/// <summary>
/// Has the JIT compile and optimise the cycle before any torque is on, by running a second copy of the law on the
/// virtual rig.
/// </summary>
internal static class Rehearsal
{
    private const int Rounds = 3;

    // The tool has a method optimised after 4096 calls (build/QuickStart.props), which the rounds together pass.
    private const int Cycles = 1500;

    // For the optimiser, which works on another thread.
    private const int PauseMilliseconds = 150;

    public static void Run(Spec spec, Type lawType)
    {
        // This reaches the paths that no rehearsal takes: faults, and the real ports.
        Assembly[] assemblies =
        [
            lawType.Assembly,
            typeof(ControlLoop).Assembly,
            typeof(SerialJoint).Assembly,
            typeof(SystemClock).Assembly,
            typeof(Rehearsal).Assembly,
            typeof(EtherCatJoints).Assembly,
        ];
        Compile([
            .. assemblies.SelectMany(assembly => assembly.GetTypes()),
            .. typeof(Pacer).Assembly.GetTypes().Where(type => type.Namespace == typeof(Pacer).Namespace),
        ]);
        var law = (ControlLaw)Activator.CreateInstance(lawType)!;
        using VirtualDevices devices = NewRig(spec, law.Settings);
        var endpoint = new LocalLoop(
            law,
            devices,
            new Pacer(new SleepingClock(), LoopSpec.HighestRateHz, isSimulated: true)
        );
        var sample = new Snapshot(spec.Joints);
        double[] zeros = new double[spec.Joints];
        for (int round = 0; round < Rounds; round++)
        {
            endpoint.Enable();
            for (int cycle = 0; cycle < Cycles; cycle++)
            {
                endpoint.SetPosition(spec.Impedance.Position);
                endpoint.SetTrajectory(spec.Impedance.Position, zeros);
                endpoint.SetTorque(zeros);
                endpoint.SetImpedance(law.Settings.Stiffness, law.Settings.Damping);
                endpoint.AwaitCycle();
                endpoint.Step(sample);
            }

            endpoint.Disable();
            endpoint.ClearFault();
            devices.Steady();
            Thread.Sleep(PauseMilliseconds);
        }
    }

    private static VirtualDevices NewRig(Spec spec, LoopSettings loop)
    {
        try
        {
            return new VirtualDevices(spec, spec, loop);
        }
        catch (EtherCatException)
        {
            // The virtual drives have objects and sizes of their own. What they refuse, real ones may well take.
            Spec ideal = spec with { Hardware = null };
            return new VirtualDevices(ideal, ideal, loop);
        }
    }

    private static void Compile(Type[] types)
    {
        const BindingFlags Own =
            BindingFlags.DeclaredOnly
            | BindingFlags.Public
            | BindingFlags.NonPublic
            | BindingFlags.Instance
            | BindingFlags.Static;
        IEnumerable<MethodInfo> methods = types
            .SelectMany(type => type.GetMethods(Own))
            .Where(method => !method.ContainsGenericParameters && method.GetMethodBody() is not null);
        foreach (MethodInfo method in methods)
        {
            RuntimeHelpers.PrepareMethod(method.MethodHandle);
        }
    }
}
