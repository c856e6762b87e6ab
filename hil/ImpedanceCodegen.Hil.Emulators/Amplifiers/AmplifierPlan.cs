using ImpedanceCodegen.Compiler.Diagnostics;
using ImpedanceCodegen.Compiler.Specs;
using ImpedanceCodegen.Hil.Controllers;
using ImpedanceCodegen.Hil.Files;
using ImpedanceCodegen.Runtime;

namespace ImpedanceCodegen.Hil.Amplifiers;

/// <summary>
/// Which amplifiers a run emulates. The controller is generated from <paramref name="Believed"/>, and the rig is built
/// as <paramref name="Built"/> says.
/// </summary>
internal sealed record AmplifierPlan(
    AmplifierHardwareSettings Settings,
    AmplifierHardware Believed,
    AmplifierHardware Built
)
{
    public bool InfersLink => Built.Joints.Any(joint => joint.Link is null);

    public string Description
    {
        get
        {
            bool hasLoadCells = Built.Joints.Any(joint => (joint.JointSensor ?? joint.ExternalSensor) is not null);
            string sensors = hasLoadCells ? "encoders and load cells" : "encoders";
            return $"{Wording.Count(Built.Joints.Count, "emulated amplifier")}, with {sensors} in raw counts";
        }
    }

    /// <summary>A spec whose [hardware] has no amplifiers gets the numbers of a typical bench.</summary>
    public static AmplifierPlan For(Spec spec, Spec plant)
    {
        if (AmplifierBudget.DelayProblem(spec) is { } problem)
        {
            throw new BadInputException(problem);
        }

        AmplifierHardware believed = spec.Hardware as AmplifierHardware ?? TypicalAmplifierBench.For(spec);
        AmplifierHardware built = plant.Hardware as AmplifierHardware ?? believed;
        if (!believed.Joints.Select(SensorsOf).SequenceEqual(built.Joints.Select(SensorsOf)))
        {
            throw new BadInputException(
                "The [hardware] of --plant has other devices than the controller's. "
                    + "Give it the same encoders and sensors; only their numbers may differ."
            );
        }

        var settings = GeneratedHardware.Of<AmplifierHardwareSettings>(spec with { Hardware = believed });
        return new AmplifierPlan(settings, believed, built);
    }

    private static (bool? IsLinkAbsolute, bool HasJointSensor, bool HasExternalSensor) SensorsOf(
        AmplifierJointSpec joint
    ) => (joint.Link?.IsAbsolute, joint.JointSensor is not null, joint.ExternalSensor is not null);
}
