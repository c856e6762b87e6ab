using System.Globalization;
using System.Reflection;
using ImpedanceCodegen.Compiler.Designs;
using ImpedanceCodegen.Runtime;

namespace ImpedanceCodegen.Hil.Translation;

/// <summary>The settings that a design's generated class has, without compiling that class.</summary>
internal static class SpecSettings
{
    public static LoopSettings Of(Design design)
    {
        var settings = new LoopSettings(design.Spec.Joints, design.Spec.Loop.RateHz, Fingerprint.Of(design.Spec));
        foreach (SettingAssignment assignment in SettingAssignment.All(design))
        {
            PropertyInfo property = typeof(LoopSettings).GetProperty(assignment.Name)!;
            Type type = property.PropertyType.GetElementType() ?? property.PropertyType;
            object value = Convert.ChangeType(assignment.Value, type, CultureInfo.InvariantCulture);
            if (assignment.Index is { } index)
            {
                ((Array)property.GetValue(settings)!).SetValue(value, index);
            }
            else
            {
                property.SetValue(settings, value);
            }
        }

        return settings;
    }
}
