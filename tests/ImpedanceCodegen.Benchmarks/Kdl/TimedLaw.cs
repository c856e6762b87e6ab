using ImpedanceCodegen.Compiler.Designs;
using ImpedanceCodegen.Compiler.Laws;
using ImpedanceCodegen.Compiler.Mathematics;
using ImpedanceCodegen.Compiler.Specs;
using ImpedanceCodegen.Hil.Reference;
using ImpedanceCodegen.Runtime;

namespace ImpedanceCodegen.Benchmarks.Kdl;

/// <summary>One law, with the timings of its step and of its whole cycle in both languages.</summary>
internal sealed class TimedLaw
{
    public const int StepsInRound = RepeatsInRound * Samples.Count;

    private const int RepeatsInRound = 32;
    private const int CyclesInRound = 1024;

    private readonly JointSignals[] _samples;
    private readonly (string Language, ITimedArm Arm)[] _arms;

    public TimedLaw(Law law, JointSignals[] samples)
    {
        JointSignals[] sway = SwayingArm.Sway(law.Design.Spec);
        var dotnet = new DotnetArm(law, samples, sway);
        var native = new NativeArm(law, samples, sway);
        Law = law;
        _samples = samples;
        _arms = [("C#", dotnet), ("C", native)];
        DotnetStep = TimedWork.Of(() => dotnet.Step(RepeatsInRound), StepsInRound);
        CStep = TimedWork.Of(() => native.Step(RepeatsInRound), StepsInRound);
        DotnetCycle = TimedWork.Of(() => dotnet.Cycle(CyclesInRound), CyclesInRound);
        CCycle = TimedWork.Of(() => native.Cycle(CyclesInRound), CyclesInRound);
    }

    public Law Law { get; }

    public TimedWork DotnetStep { get; }

    public TimedWork CStep { get; }

    public TimedWork DotnetCycle { get; }

    public TimedWork CCycle { get; }

    public TimedWork[] Timings => [DotnetStep, CStep, DotnetCycle, CCycle];

    /// <summary>The law is the reference's, with KDL's acceleration in place of the reference model's.</summary>
    public void CheckAgreement(double[] kdlAccelerations)
    {
        Design design = Law.Design;
        Spec spec = design.Spec;
        double[][] byKdl = [.. kdlAccelerations.Chunk(spec.Joints)];
        double granted = spec.Impedance.GravityCompensation ? spec.Impedance.GravityTolerance : 0;
        double rounding = spec.Loop.Precision == Precision.Float ? 1e-3 : 1e-8;
        foreach ((string language, ITimedArm arm) in _arms)
        {
            arm.Step(repeats: 1);
            double[][] torques = [.. arm.Torques.Chunk(spec.Joints)];
            for (int i = 0; i < _samples.Length; i++)
            {
                Reading reading = Samples.ToReading(_samples[i], spec);
                var plant = new ReferencePlant(spec.Robot);
                Vector acceleration = plant.Move(reading.State, reading.ExternalTorque).Acceleration;
                Samples.RequireAgreement("KDL and the reference model", byKdl[i], acceleration);
                Vector expected =
                    new ReferenceController(spec).Step(reading).Torque
                    + design.AccelerationGain * (acceleration - Vector.Build.Dense(byKdl[i]));
                double tolerance = rounding + granted / expected.AbsoluteMaximum();
                Samples.RequireAgreement($"The generated {language} and KDL", torques[i], expected, tolerance);
            }
        }
    }

    /// <summary>A loop that has faulted no longer steps its law, so its time would flatter it.</summary>
    public string? ProblemWithCycles()
    {
        foreach ((string language, ITimedArm arm) in _arms)
        {
            if (arm.State != LoopState.Active)
            {
                return $"the loop in {language} stopped with the fault {arm.Fault} on an arm that ignores its torque";
            }
        }

        return null;
    }
}
