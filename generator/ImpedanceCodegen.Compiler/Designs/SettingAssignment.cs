using ImpedanceCodegen.Compiler.Mathematics;
using ImpedanceCodegen.Compiler.Specs;

namespace ImpedanceCodegen.Compiler.Designs;

/// <summary>One number in the runtime's LoopSettings that a design does not leave at its default.</summary>
internal sealed record SettingAssignment(string Name, int? Index, double Value, SettingType Type)
{
    public static IEnumerable<SettingAssignment> All(Design design)
    {
        // An infinite limit is left at the runtime's default, which is no limit.
        List<SettingAssignment> all =
        [
            .. LoopSetting.All(design.Spec).SelectMany(Of).Where(limit => !double.IsInfinity(limit.Value)),
            .. WatchSettings.Of(design).SelectMany(Of).Where(setting => setting.Value != 0),
        ];
        if (design.Spec.Sensors.Velocity == VelocitySource.Difference)
        {
            all.Add(new SettingAssignment("VelocityByDifference", null, 1, SettingType.Flag));
        }

        // With other drives it would change the last bits of torques that users have recorded.
        if (design.Spec is { Hardware: AmplifierHardware, Loop.Precision: Precision.Float })
        {
            all.Add(new SettingAssignment("ComputesInFloat", null, 1, SettingType.Flag));
        }

        return all;
    }

    private static IEnumerable<SettingAssignment> Of(LoopSetting setting) =>
        setting.Values.Select(
            (value, index) =>
                new SettingAssignment(setting.Name, setting.IsPerJoint ? index : null, value, setting.Type)
        );
}
