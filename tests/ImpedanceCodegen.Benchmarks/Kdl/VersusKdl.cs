using ImpedanceCodegen.Compiler;
using ImpedanceCodegen.Compiler.Designs;
using ImpedanceCodegen.Compiler.Diagnostics;
using ImpedanceCodegen.Compiler.Dynamics;
using ImpedanceCodegen.Compiler.Laws;
using ImpedanceCodegen.Compiler.Printing;
using ImpedanceCodegen.Compiler.Specs;
using ImpedanceCodegen.Hil.Files;
using ImpedanceCodegen.Hil.Reference;
using ImpedanceCodegen.Runtime;

namespace ImpedanceCodegen.Benchmarks.Kdl;

/// <summary>
/// The generated step and the whole supervised cycle, with and without gravity compensation, against KDL's forward
/// dynamics alone. They are timed in turns, and the steps on the same changing inputs as KDL.
/// </summary>
internal static class VersusKdl
{
    /// <summary>An example whose settings are the defaults. The build copies it beside the benchmarks.</summary>
    public const string ExampleArm = "example/lwr4-sampled";

    private const int KdlRepeatsInRound = 4;

    public static int Run(SpecFile file)
    {
        Compilation compilation = file.Compile(new CompileOptions(Dialect.Dotnet, Certify: false));
        Design design = compilation.Law?.Design ?? throw new BadInputException(compilation.Diagnostics);
        Spec spec = design.Spec;
        bool hasObserver =
            spec.Sensors.ExternalTorque == ExternalTorqueSource.Observer || spec.FrictionObserverHz is not null;
        if (design.Links is not Chain chain || spec.Loop.Discretization != Discretization.Direct || hasObserver)
        {
            throw new BadInputException(
                "versus-kdl needs an arm, from a URDF or DH rows, with the direct law and no observer."
            );
        }

        var peer = new KdlPeer(chain);
        JointSignals[] samples = SamplesWithJointTorque(spec);
        double[] inputs = [.. samples.SelectMany(KdlInputs)];
        var with = new TimedLaw(Rebuild(file, design, compensatesGravity: true), samples);
        var without = new TimedLaw(Rebuild(file, design, compensatesGravity: false), samples);
        double[] accelerations = peer.Solve(inputs, repeats: 1).Accelerations;
        with.CheckAgreement(accelerations);
        without.CheckAgreement(accelerations);

        var kdl = new TimedWork(() => peer.Solve(inputs, KdlRepeatsInRound).Nanoseconds);
        TimedWork.InTurns([kdl, .. with.Timings, .. without.Timings]);
        new KdlReport(spec, kdl, with, without).Print();
        return 0;
    }

    private static Law Rebuild(SpecFile file, Design design, bool compensatesGravity)
    {
        ImpedanceSpec impedance = design.Spec.Impedance with { GravityCompensation = compensatesGravity };
        var diagnostics = new DiagnosticBag(file.Path);
        Design? changed = Design.From(design.Spec with { Impedance = impedance }, design.Links, diagnostics);
        return LawBuilder.Build(changed ?? throw new BadInputException(diagnostics.Items));
    }

    private static JointSignals[] SamplesWithJointTorque(Spec spec)
    {
        var plant = new ReferencePlant(spec.Robot);
        JointSignals[] samples = Samples.Signals(spec.Joints);
        foreach (JointSignals sample in samples)
        {
            plant.SpringTorque(Samples.ToReading(sample, spec).State).AsArray().CopyTo(sample.JointTorque);
        }

        return samples;
    }

    /// <summary>q, q' and the torque on the links.</summary>
    private static double[] KdlInputs(JointSignals sample) =>
        [
            .. sample.LinkPosition,
            .. sample.LinkVelocity,
            .. sample.JointTorque.Zip(sample.ExternalTorque, (spring, external) => spring + external),
        ];
}
